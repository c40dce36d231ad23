// Brings the rows of the config file into a transaction: all of them at start, and what differs at a reload.
import { messageOf } from '../snmp/errors.js';
import { EVERYTHING, type Writers } from './access.js';
import type { ConfigRow } from './row-request.js';
import type { Table } from './table.js';
import type { Transaction } from './transaction.js';

export type WrittenRow = ConfigRow & { readonly writers: Writers };

/** Every mistake of a config file, each as `file:line: cause`. */
export class ConfigError extends Error {
  constructor(readonly problems: readonly string[]) {
    super(problems.join('\n'));
  }
}

const keyOf = ({ table, index }: ConfigRow): string => `${table} ${index}`;

const isSame = (one: WrittenRow, other: WrittenRow): boolean =>
  one.bindings.length === other.bindings.length &&
  one.bindings.every(({ oid, type, value }, at) => {
    const twin = other.bindings[at];
    return twin?.oid === oid && twin.type === type && twin.value === value;
  }) &&
  JSON.stringify(one.writers) === JSON.stringify(other.writers);

/** A row that is the same in both is in neither list, and so keeps all its state. */
export function difference(
  before: readonly WrittenRow[],
  after: readonly WrittenRow[],
): { gone: WrittenRow[]; fresh: WrittenRow[] } {
  const old = new Map(before.map((row) => [keyOf(row), row]));
  const fresh = after.filter((row) => {
    const twin = old.get(keyOf(row));
    old.delete(keyOf(row));
    return !twin || !isSame(twin, row);
  });
  return { gone: [...old.values()], fresh };
}

/** Returns the lines that hide a stored row. */
export function addConfigRows(
  transaction: Transaction,
  tables: ReadonlyMap<string, Table>,
  rows: readonly WrittenRow[],
): string[] {
  const problems: string[] = [];
  const hiding: string[] = [];
  for (const { table: name, index, bindings, writers, where } of rows) {
    const table = tables.get(name) as Table;
    if (table.spec.status && transaction.row(table, index)?.fromConfig === false) hiding.push(where);
    try {
      transaction.remove(table, index);
      transaction.trust();
      transaction.set(bindings, { writers, origin: 'config' }, EVERYTHING);
      transaction.check();
    } catch (error) {
      problems.push(`${where}: ${messageOf(error)}`);
    }
  }
  if (problems.length > 0) throw new ConfigError(problems);
  return hiding;
}
