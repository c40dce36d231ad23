import type { Oid } from './oid.js';

/** The BER tags of RFC 3416's ObjectSyntax and exceptions. */
export const Tag = {
  integer: 0x02,
  octetString: 0x04,
  null: 0x05,
  objectId: 0x06,
  ipAddress: 0x40,
  counter32: 0x41,
  gauge32: 0x42,
  timeTicks: 0x43,
  opaque: 0x44,
  counter64: 0x46,
  noSuchObject: 0x80,
  noSuchInstance: 0x81,
  endOfMibView: 0x82,
} as const;
export type Tag = (typeof Tag)[keyof typeof Tag];

/** Bytes, one to a code unit (Latin-1): comparable with `===`, and already in the form of an index. */
export type Octets = string;

/** An exact integer: a number wherever that is safe, a bigint only beyond. So `===` works. */
export type Integer = number | bigint;

/** Integers for the five integer types; Octets for strings, Opaque and IpAddress; an Oid; else null. */
export type Datum = Integer | Octets | Oid | null;

export interface Value {
  readonly type: Tag;
  readonly value: Datum;
}

export interface Binding extends Value {
  readonly oid: Oid;
}

export const bind = (oid: Oid, { type, value }: Value): Binding => ({ oid, type, value });

export const unspecified = (oid: Oid): Binding => ({ oid, type: Tag.null, value: null });

export const isException = (type: Tag): boolean => type >= Tag.noSuchObject;

export const isInteger = (datum: Datum | undefined): datum is Integer =>
  typeof datum === 'number' || typeof datum === 'bigint';

const MAX_SAFE = BigInt(Number.MAX_SAFE_INTEGER);

export const narrow = (value: bigint): Integer => (value > MAX_SAFE || value < -MAX_SAFE ? value : Number(value));

export const toOctets = (text: string): Octets => Buffer.from(text, 'utf8').toString('latin1');

export const toText = (octets: Octets): string => Buffer.from(octets, 'latin1').toString('utf8');

/** Net-SNMP wraps floats, doubles and 64-bit integers in an Opaque. */
export function opaqueNumber(octets: Octets): number | undefined {
  const bytes = Buffer.from(octets, 'latin1');
  const [lead, tag, length] = bytes;
  if (lead !== 0x9f || length !== bytes.length - 3) return undefined;
  // A float has seven digits, and the rest would be noise.
  if (tag === 0x78 && length === 4) return Number(bytes.readFloatBE(3).toPrecision(7));
  if (tag === 0x79 && length === 8) return bytes.readDoubleBE(3);
  if ((tag !== 0x76 && tag !== 0x7a && tag !== 0x7b) || length === 0 || length > 9) return undefined;
  const value = BigInt(`0x${bytes.toString('hex', 3)}`);
  return Number(tag === 0x7a ? BigInt.asIntN(length * 8, value) : value);
}
