// The one way in which rows change. A transaction goes through three phases, and `Database` runs one at a time:
//   1. `set` and `check`: every binding is tested (RFC 3416 §4.2.5). Nothing outside has changed yet.
//   2. `writes` go to the store in one commit. If that fails, nothing has changed either.
//   3. `apply`: the rows become visible, and then their MIBs hear of them. This cannot be refused.
import { SnmpError } from '../snmp/errors.js';
import { type Oid, suffix } from '../snmp/oid.js';
import type { Binding } from '../snmp/value.js';
import type { Write } from '../store/store.js';
import type { View } from './access.js';
import type { MibObject } from './objects.js';
import type { Registry } from './registry.js';
import { type Author, editRow, type RowEdit } from './row-edit.js';
import { type RowAction, rowStatus } from './row-status.js';
import { rowWrite } from './stored-rows.js';
import { MAX_ROWS, type PendingRows, type RowChange, refusal, type Table } from './table.js';
import { decodeIndex } from './table-index.js';
import type { Columns, Row } from './table-spec.js';

type ByRow<T> = Map<Table, Map<Oid, T>>;

function rowsOf<T>(byRow: ByRow<T>, table: Table): Map<Oid, T> {
  const rows = byRow.get(table) ?? new Map<Oid, T>();
  byRow.set(table, rows);
  return rows;
}

export class Transaction implements PendingRows {
  readonly #changes: ByRow<RowChange> = new Map();
  #unchecked: [Table, RowChange][] = [];

  constructor(
    private readonly registry: Registry,
    private readonly tableOf: ReadonlyMap<MibObject, Table>,
  ) {}

  row<C extends Columns>(table: Table<C>, index: Oid): Row<C> | undefined {
    const change = this.#changes.get(table)?.get(index);
    return change ? (change.after as Row<C> | undefined) : table.rows.get(index);
  }

  /** The bindings count as simultaneous. */
  set(bindings: readonly Binding[], author: Author, view: View): void {
    const edits: ByRow<RowEdit> = new Map();
    for (const [at, binding] of bindings.entries()) {
      try {
        if (!view.contains(binding.oid)) throw new SnmpError('noAccess');
        this.#stage(binding, at + 1, edits);
      } catch (error) {
        if (error instanceof SnmpError) error.index = at + 1;
        throw error;
      }
    }
    for (const [table, rows] of edits) {
      for (const edit of rows.values()) this.#record(table, editRow(table, this.row(table, edit.index), edit, author));
    }
  }

  /** For the daemon's own edits, which no rule of access or RowStatus limits. */
  put<C extends Columns>(table: Table<C>, index: Oid, after: Row<C> | undefined): void {
    this.#record(table, { index, before: undefined, after, written: new Map() });
  }

  remove<C extends Columns>(table: Table<C>, index: Oid): void {
    if (this.row(table, index)) this.put(table, index, undefined);
  }

  /** Lets each MIB test the changes made since the last call, and those that the tests add. */
  check(): void {
    while (this.#unchecked.length > 0) {
      const batch = this.#unchecked;
      this.#unchecked = [];
      for (const [table, change] of batch) {
        if (change.after && !change.before && table.rows.size >= MAX_ROWS) {
          throw refusal(change, 'resourceUnavailable', `${table.spec.name} holds ${MAX_ROWS} rows at most`);
        }
        table.behaviour.check?.(change, this);
      }
    }
  }

  /** Spares the changes so far the MIBs' tests. Stored rows passed them once, perhaps under other limits. */
  trust(): void {
    this.#unchecked = [];
  }

  writes(): Write[] {
    return this.#all().flatMap(([table, { index, before, after }]) => rowWrite(table, index, before, after) ?? []);
  }

  /** What takes `writes` back. */
  undoWrites(): Write[] {
    return this.#all().flatMap(([table, { index, before, after }]) => rowWrite(table, index, after, before) ?? []);
  }

  apply(onFault: (error: unknown) => void): void {
    const changes = this.#all().filter(([, { before, after }]) => before ?? after);
    for (const [table, { index, after }] of changes) table.put(index, after);
    for (const [table, change] of changes) {
      try {
        table.behaviour.changed?.(change);
      } catch (error) {
        onFault(error);
      }
    }
  }

  #all(): [Table, RowChange][] {
    return [...this.#changes].flatMap(([table, rows]) =>
      [...rows.values()].map((one): [Table, RowChange] => [table, one]),
    );
  }

  #record(table: Table, edit: RowChange): void {
    const change = { ...edit, before: table.rows.get(edit.index) };
    rowsOf(this.#changes, table).set(change.index, change);
    this.#unchecked.push([table, change]);
  }

  /** Steps 2 to 7 of §4.2.5, in their order. */
  #stage(binding: Binding, position: number, edits: ByRow<RowEdit>): void {
    const object = this.registry.find(binding.oid);
    const table = object && this.tableOf.get(object);
    if (!table) throw new SnmpError('notWritable');
    if (binding.type !== object.type) throw new SnmpError('wrongType');
    const index = suffix(binding.oid, object.oid);
    const column = table.spec.columns[object.name];
    let value: unknown;
    try {
      value = (column?.syntax ?? rowStatus).decode(binding.value);
    } catch (error) {
      if (!(error instanceof SnmpError)) throw error;
      table.behaviour.refused?.(index, object.name, error);
      throw new SnmpError(error.status, `${object.name} ${error.message}`);
    }
    const keys = decodeIndex(table.spec.index, index);
    if (!keys) throw new SnmpError('noCreation', `the name does not fit the index of ${table.spec.name}`);
    const rows = rowsOf(edits, table);
    const edit: RowEdit = rows.get(index) ?? { index, keys, values: {}, written: new Map(), action: 'otherColumn' };
    rows.set(index, edit);
    edit.written.set(object.name, position);
    if (column) edit.values[object.name] = value;
    else edit.action = value as RowAction;
  }
}
