// Rows as the store keeps them: under `table/index`, with the wire values of the columns that differ from their DEFVAL.
import { dotted, type Oid, oid } from '../snmp/oid.js';
import { type Datum, Tag } from '../snmp/value.js';
import type { Write } from '../store/store.js';
import type { Writers } from './access.js';
import { switchWrite } from './switches.js';
import type { Table } from './table.js';
import { decodeIndex } from './table-index.js';
import type { Row, RowState } from './table-spec.js';

interface StoredRow {
  readonly status: RowState;
  readonly writers: Writers;
  readonly values: Record<string, Datum>;
}

function serialize({ spec }: Table, row: Row | undefined): string | undefined {
  if (!row || row.fromConfig || (spec.storage && row.values[spec.storage] !== 'nonVolatile')) return undefined;
  const values: Record<string, Datum> = {};
  for (const [name, { syntax, initial, volatile }] of Object.entries(spec.columns)) {
    if (volatile || row.values[name] === initial) continue;
    const datum = syntax.encode(row.values[name]);
    values[name] = syntax.type === Tag.objectId ? dotted(datum as Oid) : datum;
  }
  return JSON.stringify({ status: row.status, writers: row.writers, values } satisfies StoredRow);
}

/** What turns the stored form of one row into that of the other, if they differ. */
export function rowWrite(table: Table, index: Oid, from: Row | undefined, to: Row | undefined): Write | undefined {
  // A config row hides a stored row of the same name, and leaves it as it is.
  if (to?.fromConfig) return switchWrite(table.spec, from, to);
  const value = serialize(table, to);
  if (value === serialize(table, from)) return undefined;
  return { space: 'rows', key: `${table.spec.name}/${dotted(index)}`, value };
}

export function parseRow(table: Table, dottedIndex: string, text: string): Row {
  const { status, writers, values: stored } = JSON.parse(text) as StoredRow;
  const index = oid(dottedIndex);
  const keys = decodeIndex(table.spec.index, index);
  if (!keys) throw new Error('its index is malformed');
  const values = { ...table.initialValues };
  for (const [name, datum] of Object.entries(stored)) {
    const syntax = table.spec.columns[name]?.syntax;
    if (!syntax) throw new Error(`this release has no column ${name}`);
    values[name] = syntax.decode(syntax.type === Tag.objectId ? oid(String(datum)) : datum);
  }
  return { index, keys, values, status, writers, fromConfig: false };
}
