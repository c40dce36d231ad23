import type { Logger } from 'pino';
import { messageOf, SnmpError } from '../snmp/errors.js';
import { dotted } from '../snmp/oid.js';
import type { Binding } from '../snmp/value.js';
import type { Store, Write } from '../store/store.js';
import type { View } from './access.js';
import { addConfigRows, difference, type WrittenRow } from './config-rows.js';
import type { MibObject } from './objects.js';
import { Registry } from './registry.js';
import type { Author } from './row-edit.js';
import { parseRow } from './stored-rows.js';
import { isOff, isSwitchKey, leftOff, SWITCH_SPACE, switchKey } from './switches.js';
import { type Behaviour, Table } from './table.js';
import type { Columns, Row, TableSpec } from './table-spec.js';
import { Transaction } from './transaction.js';

const MAX_WAITING_SETS = 10_000;

/** A transaction that has passed its checks, and keeps all others waiting until it is released. */
export interface HeldTransaction {
  commit(): Promise<void>;
  undo(): Promise<void>;
  /** Applies it, if it was committed and not undone. */
  release(): void;
}

/** All that the agent serves, and the queue of the transactions that change it. */
export class Database {
  readonly registry = new Registry();
  /** Counts the transactions that were applied. */
  version = 0;
  readonly #tables = new Map<string, Table>();
  readonly #tableOf = new Map<MibObject, Table>();
  #queue: Promise<unknown> = Promise.resolve();
  #waiting = 0;
  #configRows: readonly WrittenRow[] = [];

  constructor(
    private readonly store: Store,
    private readonly log: Logger,
  ) {}

  table<C extends Columns>(spec: TableSpec<C>, behaviour: Behaviour<C> = {}): Table<C> {
    const table = new Table(spec, behaviour);
    const objects = table.objects();
    this.#tables.set(spec.name, table);
    for (const object of objects) this.#tableOf.set(object, table);
    this.registry.add(objects);
    return table;
  }

