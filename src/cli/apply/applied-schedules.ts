// A schedule's line has no name, and its row is named after the whole line, so an edit makes another row.
// To find the row that an edited line replaces, `apply` marks each schedDescr with the file that it came from.
import { createHash } from 'node:crypto';
import { resolve } from 'node:path';
import { schedTable } from '../../mibs/schedule/tables.js';
import { concat, type Oid } from '../../snmp/oid.js';
import type { Binding, Octets } from '../../snmp/value.js';
import { decodeIndex, encodeIndex } from '../../tables/table-index.js';
import { columnOid } from '../../tables/table-spec.js';
import { type RuleRow, trimmed, valueIn } from './rule-rows.js';

type ColumnName = keyof typeof schedTable.columns;

const MARK = / \[file [0-9a-f]{8}\]$/;
const MAX_DESCRIPTION = 255;
const DERIVED_NAME = /^_(periodic|calendar|oneshot)-[0-9a-f]{16}$/;

const WHEN: readonly ColumnName[] = ['schedWeekDay', 'schedMonth', 'schedDay', 'schedHour', 'schedMinute'];
const WHAT: readonly ColumnName[] = ['schedContextName', 'schedVariable'];
const ALL_BUT_VALUE: readonly ColumnName[] = ['schedType', 'schedInterval', ...WHEN, ...WHAT];

/** The file that is applied. A pipe has no mark, since the next one may hold anything. */
export interface Source {
  readonly owner: Octets;
  readonly mark: string | undefined;
}

export function sourceOf(file: string, owner: Octets): Source {
  const path = resolve(file);
  const hash = createHash('sha256').update(path).digest('hex').slice(0, 8);
  return { owner, mark: /^\/(dev\/(stdin|fd\/)|proc\/)/.test(path) ? undefined : ` [file ${hash}]` };
}

const nameIn = ({ index }: RuleRow, column: ColumnName): Oid =>
  concat(columnOid(schedTable.entry, schedTable.columns[column].id), index);

export const descriptionOf = (row: RuleRow): Binding | undefined =>
  row.bindings.find(({ oid }) => oid === nameIn(row, 'schedDescr'));

export const lineOf = (row: RuleRow): string => String(descriptionOf(row)?.value ?? '').replace(MARK, '');

export function marked(row: RuleRow, { mark }: Source): RuleRow {
  if (row.spec !== schedTable || !mark) return row;
  const description = descriptionOf(row);
  const value = lineOf(row).slice(0, MAX_DESCRIPTION - mark.length) + mark;
  return { ...row, bindings: row.bindings.map((one) => (one === description ? { ...one, value } : one)) };
}

/** What the indexes of the owner's schedules start with. */
export const ownerPrefix = ({ owner }: Source): Oid => encodeIndex(schedTable.index.slice(0, 1), [owner]);

/** Rows that a manager named are never taken for a line's. */
export const isFromLine = (index: Oid): boolean => DERIVED_NAME.test(String(decodeIndex(schedTable.index, index)?.[1]));

export const isFromFile = (row: RuleRow, { mark }: Source): boolean =>
  mark !== undefined && String(descriptionOf(row)?.value).endsWith(mark);

function agree(left: RuleRow, right: RuleRow, columns: readonly ColumnName[]): boolean {
  const read = (row: RuleRow, column: ColumnName): unknown => trimmed(valueIn(row, nameIn(row, column))) || undefined;
  return columns.every((column) => read(left, column) === read(right, column));
}

const likeness = (left: RuleRow, right: RuleRow): number =>
  (agree(left, right, WHAT) ? ALL_BUT_VALUE.length : 0) +
  [...ALL_BUT_VALUE, 'schedValue' as const].filter((column) => agree(left, right, [column])).length;

/**
 * Sorts the agent's schedules that the file lacks. One is `replaced` if a line sets the same object at the same times,
 * or if it came from this file and is the most like a new line. It is `left` if it stays, though its author may not expect that.
 */
export function sortOut(
  wanted: readonly RuleRow[],
  present: readonly RuleRow[],
  source: Source,
): { replaced: RuleRow[]; left: RuleRow[] } {
  const [inFile, onAgent] = [wanted, present].map((rows) => new Set(rows.map(({ index }) => index)));
  const others = present.filter(({ index }) => !inFile?.has(index));
  const replaced = new Set(others.filter((old) => wanted.some((row) => agree(row, old, ALL_BUT_VALUE))));
  const fresh = new Set(
    wanted.filter((row) => !onAgent?.has(row.index) && ![...replaced].some((old) => agree(row, old, ALL_BUT_VALUE))),
  );
  const pairs = others
    .filter((old) => isFromFile(old, source))
    .flatMap((old) => [...fresh].map((row) => ({ old, row, score: likeness(old, row) })))
    .sort((a, b) => b.score - a.score);
  for (const { old, row } of pairs) if (!replaced.has(old) && fresh.delete(row)) replaced.add(old);
  const isSuspect = (old: RuleRow): boolean =>
    isFromFile(old, source) || [...fresh].some((row) => agree(row, old, WHAT));
  return { replaced: [...replaced], left: others.filter((old) => !replaced.has(old) && isSuspect(old)) };
}
