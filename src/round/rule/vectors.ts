// The values of a formula over a device's instances, and the operators on them. Arithmetic is that of doubles.
import { RE2JS } from 're2js';
import { scratch, scratchNumbers } from '../../snmp/sampling/cells.js';
import type { Operator } from './formula.js';
import { numberIn } from './number-in.js';

export interface Vector {
  /** NaN where there is no number. */
  readonly numbers: Float64Array;
  readonly texts: (string | undefined)[] | undefined;
  /** 1 where a value is only not known yet: a first delta, or a walk that failed. */
  readonly pending: Uint8Array | undefined;
}

export function numbersOf(count: number, value = Number.NaN): Float64Array {
  const numbers = scratchNumbers(count);
  for (let at = 0; at < count; at++) numbers[at] = value;
  return numbers;
}

export const constantVector = (count: number, value: number | string | undefined): Vector => ({
  numbers: numbersOf(count, typeof value === 'number' ? value : Number.NaN),
  texts: typeof value === 'string' ? new Array<string>(count).fill(value) : undefined,
  pending: undefined,
});

/** No row's value is known yet. */
export const awaitedVector = (count: number): Vector => ({
  numbers: numbersOf(count),
  texts: undefined,
  pending: scratch(count).fill(1),
});

export function valueAt({ numbers, texts }: Vector, row: number): number | string | undefined {
  const number = numbers[row] as number;
  return Number.isNaN(number) ? texts?.[row] : number;
}

/** In place of a value that is not known yet. */
export const AWAITED = null;

export const cellAt = (vector: Vector, row: number): number | string | undefined | typeof AWAITED =>
  valueAt(vector, row) ?? (vector.pending?.[row] ? AWAITED : undefined);

export function vectorOf(count: number, cellOf: (row: number) => ReturnType<typeof cellAt>): Vector {
  const numbers = numbersOf(count);
  let texts: Vector['texts'];
  let pending: Vector['pending'];
  for (let row = 0; row < count; row++) {
    const cell = cellOf(row);
    if (typeof cell === 'number') numbers[row] = cell;
    else if (cell === AWAITED) {
      pending ??= new Uint8Array(count);
      pending[row] = 1;
    } else if (cell !== undefined) {
      texts ??= new Array<string | undefined>(count).fill(undefined);
      texts[row] = cell;
    }
  }
  return { numbers, texts, pending };
}

/** NaN is neither true nor false. */
export const isTrue = (number: number): boolean => number > 0 || number < 0;

function eitherPending({ pending: a }: Vector, { pending: b }: Vector): Uint8Array | undefined {
  return a && b && a !== b ? a.map((bit, row) => bit | (b[row] as number)) : (a ?? b);
}

/** NaN if either is. */
const truth = (holds: boolean, a: number, b: number): number =>
  Number.isNaN(a) || Number.isNaN(b) ? Number.NaN : holds ? 1 : 0;

const both = (a: number, b: number): number => (a === 0 || b === 0 ? 0 : truth(true, a, b));
const either = (a: number, b: number): number => (isTrue(a) || isTrue(b) ? 1 : truth(false, a, b));

type Calculation = Exclude<Operator, 'first' | 'if' | 'before' | 'concat'>;

const ON_NUMBERS: Readonly<Record<Calculation, (a: number, b: number) => number>> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '%': (a, b) => a % b,
  neg: (a) => -a,
  '==': (a, b) => truth(a === b, a, b),
  '!=': (a, b) => truth(a !== b, a, b),
  '<': (a, b) => truth(a < b, a, b),
  '<=': (a, b) => truth(a <= b, a, b),
  '>': (a, b) => truth(a > b, a, b),
  '>=': (a, b) => truth(a >= b, a, b),
  '&&': both,
  '||': either,
  '!': (a) => truth(a === 0, a, a),
  abs: (a) => Math.abs(a),
  log10: (a) => Math.log10(a),
  pow: (a, b) => (Number.isNaN(a) ? a : a ** b),
  min: Math.min,
  max: Math.max,
  unsigned: (a) => (a < 0 ? a + 2 ** 32 : a),
  number: (a) => a,
};

