// SNMPv3 messages (RFC 3412 §6) with the security parameters of USM (RFC 3414 §2.4).

import { child, oid } from '../oid.js';
import { type Octets, Tag } from '../value.js';
import { BerReader, BerWriter, ParseError, SEQUENCE } from '../wire/ber.js';
import { MAX_MESSAGE_SIZE } from '../wire/message.js';
import type { Pdu } from '../wire/pdu.js';
import { readPdu, writePdu } from '../wire/pdu-codec.js';
import { plainPdu } from '../wire/received-pdu.js';
import { decrypt, encrypt, sign, verify } from './crypto.js';
import type { Keys } from './keys.js';
import type { EngineClock } from './user.js';

export const USM = 3;
const [AUTH_FLAG, PRIV_FLAG, REPORTABLE_FLAG] = [1, 2, 4];
const MIN_MESSAGE_SIZE = 484;

const USM_STATS = oid('1.3.6.1.6.3.15.1.1');
const MPD_STATS = oid('1.3.6.1.6.3.11.2.1');

/** The counters that a Report-PDU may carry. */
export const REPORTS = {
  usmStatsUnsupportedSecLevels: child(USM_STATS, 1),
  usmStatsNotInTimeWindows: child(USM_STATS, 2),
  usmStatsUnknownUserNames: child(USM_STATS, 3),
  usmStatsUnknownEngineIDs: child(USM_STATS, 4),
  usmStatsWrongDigests: child(USM_STATS, 5),
  usmStatsDecryptionErrors: child(USM_STATS, 6),
  snmpUnknownSecurityModels: child(MPD_STATS, 1),
  snmpInvalidMsgs: child(MPD_STATS, 2),
  snmpUnknownPDUHandlers: child(MPD_STATS, 3),
  snmpUnknownContexts: oid('1.3.6.1.6.3.12.1.5'),
};
export type Report = keyof typeof REPORTS;

interface ScopedPdu {
  readonly contextEngineId: Octets;
  readonly contextName: Octets;
  readonly pdu: Pdu;
}

export interface Header {
  readonly id: number;
  readonly level: number;
  readonly reportable: boolean;
  /** The authoritative one. */
  readonly engine: EngineClock;
  readonly userName: Octets;
}

/** A message of which nothing is verified or decrypted yet. */
export interface Sealed extends Header {
  readonly maxSize: number;
  readonly bytes: Buffer;
  readonly macAt: number;
  readonly macLength: number;
  readonly salt: Buffer;
  readonly dataAt: number;
}

/** A message that parses, but that RFC 3412 §7.2 counts and drops. */
export class InvalidMessage extends ParseError {
  constructor(readonly counter: 'snmpUnknownSecurityModels' | 'snmpInvalidMsgs') {
    super(counter);
  }
}

export const isV3 = (bytes: Buffer): boolean => new BerReader(bytes).enter(SEQUENCE).integer() === 3;

const writer = new BerWriter();

export function encodeV3({ id, level, reportable, engine, userName }: Header, scoped: ScopedPdu, keys: Keys): Buffer {
  const auth = level > 1 ? keys.auth : undefined;
  const priv = level > 2 ? keys.priv : undefined;
  if ((level > 1 && !auth) || (level > 2 && !priv)) throw new Error('the user lacks a key for this security level');
  writePdu(writer.reset(), scoped.pdu);
  writer.octets(scoped.contextName);
  writer.octets(scoped.contextEngineId);
  writer.wrap(SEQUENCE, 0);
  const encrypted = priv && encrypt(priv, engine, writer.take());
  if (encrypted) writer.octets(encrypted.data);
  const parameters = writer.mark;
  writer.octets(encrypted?.salt ?? '');
  const macFromEnd = writer.mark + (auth?.macLength ?? 0);
  writer.octets('\0'.repeat(auth?.macLength ?? 0));
  writer.octets(userName);
  writer.integer(engine.time);
  writer.integer(engine.boots);
  writer.octets(engine.id);
  writer.wrap(SEQUENCE, parameters);
  writer.wrap(Tag.octetString, parameters);
  const globals = writer.mark;
  writer.integer(USM);
  writer.octets(
    String.fromCharCode((auth ? AUTH_FLAG : 0) | (priv ? PRIV_FLAG : 0) | (reportable ? REPORTABLE_FLAG : 0)),
  );
  writer.integer(MAX_MESSAGE_SIZE);
  writer.integer(id);
  writer.wrap(SEQUENCE, globals);
  writer.integer(3);
  writer.wrap(SEQUENCE, 0);
  const bytes = writer.take();
  if (auth) sign(auth, bytes, bytes.length - macFromEnd);
  return bytes;
}

