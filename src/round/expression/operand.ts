// The values that expressions compute with, and their conversions from and to SNMP's.
import { isEncodable, type Oid } from '../../snmp/oid.js';
import { type Datum, type Integer, narrow, type Octets, Tag } from '../../snmp/value.js';
import { ExpressionError } from './errors.js';

/** expExpressionValueType, in the order of its values. */
export const VALUE_TAGS = {
  counter32: Tag.counter32,
  unsigned32: Tag.gauge32,
  timeTicks: Tag.timeTicks,
  integer32: Tag.integer,
  ipAddress: Tag.ipAddress,
  octetString: Tag.octetString,
  objectId: Tag.objectId,
  counter64: Tag.counter64,
} as const;
export type ValueType = keyof typeof VALUE_TAGS;
export const VALUE_TYPES = Object.keys(VALUE_TAGS) as ValueType[];

/** C's long has no counterpart in SNMP; its unsigned long is counter64. No operator takes an opaque. */
export type Type = ValueType | 'long' | 'opaque';
export const TYPES: readonly Type[] = [...VALUE_TYPES, 'long', 'opaque'];

export interface Operand {
  readonly type: Type;
  /** Octets for octetString, an Oid for objectId, and otherwise an integer within the type's range. */
  readonly value: Integer | string;
  /** A hexadecimal constant is also an array of bytes, wherever one is wanted. */
  readonly octets?: Octets;
}

/** An operand that is overwritten for each instance, so that none is made. It is good until its owner's next use. */
export class Register implements Operand {
  type: Type = 'opaque';
  value: Integer | string = '';

  holding(type: Type, value: Integer | string): this {
    this.type = type;
    this.value = value;
    return this;
  }

  load(tag: Tag, value: Datum): this {
    const type = TYPE_OF[tag];
    if (type === undefined || value === null) return this.holding('opaque', '');
    if (typeof value !== 'string') return this.holding(type, wrap(type, value));
    return this.holding(type, type === 'ipAddress' ? Number(octetsToInteger(value)) : value);
  }
}

export const isArray = (type: Type): boolean => type === 'octetString' || type === 'objectId';
export const isIntegral = (type: Type): boolean => !isArray(type) && type !== 'opaque';

export function wrap(type: Type, value: Integer): Integer {
  if (type === 'counter64')
    return typeof value === 'number' && value >= 0 ? value : narrow(BigInt.asUintN(64, BigInt(value)));
  if (type === 'long') return typeof value === 'number' ? value : narrow(BigInt.asIntN(64, value));
  const low = typeof value === 'number' ? value : Number(BigInt.asUintN(32, value));
  return type === 'integer32' ? low | 0 : low >>> 0;
}

export const integral = (type: Type, value: Integer): Operand => ({ type, value: wrap(type, value) });

const FALSE = new Register().holding('unsigned32', 0);
const TRUE = new Register().holding('unsigned32', 1);
export const truth = (holds: boolean): Operand => (holds ? TRUE : FALSE);

export const asArray = (operand: Operand): Operand =>
  operand.octets === undefined ? operand : { type: 'octetString', value: operand.octets };

export const octetsToInteger = (octets: Octets): bigint =>
  BigInt(`0x0${Buffer.from(octets, 'latin1').toString('hex')}`);

export const integerToOctets = (value: bigint, size: number): Octets =>
  size === 0
    ? ''
    : Buffer.from(
        BigInt.asUintN(size * 8, value)
          .toString(16)
          .padStart(size * 2, '0'),
        'hex',
      ).toString('latin1');

const TYPE_OF = Array.from({ length: 256 }, (_, tag) => VALUE_TYPES.find((type) => VALUE_TAGS[type] === tag));

/** Integers convert as by a cast in C. Strings and OIDs convert to nothing else. */
export function convert(result: Operand, type: ValueType): Datum | ExpressionError {
  const { type: from, value } = type === 'octetString' ? asArray(result) : result;
  if (typeof value !== 'string' && isIntegral(type))
    return type === 'ipAddress' ? integerToOctets(BigInt(value), 4) : wrap(type, value);
  if (from !== type)
    return new ExpressionError('invalidOperandType', 0, `a result of type ${from} cannot be made into ${type}`);
  if (type === 'objectId' && !isEncodable(value as Oid))
    return new ExpressionError('invalidOperandType', 0, 'the result is not a valid OID');
  return value;
}
