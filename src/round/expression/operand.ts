// The values that expressions compute with, and their conversions from and to SNMP's.
import { isEncodable, type Oid } from '../../snmp/oid.js';
import { type Datum, narrow, type Octets, Tag, type Value } from '../../snmp/value.js';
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
  /** Octets for octetString, an Oid for objectId, and otherwise a bigint within the type's range. */
  readonly value: bigint | string;
  /** A hexadecimal constant is also an array of bytes, wherever one is wanted. */
  readonly octets?: Octets;
}

export const isArray = (type: Type): boolean => type === 'octetString' || type === 'objectId';
export const isIntegral = (type: Type): boolean => !isArray(type) && type !== 'opaque';

export function wrap(type: Type, value: bigint): bigint {
  if (type === 'counter64') return BigInt.asUintN(64, value);
  if (type === 'long') return BigInt.asIntN(64, value);
  return type === 'integer32' ? BigInt.asIntN(32, value) : BigInt.asUintN(32, value);
}

export const integral = (type: Type, value: bigint): Operand => ({ type, value: wrap(type, value) });

export const truth = (holds: boolean): Operand => ({ type: 'unsigned32', value: holds ? 1n : 0n });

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

const TYPE_OF = new Map<Tag, ValueType>(VALUE_TYPES.map((type) => [VALUE_TAGS[type], type]));

export function operandOf({ type: tag, value }: Value): Operand {
  const type = TYPE_OF.get(tag);
  if (type === undefined || value === null) return { type: 'opaque', value: '' };
  if (typeof value !== 'string') return integral(type, BigInt(value));
  return { type, value: type === 'ipAddress' ? octetsToInteger(value) : value };
}

/** Integers convert as by a cast in C. Strings and OIDs convert to nothing else. */
export function convert(result: Operand, type: ValueType): Datum {
  const { type: from, value } = type === 'octetString' ? asArray(result) : result;
  if (typeof value === 'bigint' && isIntegral(type))
    return type === 'ipAddress' ? integerToOctets(value, 4) : narrow(wrap(type, value));
  if (from !== type)
    throw new ExpressionError('invalidOperandType', 0, `a result of type ${from} cannot be made into ${type}`);
  if (type === 'objectId' && !isEncodable(value as Oid))
    throw new ExpressionError('invalidOperandType', 0, 'the result is not a valid OID');
  return value;
}
