// Finds each row's record again, by its name, after rows have come, gone or moved.

import { grouped } from '../../base/grouped.js';
import type { Oid } from '../../snmp/oid.js';
import { type Instances, joinInstances, splitInstances } from '../../snmp/sampling/instances.js';
import { Sheet } from '../sheet.js';
import type { Layout } from './layout.js';
import { type RecordedRow, rowsOf, type Sheets } from './memory.js';
import { isForgotten, NEW_RECORD, putRecord, recordAt, UNREAD, WELL } from './record.js';

/** Rows that have gone are remembered up to this many, or as many as the table has lost since it was largest. */
const MAX_ABSENT = 1000;

interface Entry extends RecordedRow {
  readonly sheet: Sheet;
  readonly row: number;
}

export interface Aligned extends Pick<Sheets, 'present' | 'absent'> {
  /** A newer row has the name that an older one had to itself. Only their findings say which is the real one. */
  readonly twins: readonly (readonly [older: number, newer: number])[];
}

const entriesOf = (sheet: Sheet | undefined): Entry[] =>
  sheet ? rowsOf(sheet).map((one, row) => ({ ...one, sheet, row })) : [];

class Matching {
  readonly entryOf: (Entry | undefined)[] = [];
  readonly taken = new Set<Entry>();
  readonly twins: [number, number][] = [];
  readonly shared = new Set<number>();
  readonly stale = new Set<number>();

  /** The entries that are present come first, and then those that went last. */
  constructor(
    private readonly instances: readonly Oid[],
    names: readonly number[],
    entries: readonly Entry[],
  ) {
    const named = grouped(entries, ({ record }) => record.name);
    for (const [name, rows] of grouped(names.keys(), (row) => names[row] as number))
      if (name > 0) this.#byName(rows, named.get(name) ?? []);
    const left = grouped(
      entries.filter((entry) => !this.taken.has(entry)),
      ({ instance }) => instance,
    );
    const newer = new Set(this.twins.map(([, row]) => row));
    for (const [row, instance] of instances.entries()) {
      // A twin's record is about to be replaced, and an alarm in it would never end.
      if (this.entryOf[row] || newer.has(row)) continue;
      const fitting = left.get(instance)?.filter(({ record }) => record.name <= 0 || (names[row] as number) <= 0);
      this.#take(row, fitting?.find(({ record }) => record.ticket > 0) ?? fitting?.[0]);
    }
  }

  #take(row: number, entry: Entry | undefined): void {
    this.entryOf[row] = entry;
    if (entry) this.taken.add(entry);
  }

  #byName(rows: readonly number[], entries: readonly Entry[]): void {
    const live = entries.filter(({ record }) => !record.isStale);
    const owner = live.length === 1 && !live[0]?.record.isShared ? live[0] : undefined;
    if (owner && rows.length === 1) {
      this.#take(rows[0] as number, owner);
      return;
    }
    const byInstance = grouped(entries, ({ instance }) => instance);
    for (const row of rows) this.#take(row, byInstance.get(this.instances[row] as Oid)?.[0]);
    const fresh = rows.filter((row) => !this.entryOf[row]);
    const newest = fresh.pop();
    if (!owner) {
      if (rows.length > 1) for (const row of rows) this.shared.add(row);
    } else if (newest !== undefined) {
      const older = rows.find((row) => this.entryOf[row] === owner);
      if (older === undefined) this.#take(newest, owner);
      else this.twins.push([older, newest]);
      for (const row of fresh) this.stale.add(row);
    }
  }
}

/** Whether anything would be lost with it. */
const isWorthKeeping = ({ record }: Entry, { work, looksBack }: Layout, time: number): boolean =>
  !isForgotten(record, time) &&
  (record.ticket > 0 || record.streak > 0 || (record.wasWell && (!work.startup || looksBack)));

/** `names` has one for each instance. `isInPlace` says that nothing has shown rows to move. */
export function aligned(
  layout: Layout,
  before: Sheets,
  instances: Instances,
  names: readonly number[],
  time: number,
  isInPlace: boolean,
): Aligned {
  const entries = [...entriesOf(before.present), ...entriesOf(before.absent)];
  const { entryOf, taken, twins, shared, stale } = new Matching(splitInstances(instances), names, entries);
  const width = Math.max(layout.width, before.present.width, before.absent?.width ?? 0);
  const present = before.present.blankOver(instances, width);
  for (const [row, name] of names.entries()) {
    const entry = entryOf[row];
    if (entry) present.copyRow(row, entry.sheet, entry.row);
    const record = entry?.record ?? NEW_RECORD;
    // A port that is renamed while it is down must not pass for one that was never in use.
    const former = isInPlace && !entry ? entries[row] : undefined;
    const isRenamed = former !== undefined && !taken.has(former) && former.record.ticket > 0;
    putRecord(present, row, {
      ...record,
      name: name === UNREAD ? record.name : name,
      isShared: record.isShared || shared.has(row),
      isStale: record.isStale || stale.has(row),
      wasWell: record.wasWell || isRenamed,
    });
  }
  const room = Math.max(MAX_ABSENT, entries.length - present.count);
  const gone = entries
    .filter((entry) => !taken.has(entry) && isWorthKeeping(entry, layout, time))
    .filter(({ record }, at) => at < room || record.ticket > 0);
  if (gone.length === 0) return { present, absent: undefined, twins };
  const absent = Sheet.blank(joinInstances(gone.map(({ instance }) => instance)), width);
  for (const [row, entry] of gone.entries()) absent.copyRow(row, entry.sheet, entry.row);
  return { present, absent, twins };
}

/**
 * Some agents keep the row of a tunnel that has come back under another index. So unless the older row is well, the
 * name's record goes on in the newer.
 */
export function resolveTwins({ present, twins }: Aligned, findings: Uint8Array): void {
  for (const [older, newer] of twins) {
    const record = recordAt(present, older);
    const fresh = { ...NEW_RECORD, name: record.name };
    const areBothReal = findings[older] === WELL;
    putRecord(present, older, areBothReal ? { ...record, isShared: true } : { ...fresh, isStale: true });
    putRecord(present, newer, areBothReal ? { ...fresh, isShared: true } : record);
  }
}
