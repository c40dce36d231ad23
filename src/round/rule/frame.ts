// Evaluates formulas over one list of instances, a column at a time.

import { octetsToIp } from '../../snmp/address.js';
import { dotted, type Oid } from '../../snmp/oid.js';
import { NONE, PENDING } from '../../snmp/sampling/cells.js';
import type { Reading, Stamp } from '../../snmp/sampling/sample.js';
import { type Content, comparable } from '../../snmp/text.js';
import { type Datum, opaqueNumber, Tag } from '../../snmp/value.js';
import { advance } from '../delta.js';
import { Joined } from '../join.js';
import type { Sheet } from '../sheet.js';
import { type Aggregate, type Formula, isAggregate, isCondition, isLookback, type Lookback } from './formula.js';
import { firstChoicesIn, type ObjectFormula, objectsIn } from './program.js';
import { applied, constantVector, isTrue, matched, numbersOf, type Vector, valueAt } from './vectors.js';

/** A rate keeps three columns: the value, and when the device took it and when it arrived. */
export const columnsFor = (op: Lookback): number => (op === 'rate' ? 3 : 1);

/** How far the device's clock and ours may disagree about an interval: a share of it, and some time for the network. */
const [CLOCK_SHARE, CLOCK_SLACK_MS] = [0.1, 3000];
const WRAP = 2 ** 32;

/** One sample, as all frames of a rule see it. */
export interface Surroundings {
  reading(object: ObjectFormula): Reading;
  /** Says that an object is needed, which may be UNASKED so far. */
  want(object: ObjectFormula): void;
  readonly marker: ObjectFormula | undefined;
  readonly facts: Readonly<Record<string, string>> | undefined;
  /** Whether deltas go on from the sample before, and the sysUpTime of that one. */
  readonly continuous: boolean;
  readonly upTimeBefore: number | undefined;
  /** When the sample arrived on the agent's clock, and what turns a stamp's time into that clock's. */
  readonly time: number;
  readonly clockShift: number;
}

function plainOf(type: Tag, value: Datum, content: Content, charset: string | undefined): number | string | undefined {
  if (typeof value !== 'string') return value === null ? undefined : Number(value);
  if (type === Tag.octetString) return comparable(value, content, charset);
  if (type === Tag.opaque) return [opaqueNumber(value)].find(Number.isFinite);
  return type === Tag.objectId ? dotted(value as Oid) : octetsToIp(value);
}

function secondsBetween(upTime: number, time: number, stamp: Stamp | undefined, now: number): number {
  const ours = now - time;
  const theirs = upTime < 0 || stamp?.upTime === undefined ? 0 : ((stamp.upTime - upTime + WRAP) % WRAP) * 10;
  // Some agents move sysUpTime only in whole seconds, or not at all.
  const isCoarse = ours < 60_000 && upTime % 100 === 0 && theirs % 1000 === 0;
  return (
    (theirs > 0 && !isCoarse && Math.abs(theirs - ours) <= ours * CLOCK_SHARE + CLOCK_SLACK_MS ? theirs : ours) / 1000
  );
}

export class Frame {
  /** Of `where`. Undefined while all instances are watched. */
  watched: Vector | undefined = undefined;
  readonly #known = new Map<Formula, Vector>();

  /** Equal formulas are one object. `columns` says where in the sheet each change keeps its past. */
  constructor(
    private readonly around: Surroundings,
    readonly sheet: Sheet,
    private readonly columns: ReadonlyMap<Formula, number>,
    /** What aggregates range over, if not this. */
    private readonly table?: Frame,
  ) {}

  joined(object: ObjectFormula): Joined {
    return new Joined(this.around.reading(object), object.wildcard ? this.sheet.instances : undefined);
  }

  /** Each formula counts as a sample once, however often it is asked for. */
  evaluate(formula: Formula): Vector {
    let column = this.#known.get(formula);
    if (!column) {
      column = this.#compute(formula);
      this.#known.set(formula, column);
    }
    return column;
  }

  /** For a formula whose values are at hand. */
  give(formula: Formula, column: Vector): void {
    this.#known.set(formula, column);
  }

