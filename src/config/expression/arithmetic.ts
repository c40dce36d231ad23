// RFC 2982 calculates as C does: in 32 bits, and unsigned as soon as one side is. This rewrites an expression,
// within that language, so that it calculates with signed 64 bits wherever that could change the result.
import { constantOf } from '../../round/expression/constants.js';
import type { Type } from '../../round/expression/operand.js';
import { promoted } from '../../round/expression/operators.js';
import { type Node, parses } from '../../round/expression/parse.js';
import type { Operand } from './translate.js';

export type Range = readonly [low: number, high: number];

export const RANGES: Partial<Record<Type, Range>> = {
  integer32: [-(2 ** 31), 2 ** 31 - 1],
  unsigned32: [0, 2 ** 32 - 1],
  counter32: [0, 2 ** 32 - 1],
  timeTicks: [0, 2 ** 32 - 1],
  long: [-(2 ** 63), 2 ** 63],
  counter64: [0, 2 ** 64],
};

/** A part of an expression, and what is known of its value. */
export interface Subexpression {
  readonly text: string;
  /** How tightly the text's outermost operator binds. */
  readonly level: number;
  /** Undefined for an object whose MIB is not loaded. */
  readonly type: Type | undefined;
  /** Every value that is possible. */
  readonly range: Range;
  /** The magnitude to reckon with. It is below the range for a ratio, whose divisor grows with its dividend. */
  readonly size: number;
  /** A negative reading would carry through to it. */
  readonly isSigned?: boolean;
  /** It rests on an object of unknown type. */
  readonly isGuess?: boolean;
  readonly isConstant?: boolean;
}

const LEVELS = ['||', '&&', '|', '^', '&', '== !=', '< <= > >=', '<< >>', '+ -', '* / %'].map((one) => one.split(' '));
const UNARY = LEVELS.length;
const PRIMARY = UNARY + 1;
const COMPARISONS = ['==', '!=', '<', '<=', '>', '>='];
/** The instances of a sum(), as far as its size goes. */
const TERMS_OF_A_SUM = 1000;

type Text = Pick<Subexpression, 'text' | 'level'>;

const atom = (text: string): Text => ({ text, level: PRIMARY });
const within = ({ text, level }: Text, least: number): string => (level < least ? `(${text})` : text);

function joined(left: Text, operator: string, right: Text): Text {
  const level = LEVELS.findIndex((operators) => operators.includes(operator));
  return { text: `${within(left, level)} ${operator} ${within(right, level + 1)}`, level };
}

const magnitude = ([low, high]: Range): number => Math.max(-low, high);
const spanning = (values: readonly number[]): Range => [Math.min(...values), Math.max(...values)];
const holds = (type: Type, [low, high]: Range): boolean =>
  low >= (RANGES[type]?.[0] ?? 0) && high <= (RANGES[type]?.[1] ?? 0);
const isNumber = ({ type }: Subexpression): boolean => type === undefined || type in RANGES;
const truth = (text: Text): Subexpression => ({ ...text, type: 'unsigned32', range: [0, 1], size: 1 });

/** Bits or bytes, which are taken as they come. */
const pattern = (text: Text, type: Type | undefined): Subexpression => ({
  ...text,
  type,
  range: RANGES[type ?? 'counter64'] ?? [0, 0],
  size: 0,
});

function widened(term: Subexpression): Subexpression {
  if (term.type === 'long' || term.type === 'counter64') return term;
  const text = /^\d\w*$/.test(term.text) ? atom(`${term.text.replace(/u$/i, '')}L`) : joined(term, '+', atom('0L'));
  return { ...term, ...text, type: 'long' };
}

/** The RFC has no cast from Counter64 to a signed type, so the value is put together from its halves. */
function signed(term: Subexpression): Subexpression {
  if (term.type !== 'counter64') return widened(term);
  const upper = joined(atom(`counter32(${joined(term, '>>', atom('32')).text})`), '*', atom('4294967296L'));
  return { ...term, ...joined(upper, '+', atom(`counter32(${term.text})`)), type: 'long' };
}

