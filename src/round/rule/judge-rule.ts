// One round of one rule on one device. Its formulas give each instance a state, and a trigger's test does the rest.
// Its memory is the trigger's sheet, then its own, and last that of its aggregates if those have other instances.

import type { Oid } from '../../snmp/oid.js';
import { Cells, NONE, PENDING } from '../../snmp/sampling/cells.js';
import {
  type Instances,
  NO_INSTANCES,
  rowAfter,
  rowsIn,
  SOLE_INSTANCE,
  splitInstances,
  unionOf,
} from '../../snmp/sampling/instances.js';
import type { Reading } from '../../snmp/sampling/sample.js';
import { Tag, toOctets, type Value } from '../../snmp/value.js';
import { continues, hasRebooted, type Moment } from '../delta.js';
import { type Memory, Sheet } from '../sheet.js';
import { judgeTrigger } from '../trigger/judge-trigger.js';
import { HIGH } from '../trigger/tests.js';
import type { Edge, TriggerVerdict, TriggerWork } from '../trigger/work.js';
import type { Formula } from './formula.js';
import { Frame, type Surroundings } from './frame.js';
import { type Layout, layoutOf } from './layout.js';
import { ALARMING, BETWEEN, type RuleProgram, WELL } from './program.js';
import { isTrue, type Vector, valueAt } from './vectors.js';

/** What a round knows beyond the readings. */
export interface Circumstances extends Moment {
  readonly clockShift: number;
  readonly facts: Readonly<Record<string, string>> | undefined;
  /** Takes the position of each spare query that the round needs. */
  want(query: number): void;
}

/** An instance is there as long as any object that is tested has it. */
function statesOf(frame: Frame, layout: Layout, readings: readonly Reading[], where: Vector | undefined): Reading {
  const { count, instances } = frame.sheet;
  const when = frame.evaluate(layout.when).numbers;
  const until = layout.until && frame.evaluate(layout.until).numbers;
  const tested = layout.tested.map((object) => frame.joined(object));
  const isThere = layout.counts || layout.aggregated.some((query) => readings[query]?.count);
  const cells = Cells.blank(count);
  for (let row = 0; row < count; row++) {
    let exists = isThere && !layout.hasInstances;
    for (let at = 0; !exists && at < tested.length; at++) exists = tested[at]?.type(row) !== NONE;
    const filter = where ? (where.numbers[row] as number) : 1;
    const isWell = until ? isTrue(until[row] as number) : when[row] === 0;
    if (filter === 0) cells.types[row] = Tag.noSuchInstance;
    else if (!exists) continue;
    else if (Number.isNaN(filter) || (Number.isNaN(when[row]) && !isWell)) cells.types[row] = PENDING;
    else {
      cells.types[row] = Tag.integer;
      cells.numbers[row] = isTrue(when[row] as number) ? ALARMING : isWell ? WELL : BETWEEN;
    }
  }
  const failure = readings.find((reading, query) => reading.failure && query !== layout.markerQuery)?.failure;
  return { instances, count, cells, complete: layout.subjects.every((query) => readings[query]?.complete), failure };
}

function rangeOf({ numbers }: Vector, { cells }: Reading): [number, number] | undefined {
  let [lowest, highest] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  for (let row = 0; row < numbers.length; row++) {
    const value = numbers[row] as number;
    if (cells.types[row] !== Tag.integer) continue;
    if (value < lowest) lowest = value;
    if (value > highest) highest = value;
  }
  return lowest <= highest ? [lowest, highest] : undefined;
}

/** An object's own value keeps its type, by which it is worded. */
function capture(frame: Frame, formulas: readonly Formula[], rows: readonly number[]): void {
  const { cells, count } = frame.sheet;
  for (let cell = 0; cell < formulas.length * count; cell++) {
    cells.types[cell] = NONE;
    cells.numbers[cell] = 0;
  }
  for (const cell of cells.others?.keys() ?? []) if (cell < formulas.length * count) cells.others?.delete(cell);
  for (const [at, formula] of formulas.entries()) {
    const column = frame.evaluate(formula);
    const own = formula.op === 'object' && rows.length > 0 ? frame.joined(formula) : undefined;
    for (const row of rows) {
      const value = valueAt(column, row);
      if (value === undefined) continue;
      if (own) cells.set(at * count + row, own.type(row), own.value(row));
      else if (typeof value === 'string') cells.set(at * count + row, Tag.octetString, toOctets(value));
      else cells.set(at * count + row, Tag.integer, value);
    }
  }
}

/** The rows that have an alarm, or whose alarm has just ended. */
function rowsToWord({ instances }: Sheet, tests: Sheet, { transitions = [] }: TriggerVerdict): number[] {
  const own = tests.instances === instances ? undefined : rowsIn(instances, tests.instances);
  const rows: number[] = [];
  for (let row = 0; row < tests.count; row++) if ((tests.flags[row] as number) & HIGH) rows.push(own?.[row] ?? row);
  for (const { instance, ended } of transitions) if (ended.length > 0) rows.push(rowOf(instances, instance));
  return rows.filter((row) => row >= 0);
}

