import type { Binding } from '../value.js';

export const PduType = {
  get: 0xa0,
  getNext: 0xa1,
  response: 0xa2,
  set: 0xa3,
  trapV1: 0xa4,
  getBulk: 0xa5,
  inform: 0xa6,
  trap: 0xa7,
  report: 0xa8,
} as const;
export type PduType = (typeof PduType)[keyof typeof PduType];

/** Every PDU has this form. The codec translates SNMPv1's Trap-PDU to and from it (RFC 3584 §3). */
export interface Pdu {
  readonly type: PduType;
  readonly requestId: number;
  /** In a GetBulkRequest, non-repeaters. */
  readonly errorStatus: number;
  /** In a GetBulkRequest, max-repetitions. */
  readonly errorIndex: number;
  readonly bindings: readonly Binding[];
}

export type Outgoing = Omit<Pdu, 'requestId'>;

export const withRequestId = ({ type, errorStatus, errorIndex, bindings }: Outgoing, requestId: number): Pdu => ({
  type,
  requestId,
  errorStatus,
  errorIndex,
  bindings,
});
