// The rules that every table shares: what a SET's bindings for one row make of that row.
import type { Oid } from '../snmp/oid.js';
import { joinWriters, type Writers } from './access.js';
import { type RowAction, transition } from './row-status.js';
import { type RowChange, refusal, type Table } from './table.js';
import type { IndexValue } from './table-index.js';
import type { Columns, Row, Values } from './table-spec.js';

export interface Author {
  readonly writers: Writers;
  /** A manager's request, the action of another row, or a line of the config file. */
  readonly origin: 'manager' | 'action' | 'config';
}

export interface RowEdit {
  readonly index: Oid;
  readonly keys: readonly IndexValue[];
  readonly values: Record<string, unknown>;
  readonly written: Map<string, number>;
  action: RowAction;
}

/** A dependent row that goes away forgets its values, and one that is not there takes none. */
function mergeValues(table: Table, before: Row | undefined, edit: RowEdit): Values<Columns> {
  const values = { ...(before?.values ?? table.initialValues), ...edit.values };
  const present = table.spec.dependents?.(values);
  if (!present) return values;
  for (const [name, { dependent, initial }] of Object.entries(table.spec.columns)) {
    if (dependent === undefined || present.includes(dependent)) continue;
    if (edit.written.has(name)) throw refusal(edit, 'inconsistentName', `the row has no ${dependent} entry`, name);
    values[name] = initial;
  }
  return values;
}

/**
 * Whoever writes the row itself takes it over. An edit of a dependent row alone, or by another row's
 * action, only adds its author: it must not lend wider rights to what someone else wrote.
 */
function writersAfter(table: Table, before: Row | undefined, edit: RowEdit, author: Author): Writers {
  if (!before) return author.writers;
  if (before.fromConfig) return before.writers;
  const isOwnColumn = (name: string): boolean => table.spec.columns[name]?.dependent === undefined;
  if (author.origin === 'manager' && [...edit.written.keys()].some(isOwnColumn)) return author.writers;
  return joinWriters(before.writers, author.writers);
}

export function editRow(table: Table, before: Row | undefined, edit: RowEdit, author: Author): RowChange {
  const { index, keys, written, action } = edit;
  const { columns, status: statusColumn } = table.spec;
  if (before?.fromConfig) {
    const isSwitching = statusColumn?.control && (action === 'active' || action === 'notInService');
    const fixed = [...written.keys()].find(
      (name) => !(name === statusColumn?.name ? isSwitching : columns[name]?.control),
    );
    if (fixed) throw refusal(edit, 'notWritable', 'the row comes from the config file', fixed);
  }
  const refuse = (outcome: 'inconsistentValue' | 'inconsistentName', why: string): Error =>
    refusal(edit, outcome, why, statusColumn?.name ?? '');
  const from = statusColumn ? (before?.status ?? 'absent') : 'active';
  const atBest = transition(from, action, true);
  if (atBest === 'absent') return { index, before, after: undefined, written };
  if (atBest === 'inconsistentValue' || atBest === 'inconsistentName') {
    throw refuse(atBest, before ? 'the row exists already' : 'the row does not exist');
  }
  if (from === 'active' && atBest === 'active') {
    const locked = [...written.keys()].find((name) => columns[name]?.locked);
    if (locked) throw refusal(edit, 'inconsistentValue', 'the row is active', locked);
  }
  const values = mergeValues(table, before, edit);
  const ready = !Object.values(values).includes(undefined) && (table.behaviour.isReady?.(values) ?? true);
  const status = transition(from, action, ready);
  if (status !== 'active' && status !== 'notInService' && status !== 'notReady') {
    throw refuse('inconsistentValue', 'the row lacks a value that it needs');
  }
  const writers = writersAfter(table, before, edit, author);
  const fromConfig = before?.fromConfig ?? author.origin === 'config';
  return { index, before, after: { index, keys, values, status, writers, fromConfig }, written };
}