function rowOf(instances: Instances, instance: Oid): number {
  const list = splitInstances(instances);
  const row = rowAfter(list, instance) - 1;
  return list[row] === instance ? row : -1;
}

/** Evaluates a rule's formulas. The first frame is that of its alarms. */
export function framesOf(
  work: TriggerWork,
  before: readonly Sheet[],
  readings: readonly Reading[],
  circumstances: Circumstances,
): [Frame, ...Frame[]] {
  const layout = layoutOf(work);
  // An edit may have given the columns other meanings.
  const [last = Sheet.blank(), lastTable = Sheet.blank()] = before[0]?.state === layout.signature ? before : [];
  const upTimeBefore = last.upTime;
  const around: Surroundings = {
    reading: (object) => readings[layout.queryOf.get(object) as number] as Reading,
    want: (object) => circumstances.want(layout.queryOf.get(object) as number),
    marker: layout.marker,
    facts: circumstances.facts,
    upTimeBefore,
    continuous: continues(last, circumstances),
    time: circumstances.time,
    clockShift: circumstances.clockShift,
  };
  let instances = NO_INSTANCES;
  for (const query of layout.wildcards) instances = unionOf(instances, (readings[query] as Reading).instances);
  const sheet = last.over(layout.hasInstances ? instances : SOLE_INSTANCE, layout.width);
  sheet.state = layout.signature;
  const table =
    layout.hasInstances || layout.wildcards.length === 0
      ? undefined
      : new Frame(around, lastTable.over(instances, layout.width), layout.columns);
  const frame = new Frame(around, sheet, layout.columns, table);
  const filtered = layout.filtersTable && table ? table : frame;
  filtered.watched = layout.where && filtered.evaluate(layout.where);
  return table ? [frame, table] : [frame];
}

export function judgeRule(
  work: TriggerWork,
  [tests, ...before]: Sheet[],
  readings: readonly Reading[],
  circumstances: Circumstances,
  room: number,
): [Sheet[], TriggerVerdict] {
  const layout = layoutOf(work);
  const [last] = before;
  const hadInstances = last?.instances;
  const isRebooted = last !== undefined && hasRebooted(last, circumstances);
  const frames = framesOf(work, before, readings, circumstances);
  const [frame] = frames;
  const states = statesOf(frame, layout, readings, frame.watched);
  const value = frame.evaluate(layout.value);
  const [[after], verdict] = judgeTrigger(
    work,
    tests ? [tests] : [],
    [states],
    circumstances,
    room,
    layout.hasInstances,
  );
  capture(frame, layout.captures, rowsToWord(frame.sheet, after as Sheet, verdict));
  const { measures } = circumstances;
  if (measures)
    for (const [row, instance] of splitInstances(states.instances).entries())
      if (states.cells.types[row] === Tag.integer) measures.offer(instance, valueAt(value, row));
  // Events tell the rule's value, and not its state.
  const transitions = verdict.transitions?.map((transition) => {
    const row =
      transition.fired.length + transition.ended.length > 0 ? rowOf(states.instances, transition.instance) : -1;
    const told = ([cause]: Edge): Edge => [cause, Math.round(value.numbers[row] ?? 0) || 0];
    return { ...transition, fired: transition.fired.map(told), ended: transition.ended.map(told) };
  });
  const isRenumbered = (states.count > 0 && (isRebooted || hadInstances !== states.instances)) || undefined;
  const { size, isWhole, isNew, isWithdrawn, isOutsideFleet, failure, lacks } = verdict;
  const range = rangeOf(value, states);
  // A spread would give each verdict a hidden class of its own, which slows all who read it.
  return [
    [after as Sheet, ...frames.map(({ sheet }) => sheet)],
    { size, isWhole, range, transitions, isNew, isWithdrawn, isOutsideFleet, failure, lacks, isRenumbered },
  ];
}

/** What the latest round kept for an instance's words: its value, and then each of the program's captures. */
export function capturedIn(program: RuleProgram, memory: Memory | undefined): (instance: Oid) => (Value | undefined)[] {
  const [, sheet = Sheet.blank()] = Sheet.open(memory);
  return (instance) => {
    const row = rowOf(sheet.instances, instance);
    return Array.from({ length: 1 + program.captures.length }, (_, at) => {
      const type = row < 0 || at >= sheet.width ? NONE : sheet.cells.type(at * sheet.count + row);
      return type === NONE || type === PENDING ? undefined : { type, value: sheet.cells.get(at * sheet.count + row) };
    });
  };
}

/** Of the latest sample. */
export const instancesIn = (memory: Memory | undefined): readonly Oid[] =>
  splitInstances(Sheet.open(memory)[1]?.instances ?? NO_INSTANCES);
