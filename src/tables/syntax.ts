// SMI types and textual conventions: each checks a value from the wire and gives it a convenient form.
import { FAILURE_CODES, SnmpError } from '../snmp/errors.js';
import { isEncodable, type Oid } from '../snmp/oid.js';
import { type Datum, type Octets, Tag } from '../snmp/value.js';

export interface Syntax<T> {
  readonly type: Tag;
  /** Takes a datum of `type`. Throws wrongLength or wrongValue. */
  decode(datum: Datum): T;
  encode(value: T): Datum;
}

export const INT32_MIN = -(2 ** 31);
export const INT32_MAX = 2 ** 31 - 1;
export const UINT32_MAX = 2 ** 32 - 1;

export const wrongValue = (why: string): SnmpError => new SnmpError('wrongValue', why);

function ranged(type: Tag, min: number, max: number): Syntax<number> {
  return {
    type,
    decode(datum) {
      if (typeof datum === 'number' && Number.isInteger(datum) && datum >= min && datum <= max) return datum;
      throw wrongValue(`must be from ${min} to ${max}`);
    },
    encode: (value) => value,
  };
}

export const integer32 = (min = INT32_MIN, max = INT32_MAX): Syntax<number> => ranged(Tag.integer, min, max);
export const unsigned32 = (min = 0, max = UINT32_MAX): Syntax<number> => ranged(Tag.gauge32, min, max);

/** These take any count: a gauge sticks at its maximum, and the others wrap. */
export const gauge32: Syntax<number> = { ...unsigned32(), encode: (value) => Math.min(value, UINT32_MAX) };
export const counter32: Syntax<number> = { ...ranged(Tag.counter32, 0, UINT32_MAX), encode: (value) => value >>> 0 };
export const timeTicks: Syntax<number> = { ...counter32, type: Tag.timeTicks };

export function octetString(min = 0, max = 65_535): Syntax<Octets> {
  return {
    type: Tag.octetString,
    decode(datum) {
      if (typeof datum === 'string' && datum.length >= min && datum.length <= max) return datum;
      throw new SnmpError('wrongLength', `must be from ${min} to ${max} bytes long`);
    },
    encode: (value) => value,
  };
}

export const adminString = (min = 0, max = 255): Syntax<Octets> => octetString(min, max);
export const displayString = octetString(0, 255);

/** The same syntax, less the values that fail `test`. */
export function restricted<T>(syntax: Syntax<T>, test: (value: T) => boolean, why: string): Syntax<T> {
  return {
    ...syntax,
    decode(datum) {
      const value = syntax.decode(datum);
      if (!test(value)) throw wrongValue(why);
      return value;
    },
  };
}

export const objectId: Syntax<Oid> = {
  type: Tag.objectId,
  decode(datum) {
    if (typeof datum === 'string' && isEncodable(datum as Oid)) return datum as Oid;
    throw wrongValue('is not a valid OID');
  },
  encode: (value) => value,
};

function oneOf<L extends string>(type: Tag, codes: Readonly<Record<L, Datum>>): Syntax<L> {
  const labels = new Map((Object.keys(codes) as L[]).map((label) => [codes[label] as Datum, label]));
  return {
    type,
    decode(datum) {
      const label = labels.get(datum);
      if (label === undefined) throw wrongValue(`must be one of ${[...labels.values()].join(', ')}`);
      return label;
    },
    encode: (label) => codes[label],
  };
}

export const enumeration = <L extends string>(codes: Readonly<Record<L, number>>): Syntax<L> =>
  oneOf(Tag.integer, codes);

/** An OID that picks one of a few identities. */
export const oidChoice = <L extends string>(identities: Readonly<Record<L, Oid>>): Syntax<L> =>
  oneOf(Tag.objectId, identities);

/** An enumeration that counts from 1. */
export function labels<const L extends string>(...names: L[]): Syntax<L> {
  return enumeration(Object.fromEntries(names.map((name, at) => [name, at + 1])) as Record<L, number>);
}

export const truthValue: Syntax<boolean> = {
  type: Tag.integer,
  decode: (datum) => integer32(1, 2).decode(datum) === 1,
  encode: (value) => (value ? 1 : 2),
};

/** BITS, as the list of the labels that are set. The value may be short; RFC 3417 §8 ignores the padding bits. */
export function bits<const L extends string | number>(...names: L[]): Syntax<readonly L[]> {
  const size = Math.ceil(names.length / 8);
  return {
    type: Tag.octetString,
    decode(datum) {
      const octets = octetString(0, size).decode(datum);
      return names.filter((_, at) => octets.charCodeAt(at >> 3) & (0x80 >> (at & 7)));
    },
    encode(set) {
      const octets = new Array<number>(size).fill(0);
      for (const [at, name] of names.entries()) {
        if (set.includes(name)) octets[at >> 3] = (octets[at >> 3] ?? 0) | (0x80 >> (at & 7));
      }
      return String.fromCharCode(...octets);
    },
  };
}

/** RFC 2579: no manager may make a row permanent or readOnly. */
export const storageType = restricted(
  labels('other', 'volatile', 'nonVolatile', 'permanent', 'readOnly'),
  (type) => type === 'volatile' || type === 'nonVolatile',
  'must be volatile or nonVolatile',
);

/** RFC 2981's FailureReason. */
export const failureReason = enumeration(FAILURE_CODES);

export type TypeOf<S> = S extends Syntax<infer T> ? T : never;
