// How a trigger's memory is laid out, and what the agent may do with it between rounds.

import type { Oid } from '../../snmp/oid.js';
import { NONE } from '../../snmp/sampling/cells.js';
import { joinInstances, rowAfter, splitInstances } from '../../snmp/sampling/instances.js';
import type { Integer, Tag } from '../../snmp/value.js';
import { type Memory, Sheet } from '../sheet.js';
import { HIGH, LOW } from './tests.js';
import type { Cause, Kept, TriggerWork } from './work.js';

/** The columns: the latest sample, what the tests and the delta thresholds saw in the latest round, and the marker. */
export const [LAST, TESTED, CHANGE, MARKER] = [0, 1, 2, 3];

/** A sheet ends with the last column that it needs. */
export function widthOf({ discontinuity, keepsValues, deltaThreshold, hasDeltas, existence }: TriggerWork): number {
  if (discontinuity) return MARKER + 1;
  if (keepsValues) return (deltaThreshold ? CHANGE : TESTED) + 1;
  return hasDeltas || existence?.changed ? LAST + 1 : 0;
}

/** A row's flags begin with the five bits of each test's state. */
export const [BOOLEAN_SHIFT, THRESHOLD_SHIFT, DELTA_SHIFT] = [0, 5, 10];
export const TEST_BITS = 31;
/** The trigger has taken the instance on. */
export const KNOWN = 1 << 15;
/** The next delta may start from LAST. */
export const USABLE = 1 << 16;
/** It was there at the start, but has had no value yet, so the start-up rule is still to be applied to it. */
export const FROM_START = 1 << 17;
/** Two bits count the whole samples running that have not shown it. */
export const MISSED = 1 << 18;
export const MISSED_BITS = 3 * MISSED;

/** The sheet's state: there has been a whole sample, after which the existence test's start-up rule is spent. */
export const STARTED = 1;
/** The latest sample was whole. */
export const WHOLE = 2;

export function keptAt(work: TriggerWork, { flags, cells, count, width }: Sheet, row: number): Kept | undefined {
  const bits = flags[row] as number;
  if (!(bits & KNOWN)) return undefined;
  const armed = [
    (bits >> BOOLEAN_SHIFT) & TEST_BITS,
    (bits >> THRESHOLD_SHIFT) & TEST_BITS,
    (bits >> DELTA_SHIFT) & TEST_BITS,
  ] as const;
  const type = work.existence?.changed && width > LAST ? cells.type(LAST * count + row) : NONE;
  return type === NONE ? { armed } : { armed, last: { type: type as Tag, value: cells.get(LAST * count + row) } };
}

/** All that must outlast a restart. */
export interface Lasting {
  readonly started: boolean;
  readonly instances: ReadonlyMap<Oid, Kept>;
}

export function lastingOf(work: TriggerWork, memory: Memory | undefined): Lasting {
  const [sheet = Sheet.blank()] = Sheet.open(memory);
  const instances = new Map<Oid, Kept>();
  for (const [row, instance] of splitInstances(sheet.instances).entries()) {
    const kept = keptAt(work, sheet, row);
    if (kept) instances.set(instance, kept);
  }
  return { started: (sheet.state & STARTED) !== 0, instances };
}

export function memoryOf(work: TriggerWork, { started, instances }: Lasting): Memory {
  const list = [...instances.keys()].sort();
  const sheet = Sheet.blank(joinInstances(list), widthOf(work));
  sheet.state = started ? STARTED : 0;
  for (const [row, instance] of list.entries()) {
    const { armed, last } = instances.get(instance) as Kept;
    sheet.flags[row] = KNOWN | (armed[0] << BOOLEAN_SHIFT) | (armed[1] << THRESHOLD_SHIFT) | (armed[2] << DELTA_SHIFT);
    if (last && sheet.width > LAST) sheet.cells.set(LAST * sheet.count + row, last.type, last.value);
  }
  return Sheet.close([sheet]);
}

const FIRED_BITS: Partial<Record<Cause, number>> = {
  boolean: HIGH << BOOLEAN_SHIFT,
  rising: HIGH << THRESHOLD_SHIFT,
  falling: LOW << THRESHOLD_SHIFT,
  deltaRising: HIGH << DELTA_SHIFT,
  deltaFalling: LOW << DELTA_SHIFT,
};

/** Lets a condition that stands fire again, in all instances but those that are spared. */
export function rearmed(memory: Memory | undefined, cause: Cause, spared: ReadonlySet<Oid>): Memory | undefined {
  const sheets = Sheet.open(memory);
  const [sheet] = sheets;
  if (!sheet) return undefined;
  for (const [row, instance] of splitInstances(sheet.instances).entries())
    if (!spared.has(instance)) sheet.flags[row] = (sheet.flags[row] as number) & ~(FIRED_BITS[cause] ?? 0);
  return Sheet.close(sheets);
}

/** Gives what a cause's test saw in the latest round; undefined if that round did not show its alarm to stand. */
export function latestOf(memory: Memory | undefined): (cause: Cause, instance: Oid) => Integer | undefined {
  const [sheet = Sheet.blank()] = Sheet.open(memory);
  const list = splitInstances(sheet.instances);
  return (cause, instance) => {
    if (cause === 'absent') return sheet.state & WHOLE ? 0 : undefined;
    const row = rowAfter(list, instance) - 1;
    const column = cause === 'deltaRising' || cause === 'deltaFalling' ? CHANGE : TESTED;
    const cell = column * sheet.count + row;
    return list[row] !== instance || column >= sheet.width || sheet.cells.type(cell) === NONE
      ? undefined
      : (sheet.cells.get(cell) as Integer);
  };
}