export function parseV3(datagram: Buffer): Sealed {
  const reader = new BerReader(datagram).enter(SEQUENCE);
  const bytes = reader.end === datagram.length ? datagram : datagram.subarray(0, reader.end);
  reader.integer();
  reader.expect(SEQUENCE);
  const id = reader.integer();
  const maxSize = reader.integer();
  const flagOctets = reader.octets();
  const flags = flagOctets.charCodeAt(0);
  if (id < 0 || maxSize < MIN_MESSAGE_SIZE || flagOctets.length !== 1)
    throw new ParseError('the header is out of range');
  if (reader.integer() !== USM) throw new InvalidMessage('snmpUnknownSecurityModels');
  if (flags & PRIV_FLAG && !(flags & AUTH_FLAG)) throw new InvalidMessage('snmpInvalidMsgs');
  const dataAt = reader.enter(Tag.octetString).end;
  reader.enter(SEQUENCE);
  const engine = { id: reader.octets(), boots: reader.integer(), time: reader.integer() };
  const userName = reader.octets();
  if (engine.id.length > 32 || engine.boots < 0 || engine.time < 0 || userName.length > 32) {
    throw new ParseError('a security parameter is out of range');
  }
  const macEnd = reader.expect(Tag.octetString);
  const macAt = reader.at;
  reader.at = macEnd;
  const saltEnd = reader.expect(Tag.octetString);
  const level = flags & PRIV_FLAG ? 3 : 1 + (flags & AUTH_FLAG);
  const reportable = (flags & REPORTABLE_FLAG) !== 0;
  return {
    id,
    level,
    reportable,
    engine,
    userName,
    maxSize,
    bytes,
    macAt,
    macLength: macEnd - macAt,
    salt: bytes.subarray(reader.at, saltEnd),
    dataAt,
  };
}

/** True for a message that claims no authentication: the caller judges whether its level is enough. */
export const isAuthentic = ({ level, bytes, macAt, macLength }: Sealed, { auth }: Keys): boolean =>
  level === 1 || (auth !== undefined && verify(auth, bytes, macAt, macLength));

function readScoped(reader: BerReader): ScopedPdu {
  reader.enter(SEQUENCE);
  return { contextEngineId: reader.octets(), contextName: reader.octets(), pdu: readPdu(reader) };
}

/** Undefined where it does not decrypt to a scopedPDU. */
export function unseal(sealed: Sealed, keys: Keys): ScopedPdu | undefined {
  const scoped = readSealed(sealed, keys);
  return scoped && { ...scoped, pdu: plainPdu(scoped.pdu) };
}

/** The same, with the PDU as `readPdu` gives it. */
export function readSealed({ level, bytes, dataAt, engine, salt }: Sealed, { priv }: Keys): ScopedPdu | undefined {
  const reader = new BerReader(bytes, dataAt);
  if (level < 3) return readScoped(reader);
  try {
    const { at, end } = reader.enter(Tag.octetString);
    const plain = priv && decrypt(priv, engine, salt, bytes.subarray(at, end));
    return plain && readScoped(new BerReader(plain));
  } catch (error) {
    if (error instanceof ParseError) return undefined;
    throw error;
  }
}