  #compute(formula: Formula): Vector {
    const { count } = this.sheet;
    if (formula.op === 'constant') return constantVector(count, formula.value);
    if (formula.op === 'value') return constantVector(count, undefined);
    if (formula.op === 'object') return this.#object(formula);
    if (formula.op === 'target') {
      const { facts = {} } = this.around;
      return constantVector(count, Object.hasOwn(facts, formula.key) ? facts[formula.key] : undefined);
    }
    if (formula.op === 'match') return matched(formula.pattern, this.evaluate(formula.args[0]));
    const { op, args } = formula;
    const first = args[0] as Formula;
    if (op === 'first') return this.#first(args);
    if (isLookback(op)) return this.#change(op, first, this.columns.get(formula) as number);
    if (isAggregate(op)) {
      const value = (this.table ?? this).#aggregate(op, first);
      return {
        ...constantVector(count, value ?? undefined),
        pending: value === null ? new Uint8Array(count).fill(1) : undefined,
      };
    }
    let result = this.evaluate(first);
    if (args.length === 1) return applied(op, result, result);
    for (let at = 1; at < args.length; at++) result = applied(op, result, this.evaluate(args[at] as Formula));
    return result;
  }

  #object(object: ObjectFormula): Vector {
    const { count } = this.sheet;
    const { complete } = this.around.reading(object);
    const joined = this.joined(object);
    const numbers = numbersOf(count);
    let texts: Vector['texts'];
    let pending: Vector['pending'];
    for (let row = 0; row < count; row++) {
      const type = joined.type(row);
      if (type === NONE && complete) continue;
      if (type === NONE || type === PENDING) {
        pending ??= new Uint8Array(count);
        pending[row] = 1;
        continue;
      }
      const datum = joined.value(row);
      const value =
        typeof datum === 'number' ? datum : plainOf(type, datum, object.content, this.around.facts?.charset);
      if (typeof value === 'number') numbers[row] = value;
      else {
        texts ??= new Array<string | undefined>(count).fill(undefined);
        texts[row] = value;
      }
    }
    return { numbers, texts, pending };
  }

  /** A choice whose value is still to come is waited for. */
  #first(choices: readonly Formula[]): Vector {
    const { count } = this.sheet;
    const result = { numbers: numbersOf(count), texts: undefined as Vector['texts'], pending: new Uint8Array(count) };
    let open = Array.from({ length: count }, (_, row) => row);
    for (const choice of choices) {
      const column = this.evaluate(choice);
      if (count === 0 || open.some((row) => this.watched?.numbers[row] !== 0))
        for (const object of choice === choices[0] ? [] : firstChoicesIn(choice)) this.around.want(object);
      open = open.filter((row) => {
        const value = valueAt(column, row);
        if (typeof value === 'string') {
          result.texts ??= new Array<string | undefined>(count).fill(undefined);
          result.texts[row] = value;
        } else if (value !== undefined) result.numbers[row] = value;
        else result.pending[row] = column.pending?.[row] ?? 0;
        return value === undefined && !result.pending[row];
      });
    }
    return result;
  }

  /** Null while a term is still to come, since a sum without it would be falsely low. */
  #aggregate(op: Aggregate, formula: Formula): number | undefined | null {
    const column = this.evaluate(formula);
    const countsTrue = isCondition(formula);
    const { watched } = this;
    let [terms, sum, highest, lowest] = [0, 0, Number.NEGATIVE_INFINITY, Number.POSITIVE_INFINITY];
    const readings = objectsIn(formula).map((object) => this.around.reading(object));
    if (readings.some(({ complete }) => !complete)) return null;
    for (let row = 0; row < this.sheet.count; row++) {
      const filter = watched ? (watched.numbers[row] as number) : 1;
      const value = valueAt(column, row);
      if (
        filter !== 0 &&
        ((value === undefined && column.pending?.[row]) || (Number.isNaN(filter) && watched?.pending?.[row]))
      )
        return null;
      if (
        !isTrue(filter) ||
        value === undefined ||
        (op === 'count' ? countsTrue && value === 0 : typeof value === 'string')
      )
        continue;
      terms++;
      sum += Number(value);
      highest = Math.max(highest, Number(value));
      lowest = Math.min(lowest, Number(value));
    }
    if (op === 'count' || terms === 0) return op === 'count' ? terms : undefined;
    return { sum, avg: sum / terms, highest, lowest }[op];
  }

  #change(op: Lookback, formula: Formula, at: number): Vector {
    const { sheet, around } = this;
    const { count, cells } = sheet;
    const now = this.evaluate(formula);
    const [source] = formula.op === 'object' ? [formula] : objectsIn(formula);
    const joined = source && this.joined(source);
    const numbers = numbersOf(count);
    let pending = now.pending?.slice();
    for (let row = 0; row < count; row++) {
      const cell = at * count + row;
      const value = valueAt(now, row);
      if (value === undefined || (typeof value === 'string' && op !== 'changed')) {
        cells.set(cell, NONE);
        continue;
      }
      const type = formula.op === 'object' ? joined?.type(row) : NONE;
      let step: number | undefined;
      if (op !== 'changed' && joined && (type === Tag.counter64 || type === Tag.counter32 || type === Tag.timeTicks)) {
        const hasFallen = type === Tag.counter32 && (value as number) < (cells.numbers[cell] as number);
        const delta = advance(sheet, at, row, type, joined.value(row));
        step = delta === undefined || (hasFallen && this.#wasCleared(row)) ? undefined : Number(delta);
      } else {
        const before = cells.type(cell) === NONE ? undefined : cells.get(cell);
        const exact = op === 'changed' && type === Tag.counter64 ? (joined?.value(row) ?? value) : value;
        if (before !== undefined)
          step = op === 'changed' ? Number(before !== exact) : (value as number) - Number(before);
        cells.set(cell, Tag.integer, exact);
      }
      if (op === 'rate') {
        const stamp = joined?.stamp(row);
        const time = stamp ? stamp.time + around.clockShift : around.time;
        if (step !== undefined)
          step /= secondsBetween(
            cells.numbers[cell + count] as number,
            cells.numbers[cell + 2 * count] as number,
            stamp,
            time,
          );
        cells.numbers[cell + count] = stamp?.upTime ?? -1;
        cells.numbers[cell + 2 * count] = time;
      }
      if (around.continuous && step !== undefined && Number.isFinite(step)) numbers[row] = step;
      else {
        pending ??= new Uint8Array(count);
        pending[row] = 1;
      }
    }
    return { numbers, texts: undefined, pending };
  }

  /** Only ifCounterDiscontinuityTime tells a port's cleared Counter32 from one that wrapped, so it is read only then. */
  #wasCleared(row: number): boolean {
    const { marker, upTimeBefore, continuous } = this.around;
    if (!marker || upTimeBefore === undefined || !continuous) return false;
    this.around.want(marker);
    return (this.evaluate(marker).numbers[row] as number) >= upTimeBefore;
  }
}
