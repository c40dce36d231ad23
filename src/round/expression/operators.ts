// RFC 2982's rules for which operator takes which types, and what comes of it.
import { MAX_ARCS } from '../../snmp/oid.js';
import type { Integer, Octets } from '../../snmp/value.js';
import { ExpressionError } from './errors.js';
import { integerToOctets, octetsToInteger, type Type, wrap } from './operand.js';

/** Leaves room for the rest of a reply in one datagram. */
const MAX_STRING_BYTES = 60_000;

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

export function applyUnary(operator: string, type: Type, value: Integer): Integer {
  if (operator === '!') return value === 0 ? 1 : 0;
  if (operator === '-') return wrap(type, -value);
  return wrap(type, typeof value === 'number' && Number.isSafeInteger(-1 - value) ? -1 - value : ~BigInt(value));
}

/** Where the result is a safe integer, it is exact. */
function onDoubles(operator: string, a: number, b: number): number {
  switch (operator) {
    case '*':
      return a * b + 0;
    case '/':
      return Math.trunc(a / b) + 0;
    case '+':
      return a + b;
    case '-':
      return a - b;
    case '%':
      return (a % b) + 0;
    case '==':
      return Number(a === b);
    case '!=':
      return Number(a !== b);
    case '<':
      return Number(a < b);
    case '<=':
      return Number(a <= b);
    case '>':
      return Number(a > b);
    case '>=':
      return Number(a >= b);
    case '&&':
      return Number(a !== 0 && b !== 0);
    case '||':
      return Number(a !== 0 || b !== 0);
    case '>>':
      return b >= 0 && b <= 64 ? Math.floor(a / 2 ** b) : Number.NaN;
  }
  if ((a | 0) !== a || (b | 0) !== b) return Number.NaN;
  return operator === '&' ? a & b : operator === '|' ? a | b : operator === '^' ? a ^ b : Number.NaN;
}

export const SMALL_OPERATORS = ['*', '/', '+', '==', '&&'];

/** For an operator at `code` in SMALL_OPERATORS. From 0 to 2^31 - 1, all types calculate alike. Otherwise it gives -1. */
export function onSmallIntegers(code: number, a: Integer | string, b: Integer | string): number {
  if (typeof a !== 'number' || typeof b !== 'number' || (a | 0) !== a || (b | 0) !== b || (a | b) < 0) return -1;
  if (code === 1) return b === 0 ? -1 : (a / b) | 0;
  if (code === 3) return a === b ? 1 : 0;
  if (code === 4) return a !== 0 && b !== 0 ? 1 : 0;
  const result = code === 0 ? a * b : code === 2 ? a + b : -1;
  return result <= 0x7fffffff ? result | 0 : -1;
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

/** `type` is the `binaryType` of the operands, and `common` the type in which they meet. No divisor may be zero. */
export function onIntegers(operator: string, type: Type, common: Type, left: Integer, right: Integer): Integer {
  const isShift = operator === '<<' || operator === '>>';
  const a = isShift ? left : wrap(common, left);
  const b = isShift ? right : wrap(common, right);
  const quick = typeof a === 'number' && typeof b === 'number' ? onDoubles(operator, a, b) : Number.NaN;
  if (Number.isSafeInteger(quick)) return wrap(type, quick);
  const result = ON_INTEGERS[operator]?.(BigInt(a), BigInt(b)) ?? shift(operator, BigInt(a), BigInt(b), 64);
  return typeof result === 'boolean' ? Number(result) : wrap(type, result);
}

export function onArray(operator: string, type: Type, a: string, b: Integer | string, position: number): string {
  if (typeof b !== 'string')
    return integerToOctets(shift(operator, octetsToInteger(a), BigInt(b), a.length * 8), a.length);
  const value = operator === '+' ? a + b : onStrings(operator, a, b);
  if (value.length <= (type === 'objectId' ? MAX_ARCS * 3 : MAX_STRING_BYTES)) return value;
  throw new ExpressionError('resourceUnavailable', position, 'the result is too long');
}