function rangeOf(operator: string, [a, b]: Range, [c, d]: Range): Range {
  if (operator === '+') return [a + c, b + d];
  if (operator === '-') return [a - d, b - c];
  if (operator === '*') return spanning([a * c, a * d, b * c, b * d]);
  if (operator === '%') return [a < 0 ? -magnitude([c, d]) : 0, magnitude([c, d])];
  const divisors = [c, d, -1, 1].filter((divisor) => divisor !== 0 && divisor >= c && divisor <= d);
  return spanning([0, ...divisors.flatMap((divisor) => [a / divisor, b / divisor])]);
}

function sizeOf(operator: string, left: number, right: number): number {
  if (operator === '*') return left * right;
  if (operator === '/') return left / Math.max(right, 1);
  return operator === '%' ? right : operator === '+' ? left + right : Math.max(left, right);
}

/** Arithmetic or a comparison. */
function calculated(left: Subexpression, operator: string, given: Subexpression): Subexpression {
  const isComparison = COMPARISONS.includes(operator);
  const canOverflow = '+-*'.includes(operator);
  // What an amount is divided by is a size or a period, though MIBs often declare those as Integer32.
  const isSize = !isComparison && !canOverflow && !left.isConstant && !given.isConstant && left.range[0] >= 0;
  const right: Subexpression = isSize ? { ...given, range: [0, given.range[1]], isSigned: false } : given;
  const range: Range = isComparison ? [0, 1] : rangeOf(operator, left.range, right.range);
  const common = left.type && right.type && promoted(left.type, right.type);
  let [a, b] = [left, right];
  if (left.type === 'counter64' || right.type === 'counter64') {
    // Unsigned sums and products have the same bits as signed ones.
    if (!canOverflow && (left.range[0] < 0 || right.range[0] < 0)) [a, b] = [signed(left), signed(right)];
  } else if (left.type !== 'long' && right.type !== 'long') {
    const isExact = common
      ? [left.range, right.range, range].every((one) => holds(common, one))
      : isComparison && right.type === 'integer32' && right.range[0] >= 0;
    if (!isExact) [a, b] = right.isConstant ? [left, widened(right)] : [widened(left), right];
  }
  const text = joined(a, operator, b);
  if (isComparison) return truth(text);
  return {
    ...text,
    type: promoted(a.type ?? 'long', b.type ?? 'long'),
    range,
    size: sizeOf(operator, left.size, right.size),
    isSigned: range[0] < 0 && (left.isSigned || right.isSigned),
    isGuess: left.isGuess || right.isGuess,
    isConstant: left.isConstant && right.isConstant,
  };
}

function binary(left: Subexpression, operator: string, right: Subexpression): Subexpression {
  const text = joined(left, operator, right);
  if (operator === '&&' || operator === '||') return truth(text);
  if (!isNumber(left) || !isNumber(right))
    return COMPARISONS.includes(operator) ? truth(text) : pattern(text, isNumber(left) ? right.type : left.type);
  if (operator === '>>') return { ...left, ...text };
  if (operator === '<<') return pattern(text, left.type);
  const common = left.type && right.type && promoted(left.type, right.type);
  if ('&|^'.includes(operator)) return pattern(text, common);
  // x + !x, the usual guard against a divisor of zero, cannot overflow.
  if (operator === '+' && right.text === `!${left.text}`) {
    return left.range[0] < 0
      ? { ...left, ...joined(widened(left), '+', right), type: 'long' }
      : { ...left, ...text, type: common };
  }
  return calculated(left, operator, right);
}

function unary(operator: string, term: Subexpression): Subexpression {
  const text = { text: operator + within(term, UNARY), level: UNARY };
  if (operator === '!') return truth(text);
  if (operator === '~' || !isNumber(term)) return pattern(text, term.type);
  const range: Range = [-term.range[1], -term.range[0]];
  const negated = { ...term, range, isSigned: range[0] < 0 };
  // The RFC's minus gives Integer32, whatever it is given.
  if (holds('integer32', range)) return { ...negated, ...text, type: 'integer32' };
  return { ...negated, ...joined(atom('0L'), '-', term), type: term.type === 'counter64' ? 'counter64' : 'long' };
}

