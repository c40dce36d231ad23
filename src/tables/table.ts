import { OrderedMap } from '../base/ordered-map.js';
import { type ErrorStatus, SnmpError } from '../snmp/errors.js';
import type { Oid } from '../snmp/oid.js';
import { columnObject, type MibObject, type RowSource, SCALAR_INDEX, shown } from './objects.js';
import { rowStatus } from './row-status.js';
import { decodeIndex } from './table-index.js';
import type { Columns, Row, TableSpec, Values } from './table-spec.js';

export const MAX_ROWS = 200_000;

/** What a transaction does to one row. */
export interface RowChange<C extends Columns = Columns> {
  readonly index: Oid;
  readonly before: Row<C> | undefined;
  after: Row<C> | undefined;
  /** The columns that the request named, each with the position of its binding. */
  readonly written: ReadonlyMap<string, number>;
}

/** The rest of the transaction, for rules that span rows. */
export interface PendingRows {
  /** The row as the transaction leaves it. */
  row<C extends Columns>(table: Table<C>, index: Oid): Row<C> | undefined;
  put<C extends Columns>(table: Table<C>, index: Oid, row: Row<C> | undefined): void;
  remove<C extends Columns>(table: Table<C>, index: Oid): void;
}

/** What a MIB adds to the common rules. */
export interface Behaviour<C extends Columns> {
  /** Conditions for leaving notReady, beyond a value in every column. */
  isReady?(values: Values<C>): boolean;
  /** Runs once every binding is in place. It may throw `refusal`, or `amend` the row. */
  check?(change: RowChange<C>, draft: PendingRows): void;
  /** Hears of a value that its column's syntax turned down. */
  refused?(index: Oid, column: string, error: SnmpError): void;
  /** Runs when all of the transaction's rows are durable and visible. */
  changed?(change: RowChange<C>): void;
}

/** Blames the first of `columns` that the request named, or else its first binding for this row. */
export function refusal<C extends Columns>(
  { written }: Pick<RowChange<C>, 'written'>,
  status: ErrorStatus,
  why: string,
  ...columns: string[]
): SnmpError {
  const named = columns.find((column) => written.has(column));
  const [first = 0] = written.values();
  return new SnmpError(status, why, (named && written.get(named)) || first);
}

export function amend<C extends Columns>(change: RowChange<C>, values: Partial<Values<C>>): void {
  if (change.after) change.after = { ...change.after, values: { ...change.after.values, ...values } };
}

/** The rows of one writable table. Only a transaction changes them. */
export class Table<C extends Columns = Columns> {
  readonly rows = new OrderedMap<Oid, Row<C>>();
  readonly initialValues: Values<C>;
  readonly #dependents = new Map<string, OrderedMap<Oid, Row<C>>>();

  constructor(
    readonly spec: TableSpec<C>,
    readonly behaviour: Behaviour<C> = {},
  ) {
    const columns = Object.entries(spec.columns);
    this.initialValues = Object.fromEntries(columns.map(([name, { initial }]) => [name, initial])) as Values<C>;
    for (const [, { dependent }] of columns) if (dependent) this.#dependents.set(dependent, new OrderedMap());
    if (!spec.status) this.put(SCALAR_INDEX, this.blankRow(SCALAR_INDEX));
  }

  /** An active row that nobody has written. */
  blankRow(index: Oid): Row<C> {
    return {
      index,
      keys: decodeIndex(this.spec.index, index) ?? [],
      values: this.initialValues,
      status: 'active',
      writers: [],
      fromConfig: false,
    };
  }

  /** The values of a group of scalars. */
  get scalars(): Values<C> {
    return this.rows.get(SCALAR_INDEX)?.values ?? this.initialValues;
  }

  active(index: Oid): Row<C> | undefined {
    const row = this.rows.get(index);
    return row?.status === 'active' ? row : undefined;
  }

  put(index: Oid, row: Row<C> | undefined): void {
    const present = (row && this.spec.dependents?.(row.values)) ?? [];
    if (row) this.rows.set(index, row);
    else this.rows.delete(index);
    for (const [name, rows] of this.#dependents) {
      if (row && present.includes(name)) rows.set(index, row);
      else rows.delete(index);
    }
  }

  objects(): MibObject[] {
    const { entry, columns, status, storage } = this.spec;
    const fixedType = Object.values(columns).some(({ control }) => control) ? 'permanent' : 'readOnly';
    const served = Object.entries(columns).filter(([, { internal }]) => !internal);
    const objects = served.map(([name, { id, syntax, dependent, secret }]): MibObject => {
      const rows: RowSource<Row<C>> = this.#dependents.get(dependent ?? '') ?? this.rows;
      const read = ({ values, fromConfig }: Row<C>): unknown => {
        if (secret) return '';
        return fromConfig && name === storage ? fixedType : values[name];
      };
      // A dependent column with a number of its own lies in this table, not in one that follows it.
      const access = status && (!dependent || typeof id === 'number') ? 'read-create' : 'read-write';
      return { ...columnObject(name, entry, rows, shown(id, syntax, read)), access };
    });
    if (!status) return objects;
    const state = shown(status.id, rowStatus, (row: Row<C>) => row.status);
    return [...objects, { ...columnObject(status.name, entry, this.rows, state), access: 'read-create' }];
  }
}

export type TableOf<S> = S extends TableSpec<infer C> ? Table<C> : never;
export type ChangeOf<S> = S extends TableSpec<infer C> ? RowChange<C> : never;
