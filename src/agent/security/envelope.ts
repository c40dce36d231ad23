import type { Report } from '../../snmp/usm/message.js';
import type { Octets } from '../../snmp/value.js';
import type { Pdu } from '../../snmp/wire/pdu.js';
import type { Principal } from '../../tables/access.js';

/** A message that its security model has let in. */
export interface Envelope {
  readonly pdu: Pdu;
  readonly principal: Principal;
  readonly context: Octets;
  /** Whether it is for this engine's objects. */
  readonly isOurs: boolean;
  /** The size that the reply may have, and how much of that its wrapping may take. */
  readonly maxSize: number;
  readonly overhead: number;
  seal(response: Pdu): Buffer;
  /** The Report-PDU for a counter that was just raised, in the versions that have them. */
  report(counter: Report): Buffer | undefined;
}

/** A message that it has not. */
export interface Rejection {
  readonly counter: Report | 'snmpInBadCommunityNames';
  readonly report: Buffer | undefined;
}