  /** Brings in the stored rows and then the config file's, which the MIBs see as one transaction. */
  async load(configRows: readonly WrittenRow[]): Promise<void> {
    const transaction = new Transaction(this.registry, this.#tableOf);
    for (const [key, text] of await this.store.read('rows')) this.#restore(transaction, key, text);
    const off = new Set([...(await this.store.read(SWITCH_SPACE)).keys()].filter(isSwitchKey));
    this.#configure(transaction, configRows, off);
    await this.#forgetSwitches(off, configRows);
    this.#apply(transaction);
    this.#configRows = configRows;
  }

  /** Replaces the config file's rows, all or none. A stored row that one of them hid comes back. */
  reload(configRows: readonly WrittenRow[]): Promise<void> {
    return this.#enqueue(async () => {
      const transaction = new Transaction(this.registry, this.#tableOf);
      const { gone, fresh } = difference(this.#configRows, configRows);
      const stored = gone.length > 0 ? await this.store.read('rows') : undefined;
      for (const { table: name, index } of gone) {
        const table = this.#tables.get(name) as Table;
        const key = `${name}/${dotted(index)}`;
        const text = stored?.get(key);
        if (text === undefined) transaction.put(table, index, table.spec.status ? undefined : table.blankRow(index));
        else this.#restore(transaction, key, text);
      }
      const off = new Set(this.switchedOff().map(({ table, row }) => switchKey(table, row.index)));
      this.#configure(transaction, fresh, off);
      await this.#forgetSwitches(off, configRows);
      this.#apply(transaction);
      this.#configRows = configRows;
    });
  }

  /** The rows that the config file switches on, and that a SET has switched off. */
  switchedOff(): { table: string; row: Row }[] {
    return this.#configRows.flatMap((line) => {
      const { spec, rows } = this.#tables.get(line.table) as Table;
      const row = rows.get(line.index);
      const isSwitched = row && isOff(spec, row) && leftOff(spec, line) !== line;
      return isSwitched ? [{ table: line.table, row }] : [];
    });
  }

  /** Resolves once the change is durable and in effect; rejects with an SnmpError. */
  set(bindings: readonly Binding[], author: Author, view: View): Promise<void> {
    return this.transact((transaction) => transaction.set(bindings, author, view));
  }

  transact(build: (transaction: Transaction) => void): Promise<void> {
    return this.#enqueue(() => this.#run(build));
  }

  async #enqueue(work: () => Promise<void>): Promise<void> {
    if (this.#waiting >= MAX_WAITING_SETS) throw new SnmpError('resourceUnavailable', 'too many SETs are waiting', 1);
    const done = this.#queue.then(work);
    this.#waiting++;
    this.#queue = done.catch(() => undefined).then(() => this.#waiting--);
    return done;
  }

  /** Resolves when the transactions that are waiting now have ended. */
  async drained(): Promise<void> {
    await this.#queue;
  }

  /** For a SET that spans other agents, and so comes in phases. */
  hold(build: (transaction: Transaction) => void): Promise<HeldTransaction> {
    return new Promise((resolve, reject) => {
      this.#enqueue(async () => {
        const transaction = this.#checked(build);
        let stored = Promise.resolve(false);
        const step = async (writes: Write[], isStored: boolean): Promise<void> => {
          const done = this.#commit(writes, isStored ? 'commitFailed' : 'undoFailed');
          stored = done.then(
            () => isStored,
            () => !isStored,
          );
          return done;
        };
        await new Promise<void>((release) => {
          const undo = async (): Promise<void> => ((await stored) ? step(transaction.undoWrites(), false) : undefined);
          resolve({ commit: () => step(transaction.writes(), true), undo, release });
        });
        if (await stored) this.#apply(transaction);
      }).catch(reject);
    });
  }

  async #run(build: (transaction: Transaction) => void): Promise<void> {
    const transaction = this.#checked(build);
    await this.#commit(transaction.writes(), 'commitFailed');
    this.#apply(transaction);
  }

  #checked(build: (transaction: Transaction) => void): Transaction {
    const transaction = new Transaction(this.registry, this.#tableOf);
    build(transaction);
    transaction.check();
    return transaction;
  }

  async #commit(writes: readonly Write[], otherwise: 'commitFailed' | 'undoFailed'): Promise<void> {
    try {
      if (writes.length > 0) await this.store.commit(writes);
    } catch (error) {
      this.log.error({ cause: messageOf(error) }, `a SET got ${otherwise} because the store failed`);
      throw new SnmpError(otherwise, messageOf(error), otherwise === 'commitFailed' ? 1 : 0);
    }
  }

  #apply(transaction: Transaction): void {
    this.version++;
    transaction.apply((err) => this.log.error({ err }, 'a row was changed, but its MIB could not act on it'));
  }

  #restore(transaction: Transaction, key: string, text: string): void {
    const [name = '', index = ''] = key.split('/');
    try {
      const table = this.#tables.get(name);
      if (!table) throw new Error('this release has no such table');
      const row = parseRow(table, index, text);
      transaction.put(table, row.index, row);
    } catch (error) {
      // A JSON error quotes the text, which may hold a community.
      const cause = error instanceof SyntaxError ? 'it is damaged' : messageOf(error);
      throw new Error(`the stored row ${key} cannot be read: ${cause}`);
    }
  }

  #configure(transaction: Transaction, rows: readonly WrittenRow[], off: ReadonlySet<string>): void {
    const staysOff = new Set(rows.filter(({ table, index }) => off.size > 0 && off.has(switchKey(table, index))));
    const switched = rows.map((row) =>
      staysOff.has(row) ? leftOff((this.#tables.get(row.table) as Table).spec, row) : row,
    );
    for (const where of addConfigRows(transaction, this.#tables, switched))
      this.log.warn(`${where}: this line hides a stored row of the same name`);
    for (const { where } of staysOff) this.log.warn(`${where}: this line was switched off by SET, and stays off`);
  }

  /** A line that is removed takes its switch with it, so that it is on if it comes back. */
  async #forgetSwitches(off: ReadonlySet<string>, rows: readonly WrittenRow[]): Promise<void> {
    if (off.size === 0) return;
    const kept = new Set(rows.map(({ table, index }) => switchKey(table, index)));
    const gone = [...off].filter((key) => !kept.has(key));
    if (gone.length > 0) await this.store.commit(gone.map((key) => ({ space: SWITCH_SPACE, key, value: undefined })));
  }
}