function called(name: string, terms: readonly Subexpression[]): Subexpression {
  const first = terms[0] as Subexpression;
  const text = atom(`${name}(${terms.map((term) => term.text).join(', ')})`);
  if (name === 'exists') return truth(text);
  if (name === 'counter32') return pattern(text, name);
  if (name === 'counter64') return { ...pattern(text, name), size: first.size };
  if (name === 'arraySection') return pattern(text, first.type ?? 'octetString');
  if (terms.length > 1) return { ...text, type: 'unsigned32', range: [0, 65_535], size: 65_535 };
  if (!isNumber(first)) return { ...first, ...text };
  // These compare or divide their samples, which an unsigned type would get wrong for a negative one.
  const term = first.type === 'counter64' && first.range[0] < 0 ? signed(first) : first;
  if (name !== 'sum') return { ...term, ...atom(`${name}(${term.text})`) };
  const range: Range = [first.range[0] * 2 ** 24, first.range[1] * 2 ** 24];
  const wide = first.type && holds(first.type, range) ? first : widened(first);
  return { ...wide, ...atom(`sum(${wide.text})`), range, size: first.size * TERMS_OF_A_SUM, isConstant: false };
}

function variable(text: Text, { type, sampleType, codes = [] }: Operand): Subexpression {
  const isReading = sampleType === 'absoluteValue';
  if (sampleType === 'changedValue') return truth(text);
  // An object whose delta is taken is most likely a counter.
  if (!type) return { ...text, type, range: RANGES.long as Range, size: 2 ** 63, isSigned: isReading, isGuess: true };
  const range = codes.length > 0 && type === 'integer32' ? spanning([0, 2 ** 16, ...codes]) : (RANGES[type] ?? [0, 0]);
  // A counter's own reading wraps, and so may what is made of it.
  const size = type === 'counter32' && isReading ? 0 : Math.max(range[1], 0);
  return { ...text, type, range, size, isSigned: range[0] < 0 };
}

function subexpressionOf(node: Node, operands: readonly Operand[]): Subexpression {
  const { text } = node.token;
  const terms = node.operands.map((operand) => subexpressionOf(operand, operands));
  if (node.kind === 'binary') return binary(terms[0] as Subexpression, text, terms[1] as Subexpression);
  if (node.kind === 'unary') return unary(text, terms[0] as Subexpression);
  if (node.kind === 'call') return called(text, terms);
  if (node.kind === 'variable') return variable(atom(text), operands[Number(text.slice(1)) - 1] as Operand);
  const { type, value } = constantOf(node.token);
  if (typeof value === 'string') return pattern(atom(text), type);
  return { ...atom(text), type, range: [Number(value), Number(value)], size: Number(value), isConstant: true };
}

/** The text must compile. */
export const exactly = (text: string, operands: readonly Operand[]): Subexpression =>
  subexpressionOf(parses(text)[0] as Node, operands);

/** Text for the nearest value from `floor` to `ceiling`, where a cast would wrap. A ceiling is 2^32 - 1 above its floor. */
export function capped(
  term: Subexpression,
  floor: number,
  ends: { readonly low: boolean; readonly high: boolean },
): string {
  const bias = atom(`${-floor}L`);
  const value = floor < 0 ? joined(term, '+', bias) : widened(term);
  const allOnesIfAbove = { text: `-(${joined(value, '>', atom('4294967295')).text})`, level: UNARY };
  let result: Text = ends.high ? joined(value, '|', allOnesIfAbove) : value;
  // The sign bit tells for a Counter64 too, which is never less than 0.
  if (ends.low) result = joined({ text: `!(${joined(value, '>>', atom('63')).text})`, level: UNARY }, '*', result);
  return (floor < 0 ? joined(result, '-', bias) : result).text;
}
