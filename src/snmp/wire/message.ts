// Community-based messages: SNMPv1 (RFC 1157) and SNMPv2c (RFC 1901).

import type { Octets } from '../value.js';
import { BerReader, BerWriter, ParseError, SEQUENCE } from './ber.js';
import { type Pdu, PduType } from './pdu.js';
import { readPdu, writePdu } from './pdu-codec.js';
import { plainPdu } from './received-pdu.js';

/** The most that one UDP datagram carries over IPv4. TCP has the same limit here. */
export const MAX_MESSAGE_SIZE = 65_507;

export interface CommunityMessage {
  readonly version: '1' | '2c';
  readonly community: Octets;
  readonly pdu: Pdu;
}

export class VersionError extends ParseError {}

const writer = new BerWriter();

export function encodeMessage({ version, community, pdu }: CommunityMessage): Buffer {
  writePdu(writer.reset(), pdu);
  writer.octets(community);
  writer.integer(version === '1' ? 0 : 1);
  writer.wrap(SEQUENCE, 0);
  return writer.take();
}

/** Throws nothing but ParseError. */
export function decodeMessage(bytes: Buffer): CommunityMessage {
  const { version, community, pdu } = readMessage(bytes);
  return { version, community, pdu: plainPdu(pdu) };
}

/** The same, with the PDU as `readPdu` gives it. */
export function readMessage(bytes: Buffer): CommunityMessage {
  const reader = new BerReader(bytes).enter(SEQUENCE);
  const version = reader.integer();
  if (version !== 0 && version !== 1) throw new VersionError(`there is no SNMP version ${version}`);
  const community = reader.octets();
  const pdu = readPdu(reader);
  if (version === 0 ? pdu.type > PduType.trapV1 : pdu.type === PduType.trapV1) {
    throw new ParseError('the PDU does not belong to this version');
  }
  return { version: version === 0 ? '1' : '2c', community, pdu };
}
