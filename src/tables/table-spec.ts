// How a MIB declares a writable table: as data, with the types of its rows inferred from the columns.
import { child, type Oid } from '../snmp/oid.js';
import type { Writers } from './access.js';
import type { Syntax } from './syntax.js';
import { type IndexPart, type IndexValue, integerIndex } from './table-index.js';

interface ColumnOptions {
  /** The dependent table that the column belongs to; see `TableSpec.dependents`. */
  readonly dependent?: string;
  /** Refuses edits while the row is active. */
  readonly locked?: boolean;
  /** Switches the row on or off, or starts it: the only edits that a row from the config file takes. Its DEFVAL is off. */
  readonly control?: boolean;
  /** Can be written, and reads as empty. */
  readonly secret?: boolean;
  /** Is stored with the row, and is no object of the MIB. */
  readonly internal?: boolean;
  /** Is never stored. */
  readonly volatile?: boolean;
}

export interface Column<T> extends ColumnOptions {
  /** The arc below the table's entry, or the whole OID of a column that augments the table. */
  readonly id: number | Oid;
  readonly syntax: Syntax<T>;
  /** The DEFVAL. Without one, the row is notReady until the column is written. */
  readonly initial: T | undefined;
}

export function column<T>(
  id: number | Oid,
  syntax: Syntax<T>,
  initial?: NoInfer<T>,
  options: ColumnOptions = {},
): Column<T> {
  return { id, syntax, initial, ...options };
}

export type Columns = Readonly<Record<string, Column<unknown>>>;

/** A column without a DEFVAL is undefined until it is written, which is never the case in an active row. */
export type Values<C extends Columns> = { readonly [K in keyof C]: C[K] extends Column<infer T> ? T : never };

/** Applies the same options to a run of columns, and moves them under another entry if one is given. */
export function columnGroup<C extends Columns>(options: ColumnOptions & { entry?: Oid }, columns: C): C {
  const { entry, ...shared } = options;
  const placed = Object.entries(columns).map(([name, own]) => {
    const id = entry !== undefined && typeof own.id === 'number' ? child(entry, own.id) : own.id;
    return [name, { ...shared, ...own, id }];
  });
  return Object.fromEntries(placed);
}

export interface TableSpec<C extends Columns = Columns> {
  /** Rows are stored under this name and their columns' names, so none of them may change. */
  readonly name: string;
  readonly entry: Oid;
  readonly index: readonly IndexPart[];
  readonly columns: C;
  /** The RowStatus column. A group of scalars has none, and one row that always exists. */
  readonly status?: {
    readonly name: string;
    readonly id: number;
    /** It stands in for a control column: a row from the config file may be set to notInService and to active. */
    readonly control?: boolean;
  };
  /** The StorageType column. Without one, rows made by SET always persist. */
  readonly storage?: string;
  /**
   * The dependent tables in which a row with these values has an entry. Their columns are kept in the
   * row itself, so they are written, stored and destroyed with it.
   */
  dependents?(values: Values<C>): readonly string[];
}

export const defineTable = <C extends Columns>(spec: TableSpec<C>): TableSpec<C> => spec;

/** Writable scalars: a table whose only row has the index 0. */
export const defineScalars = <C extends Columns>(name: string, group: Oid, columns: C): TableSpec<C> => ({
  name,
  entry: group,
  index: [integerIndex(0, 0)],
  columns,
});

export const columnOid = (entry: Oid, id: number | Oid): Oid => (typeof id === 'number' ? child(entry, id) : id);

export type RowState = 'active' | 'notInService' | 'notReady';

/** Immutable: an edit replaces the row. */
export interface Row<C extends Columns = Columns> {
  readonly index: Oid;
  readonly keys: readonly IndexValue[];
  readonly values: Values<C>;
  readonly status: RowState;
  readonly writers: Writers;
  readonly fromConfig: boolean;
}

export type RowOf<S> = S extends TableSpec<infer C> ? Row<C> : never;
export type ValuesOf<S> = S extends TableSpec<infer C> ? Values<C> : never;
