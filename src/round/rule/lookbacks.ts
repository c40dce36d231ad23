// Evaluates the formulas that look back at earlier samples.
import { memoized } from '../../base/memoized.js';
import { scratch } from '../../snmp/sampling/cells.js';
import { type Integer, Tag } from '../../snmp/value.js';
import type { Joined } from '../join.js';
import type { Sheet } from '../sheet.js';
import { type Formula, isCondition, type LookbackFormula } from './formula.js';
import { columnsFor, isCounter, Past, pastColumnsFor } from './past.js';
import { objectsIn, partsOf } from './program.js';
import type { Scope } from './scope.js';
import { awaitedVector, constantVector, numbersOf, type Vector, valueAt } from './vectors.js';
import { Window } from './windows.js';

interface Looking {
  readonly scope: Scope;
  readonly sheet: Sheet;
  readonly doubtful: Uint8Array | undefined;
  evaluate(formula: Formula): Vector;
  sourceOf(formula: Formula): Joined | undefined;
}

const uncountedIn = memoized((formula: Formula) => objectsIn(formula, ({ op }) => op === 'count'));
const measuredIn = memoized((formula: Formula) => objectsIn(formula, (one) => one.op === 'count' || isCondition(one)));

/** What is made of counters by these alone falls only where one of them wraps or is reset. */
const RISING = ['object', 'constant', '+', '*', 'min', 'max', 'sum', 'avg', 'lowest', 'highest', 'first', 'if', 'link'];
const onlyRises = (formula: Formula): boolean =>
  partsOf(formula, isCondition).every((part) => RISING.includes(part.op) || (part !== formula && isCondition(part)));

/** A formula that only rises with its counters is taken for a counter like them. */
function typeOf(scope: Scope, formula: Formula): Tag {
  const types = onlyRises(formula) ? measuredIn(formula).map((object) => scope.reading(object).cells.type(0)) : [];
  return types.includes(Tag.counter64) ? Tag.counter64 : types.includes(Tag.counter32) ? Tag.counter32 : Tag.integer;
}

/** Silence says nothing about a reboot. */
export function hasRebooted({ scope, sheet: { count } }: Looking): Vector {
  if (scope.circumstances.sysUpTime !== undefined) return constantVector(count, Number(scope.hasRebooted));
  return awaitedVector(count);
}

export function lookBack(frame: Looking, lookback: LookbackFormula): Vector {
  const { op, windowMs } = lookback;
  const formula = lookback.args[0] as Formula;
  const column = frame.scope.layout.columns.get(lookback) as number;
  const { sheet, scope, doubtful } = frame;
  const { count } = sheet;
  const now = frame.evaluate(formula);
  // A part of a period would give a delta too small and a rate too coarse, so these go by the regular samples.
  if (scope.circumstances.isPrompted && (op === 'rate' || op === 'delta')) return awaitedVector(count);
  if (!now.texts && now.numbers.every(Number.isNaN)) return now;
  sheet.widen(column + columnsFor(lookback));
  const sources = formula.op === 'object' ? [formula] : uncountedIn(formula);
  const own = frame.sourceOf(formula);
  const joined = own ?? (sources[0] && frame.sourceOf(sources[0]));
  const hasCounters = !own && sources.some((object) => isCounter(scope.reading(object).cells.type(0)));
  const past = new Past(sheet, column, scope.timing, (row) => wasCleared(frame, row));
  const window =
    windowMs === undefined
      ? undefined
      : new Window(sheet, column + pastColumnsFor(lookback), windowMs, scope.timing.time);
  const calculated = hasCounters ? typeOf(scope, formula) : Tag.integer;
  const compares = op === 'changed' || op === 'changes';
  const numbers = numbersOf(count);
  let pending: Vector['pending'] = now.pending?.slice();
  for (let row = 0; row < count; row++) {
    const value = valueAt(now, row);
    if (value === undefined || (typeof value === 'string' && !compares)) continue;
    const given = own?.type(row);
    const type = given === Tag.counter64 || given === Tag.counter32 || given === Tag.timeTicks ? given : calculated;
    const exact = own && type === Tag.counter64 ? own.value(row) : value;
    let step: number;
    if (doubtful?.[row]) step = Number.NaN;
    else if (compares) {
      step = past.changed(row, exact);
      if (window) step = window.changes(row, step === 1);
    } else if (window) {
      const counts = type !== Tag.integer;
      const taken = past.step(row, type, exact as Integer, counts);
      step = window.span(row, op, counts && taken.size < 0 ? { ...taken, size: Number.NaN } : taken);
    } else if (op === 'rate') step = past.rate(row, type, exact as Integer, joined?.stamp(row));
    else step = past.delta(row, type, exact as Integer, hasCounters || isCounter(type));
    if (Number.isFinite(step)) numbers[row] = step;
    // A counter that has never read anything but all ones is not waited for: the row has none.
    else if (doubtful?.[row] || past.hasReading(row)) {
      pending ??= scratch(count);
      pending[row] = 1;
    }
  }
  return { numbers, texts: undefined, pending };
}

/** Only ifCounterDiscontinuityTime tells a port's cleared Counter32 from one that wrapped, so it is read only then. */
function wasCleared(frame: Looking, row: number): boolean {
  const { layout, upTimeBefore } = frame.scope;
  if (!layout.marker || upTimeBefore === undefined) return false;
  return (frame.evaluate(layout.marker).numbers[row] as number) >= upTimeBefore;
}
