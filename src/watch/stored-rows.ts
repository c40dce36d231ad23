// What a rule's watch keeps in the store. Which rows have an alarm is not in it, since the alarms say that themselves.

import type { Alarm } from '../alarms/alarm.js';
import { grouped } from '../base/grouped.js';
import { hashOf } from '../round/rule/hash.js';
import { type RecordedRow, recordsIn } from '../round/rule/memory.js';
import { NEW_RECORD, type RowRecord, UNREAD } from '../round/rule/record.js';
import { isTimed, type RuleWork } from '../round/rule/work.js';
import type { Memory } from '../round/sheet.js';
import { hasBeenWell } from '../round/trigger/tests.js';
import type { Kept } from '../round/trigger/work.js';
import { type Clock, fromWall, toWall } from '../scheduler/clock.js';
import { dotted, type Oid, oid } from '../snmp/oid.js';

/** In the store's `alarms` space, no other key starts so. */
export const ROWS_PREFIX = '~';

const [WAS_WELL, SHARED, STALE, FIRES] = [1, 2, 4, 8];

/** Times are on the wall clock. `since` is that of a hold-down that measures time. */
type StoredRow = readonly [instance: string, name: number, bits: number, since?: number | null, goneAt?: number];

export interface StoredRows {
  /** By which another watch may find them, if this one does not come back. */
  readonly heirKey: string;
  readonly naming: number;
  readonly rows: readonly StoredRow[];
}

/** Undefined where a fresh start would treat every row the same, as for most watches. */
export function storeRows(
  work: RuleWork,
  memory: Memory | undefined,
  heirKey: string,
  clock: Clock,
): string | undefined {
  const { naming, rows: all } = recordsIn(memory);
  const rows = all.flatMap(({ instance, record }): StoredRow[] => {
    const { name, wasWell, isShared, isStale, ticket, streak, goneAt } = record;
    const since = streak > 0 && isTimed(work) ? toWall(clock, record.since) : null;
    if (!(wasWell && !work.startup) && !isStale && since === null) return [];
    const bits = (wasWell ? WAS_WELL : 0) | (isShared ? SHARED : 0) | (isStale ? STALE : 0) | (ticket ? FIRES : 0);
    const head = [dotted(instance), name, bits] as const;
    return [goneAt !== undefined ? [...head, since, toWall(clock, goneAt)] : since !== null ? [...head, since] : head];
  });
  return rows.length > 0 ? JSON.stringify({ heirKey, naming, rows } satisfies StoredRows) : undefined;
}

/** A row that had an alarm gets the ticket -1. Names that were made in another way are not known. */
export const restoreRows = ({ naming, rows }: StoredRows, namingNow: number, clock: Clock): RecordedRow[] =>
  rows.map(([instance, name, bits, since, goneAt]) => ({
    instance: oid(instance),
    record: {
      ...NEW_RECORD,
      name: naming === namingNow ? name : UNREAD,
      wasWell: (bits & WAS_WELL) !== 0,
      isShared: (bits & SHARED) !== 0,
      isStale: (bits & STALE) !== 0,
      ticket: bits & FIRES ? -1 : 0,
      streak: typeof since === 'number' ? 1 : 0,
      since: typeof since === 'number' ? fromWall(clock, since) : 0,
      goneAt: goneAt === undefined ? undefined : fromWall(clock, goneAt),
    },
  }));

/** Up to format 2, a rule stored a trigger's flags by index. Its rows get their names from the first round. */
export function rowsFromFlags(instances: ReadonlyMap<Oid, Kept>): RecordedRow[] {
  return [...instances]
    .filter(([, { armed }]) => hasBeenWell(armed[0]))
    .map(([instance]) => ({ instance, record: { ...NEW_RECORD, wasWell: true } }));
}

function nameOf({ rowName, portName }: Alarm, naming: number): number {
  if (rowName) return rowName[0] === naming ? rowName[1] : UNREAD;
  // Other letters may have been decoded in another way then.
  return portName && /^[ -~]+$/.test(portName) ? hashOf(portName) : UNREAD;
}

/** Gives each alarm's row the alarm's position, from 1, as its ticket. */
export function withAlarms(rows: readonly RecordedRow[], alarms: readonly Alarm[], naming: number): RecordedRow[] {
  const left = new Set(rows);
  const byInstance = grouped(rows, ({ instance }) => instance);
  const settled = ({ record }: RecordedRow, ticket: number): RowRecord => {
    const isAsStored = (record.ticket !== 0) === ticket > 0;
    return { ...record, ticket, ...(!isAsStored && { streak: 0, since: 0 }) };
  };
  const firing = alarms.map((alarm, at): RecordedRow => {
    const { instance } = alarm;
    const name = nameOf(alarm, naming);
    const fits = (row: RecordedRow): boolean =>
      left.has(row) && (row.record.name === name || row.record.name === UNREAD || name === UNREAD);
    const own = byInstance.get(instance)?.find(fits) ?? { instance, record: NEW_RECORD };
    left.delete(own);
    const record = settled(own, at + 1);
    return { instance, record: { ...record, name: name || record.name, wasWell: true, isWatched: true } };
  });
  return [...firing, ...[...left].map((row) => ({ instance: row.instance, record: settled(row, 0) }))];
}