/** The usual operators have a loop each, since a call for every cell would box its result. */
function onNumbers(op: Calculation, a: Float64Array, b: Float64Array, into: Float64Array): void {
  const { length } = into;
  if (op === '*') for (let at = 0; at < length; at++) into[at] = (a[at] as number) * (b[at] as number);
  else if (op === '/') for (let at = 0; at < length; at++) into[at] = (a[at] as number) / (b[at] as number);
  else if (op === '==')
    for (let at = 0; at < length; at++) into[at] = truth(a[at] === b[at], a[at] as number, b[at] as number);
  else if (op === '&&') for (let at = 0; at < length; at++) into[at] = both(a[at] as number, b[at] as number);
  else if (op === '||') for (let at = 0; at < length; at++) into[at] = either(a[at] as number, b[at] as number);
  else {
    const apply = ON_NUMBERS[op];
    for (let at = 0; at < length; at++) into[at] = apply(a[at] as number, b[at] as number);
  }
  for (let at = 0; at < length; at++) into[at] = Number.isFinite(into[at]) ? (into[at] as number) + 0 : Number.NaN;
}

/** An operator of one operand gets it twice. What is infinite, as after a division by zero, has no value. */
export function applied(op: Calculation, left: Vector, right: Vector): Vector {
  const numbers = scratchNumbers(left.numbers.length);
  onNumbers(op, left.numbers, right.numbers, numbers);
  if (left.texts && right.texts && (op === '==' || op === '!=' || op === 'number')) {
    for (const [row, text] of left.texts.entries()) {
      const other = right.texts[row];
      if (text === undefined || other === undefined) continue;
      const result = op === 'number' ? numberIn(text) : Number((text === other) === (op === '=='));
      if (result !== undefined) numbers[row] = result;
    }
  }
  return { numbers, texts: undefined, pending: eitherPending(left, right) };
}

const MAX_PATTERNS = 1000;
const MAX_ANSWERS = 10_000;
const MAX_REMEMBERED_LENGTH = 100;

interface Pattern {
  readonly compiled: RE2JS;
  readonly answers: Map<string, number>;
}

/** A fleet has the same few thousand port names in every round, so answers are remembered. */
const patterns = new Map<string, Pattern>();

function knownPattern(pattern: string): Pattern {
  const known = patterns.get(pattern) ?? { compiled: RE2JS.compile(pattern), answers: new Map<string, number>() };
  if (patterns.size >= MAX_PATTERNS) patterns.clear();
  patterns.set(pattern, known);
  return known;
}

/** Each text up to where its pattern is first found, or all of it. */
export function cutOff(subject: Vector, cuts: Vector): Vector {
  const texts = subject.texts?.map((text, row) => {
    if (text === undefined) return undefined;
    const matcher = knownPattern(cuts.texts?.[row] as string).compiled.matcher(text);
    return matcher.find() ? text.slice(0, matcher.start()) : text;
  });
  return { numbers: numbersOf(subject.numbers.length), texts, pending: subject.pending };
}

export function matched(pattern: string, { numbers: given, texts, pending }: Vector): Vector {
  const { compiled, answers } = knownPattern(pattern);
  const numbers = numbersOf(given.length);
  for (let row = 0; row < given.length; row++) {
    const text = texts?.[row] ?? (Number.isNaN(given[row]) ? undefined : String(given[row]));
    if (text === undefined) continue;
    numbers[row] = answers.get(text) ?? Number(compiled.matcher(text).find());
    if (answers.size >= MAX_ANSWERS) answers.clear();
    if (text.length <= MAX_REMEMBERED_LENGTH) answers.set(text, numbers[row] as number);
  }
  return { numbers, texts: undefined, pending };
}
