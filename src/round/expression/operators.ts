// RFC 2982's rules for which operator takes which types, and what comes of it.
import { MAX_ARCS } from '../../snmp/oid.js';
import type { Octets } from '../../snmp/value.js';
import { ExpressionError } from './errors.js';
import { integerToOctets, integral, type Operand, octetsToInteger, type Type, truth, wrap } from './operand.js';

/** Leaves room for the rest of a reply in one datagram. */
export const MAX_STRING_BYTES = 60_000;

const ARITHMETIC = new Set(['+', '-', '*', '/', '%']);
const ORDERING = new Set(['<', '<=', '>', '>=']);
const BITWISE = new Set(['&', '|', '^']);
const TRUTH_VALUED = new Set([...ORDERING, '==', '!=', '&&', '||']);

/** The types that every operator takes. */
export const isPlain = (type: Type): boolean =>
  type === 'integer32' || type === 'counter32' || type === 'unsigned32' || type === 'counter64' || type === 'long';

/** The MIB's order of preference. As in C, a long holds any 32-bit value and so comes before them. */
const PREFERRED: readonly Type[] = ['counter64', 'long', 'ipAddress', 'timeTicks', 'counter32'];

export const promoted = (left: Type, right: Type): Type =>
  left === right ? left : (PREFERRED.find((type) => type === left || type === right) ?? 'unsigned32');

const takes = (operator: string, type: Type): boolean =>
  isPlain(type) ||
  (type === 'timeTicks'
    ? ARITHMETIC.has(operator) || ORDERING.has(operator)
    : type === 'ipAddress' && BITWISE.has(operator));

/** Undefined where the combination does not work. */
export function binaryType(operator: string, left: Type, right: Type): Type | undefined {
  if (operator === '<<' || operator === '>>') {
    return isPlain(right) && (isPlain(left) || left === 'ipAddress' || left === 'octetString') ? left : undefined;
  }
  if (takes(operator, left) && takes(operator, right))
    return TRUTH_VALUED.has(operator) ? 'unsigned32' : promoted(left, right);
  if (left !== right) return undefined;
  if (left === 'octetString') return operator === '+' || operator === '&' || operator === '|' ? left : undefined;
  return left === 'objectId' && operator === '+' ? left : undefined;
}

export function unaryType(operator: string, type: Type): Type | undefined {
  if (!isPlain(type)) return undefined;
  return operator === '-' ? 'integer32' : operator === '!' ? 'unsigned32' : type;
}

export function applyUnary(operator: string, type: Type, value: bigint): Operand {
  if (operator === '!') return truth(value === 0n);
  return integral(type, operator === '-' ? -value : ~value);
}

const ON_INTEGERS: Record<string, (left: bigint, right: bigint) => bigint | boolean> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '%': (a, b) => a % b,
  '&': (a, b) => a & b,
  '|': (a, b) => a | b,
  '^': (a, b) => a ^ b,
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
  '==': (a, b) => a === b,
  '!=': (a, b) => a !== b,
  '&&': (a, b) => a !== 0n && b !== 0n,
  '||': (a, b) => a !== 0n || b !== 0n,
};

/** C leaves a count that is negative or beyond the width undefined. Here it shifts everything out. */
function shift(operator: string, value: bigint, count: bigint, width: number): bigint {
  const places = count < 0n || count > width ? BigInt(width) : count;
  return operator === '<<' ? value << places : value >> places;
}

/** Strings line up at their first byte, and the shorter is filled with zeros. */
function onStrings(operator: string, left: Octets, right: Octets): Octets {
  const result = Buffer.alloc(Math.max(left.length, right.length));
  for (let at = 0; at < result.length; at++) {
    result[at] =
      operator === '&' ? left.charCodeAt(at) & right.charCodeAt(at) : left.charCodeAt(at) | right.charCodeAt(at);
  }
  return result.toString('latin1');
}

/** `type` is the `binaryType` of the operands. */
export function applyBinary(operator: string, type: Type, left: Operand, right: Operand, position: number): Operand {
  const { value: a } = left;
  const { value: b } = right;
  if (typeof b === 'string') {
    const value = operator === '+' ? a + b : onStrings(operator, a as string, b);
    if (value.length <= (type === 'objectId' ? MAX_ARCS * 3 : MAX_STRING_BYTES)) return { type, value };
    throw new ExpressionError('resourceUnavailable', position, 'the result is too long');
  }
  if (typeof a === 'string')
    return { type, value: integerToOctets(shift(operator, octetsToInteger(a), b, a.length * 8), a.length) };
  const operation = ON_INTEGERS[operator];
  if (!operation) return integral(type, shift(operator, a, b, 64));
  if (b === 0n && (operator === '/' || operator === '%'))
    throw new ExpressionError('divideByZero', position, 'the divisor is zero');
  const common = promoted(left.type, right.type);
  const result = operation(wrap(common, a), wrap(common, b));
  return typeof result === 'boolean' ? truth(result) : integral(type, result);
}
