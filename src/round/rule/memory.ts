// A rule's memory on one device: a sheet of the rows that are there, one of those that have gone, and one for each
// other table that its aggregates range over.

import type { Oid } from '../../snmp/oid.js';
import { joinInstances, splitInstances } from '../../snmp/sampling/instances.js';
import { type Memory, Sheet } from '../sheet.js';
import type { Layout } from './layout.js';
import { putRecord, RECORD_WIDTH, type RowRecord, recordAt, UNREAD, UNSEEN } from './record.js';

/** The figures of the first sheet. */
export const Figure = {
  /** The layout's three signatures, as of the latest round. */
  columns: 0,
  naming: 1,
  settings: 2,
  /** When the sheet's upTime was read. */
  upTimeAt: 3,
  /** A counter's readings up to this time are from another boot. */
  brokenAt: 4,
  bootedAt: 5,
  /** When names are read again, though nothing has happened. */
  namesDueAt: 6,
  /** The samples running in which names could not be read. */
  unreadFor: 7,
  /** 1 from a sign that rows have moved until their names are read. */
  mayHaveMoved: 8,
  rounds: 9,
  /** When all descriptions were last read. */
  describedAt: 10,
} as const;

export interface Sheets {
  readonly present: Sheet;
  /** Its instances are those that the rows had last, in no order. */
  readonly absent: Sheet | undefined;
  readonly tables: readonly Sheet[];
}

export interface RecordedRow {
  readonly instance: Oid;
  readonly record: RowRecord;
}

function changeRecords(sheet: Sheet | undefined, change: Partial<RowRecord>): void {
  for (let row = 0; sheet && row < sheet.count; row++) putRecord(sheet, row, { ...recordAt(sheet, row), ...change });
}

/** With the records alone. */
const bare = (sheet: Sheet, width: number): Sheet =>
  sheet.over(sheet.instances, RECORD_WIDTH).over(sheet.instances, width);

/** Without its descriptions. The pasts, which lie after them, go from one column to another. */
function shifted(sheet: Sheet, from: number, to: number): Sheet {
  const { cells, count, width } = sheet;
  if (width === 0) return sheet;
  const next = bare(sheet, to + Math.max(0, width - from));
  for (let cell = from * count; cell < width * count; cell++)
    next.cells.set(cell + (to - from) * count, cells.type(cell), cells.get(cell));
  return next;
}

/** A copy that may be changed. An edit keeps all that still means the same. */
export function openSheets(layout: Layout, memory: Memory | undefined): Sheets {
  let [present = Sheet.blank(), absent, ...tables] = Sheet.open(memory);
  if (absent?.count === 0) absent = undefined;
  const { figures: before } = present;
  if (before[Figure.settings] === layout.signatures.settings) return { present, absent, tables };
  if (before[Figure.columns] !== layout.signatures.columns) {
    [present, absent, tables] = [bare(present, layout.width), absent && bare(absent, layout.width), []];
    present.figures[Figure.brokenAt] = Number.NEGATIVE_INFINITY;
  } else {
    // The first sheet's state is the column where the pasts begin.
    const { state } = present;
    const move = (sheet: Sheet): Sheet => shifted(sheet, state, layout.width);
    [present, absent, tables] = [move(present), absent && move(absent), tables.map(move)];
  }
  present.state = layout.width;
  const isNamedAnew = before[Figure.naming] !== layout.signatures.naming;
  if (isNamedAnew) present.figures[Figure.namesDueAt] = Number.NEGATIVE_INFINITY;
  // The same finding may now have other consequences.
  for (const sheet of [present, absent])
    changeRecords(sheet, { finding: UNSEEN, ...(isNamedAnew && { name: UNREAD, isShared: false }) });
  for (const key of ['columns', 'naming', 'settings'] as const) present.figures[Figure[key]] = layout.signatures[key];
  return { present, absent, tables };
}

export const listSheets = ({ present, absent, tables }: Sheets): Sheet[] =>
  absent || tables.length > 0 ? [present, absent ?? Sheet.blank(), ...tables] : [present];

export const rowsOf = (sheet: Sheet | undefined): RecordedRow[] =>
  sheet ? splitInstances(sheet.instances).map((instance, row) => ({ instance, record: recordAt(sheet, row) })) : [];

/** What the agent may know of a memory. `naming` says how the names were made. */
export interface Records {
  readonly naming: number;
  readonly rows: readonly RecordedRow[];
}

export function recordsIn(memory: Memory | undefined): Records {
  const [present = Sheet.blank(), absent] = Sheet.open(memory);
  return { naming: present.figures[Figure.naming] as number, rows: [...rowsOf(present), ...rowsOf(absent)] };
}

/** All are absent until a round finds them again, by their names. */
export function memoryFrom({ naming, rows }: Records): Memory {
  const present = Sheet.blank();
  present.figures[Figure.naming] = naming;
  const absent = Sheet.blank(joinInstances(rows.map(({ instance }) => instance)), RECORD_WIDTH);
  for (const [row, { record }] of rows.entries()) putRecord(absent, row, record);
  return Sheet.close([present, absent]);
}
