import { rowStatus } from '../agent/row-status.js';
import { Names } from '../config/names/names.js';
import { DISMAND_MIB } from '../mibs/dismand/oids.js';
import { mteObjectsTable } from '../mibs/event/tables.js';
import { expObjectTable } from '../mibs/expression/tables.js';
import { messageOf, SnmpError } from '../snmp/errors.js';
import { concat, fromArcs, type Oid, suffix, toArcs } from '../snmp/oid.js';
import type { Binding, Datum } from '../snmp/value.js';
import type { Manager } from './manager.js';
import { columnsOf, creation, destruction, type RuleRow, statusOid } from './rule-rows.js';

/** A row as the agent has it. */
interface Found extends RuleRow {
  readonly active: boolean;
}

export interface Tally {
  created: number;
  replaced: number;
  removed: number;
  unchanged: number;
}

/** Agents differ in how far they pad BITS, and in some defaults, so a column that the file leaves out may also be zero. */
const trimmed = (datum: Datum | undefined): unknown => (typeof datum === 'string' ? datum.replace(/\0+$/, '') : datum);

function isAsWanted(wanted: RuleRow, found: Found): boolean {
  const [wants, has] = [wanted, found].map(({ bindings }) => new Map(bindings.map(({ oid, value }) => [oid, value])));
  const agrees = columnsOf(wanted).every(({ oid, column }) => {
    const value = trimmed(has?.get(oid));
    if (wants?.has(oid)) return value === trimmed(wants.get(oid));
    return !value || (column.initial !== undefined && value === trimmed(column.syntax.encode(column.initial)));
  });
  return agrees && found.active;
}

/** Makes an agent's rows those of a file. If any step fails, all are taken back. */
export class Reconciler {
  readonly tally: Tally = { created: 0, replaced: 0, removed: 0, unchanged: 0 };
  /** For each row that was touched, what was there before. */
  readonly #undo: { readonly row: RuleRow; readonly before: Found | undefined }[] = [];

  constructor(private readonly manager: Manager) {}

  async run(rows: readonly RuleRow[], remove: boolean): Promise<void> {
    try {
      for (const row of await this.#strays(rows)) await this.#remove(row);
      for (const row of remove ? rows.toReversed() : rows) await (remove ? this.#remove(row) : this.#ensure(row));
    } catch (error) {
      const outcome = await this.#takeBack().then(
        () => 'nothing was changed',
        (second: unknown) => `the changes could not all be taken back (${messageOf(second)}); apply again`,
      );
      throw Object.assign(error as Error, { message: `${messageOf(error)}; ${outcome}` });
    }
  }

  async #find(row: RuleRow): Promise<Found | undefined> {
    const names = [statusOid(row), ...columnsOf(row).map(({ oid }) => oid)];
    const [state, ...columns] = await this.manager.read(names.map((oid) => ({ oid, wildcard: false })));
    return state?.[0] && { ...row, bindings: columns.flat(), active: state[0].value === rowStatus.encode('active') };
  }

  /** Rows that are left over where a payload or an expression has fewer objects than it had. */
  async #strays(rows: readonly RuleRow[]): Promise<RuleRow[]> {
    const members = rows.filter(({ spec }) => spec === mteObjectsTable || spec === expObjectTable);
    const wanted = new Set(members.map(statusOid));
    const lists = members
      .filter(({ index }) => toArcs(index).at(-1) === 1)
      .map((row) => ({ ...row, index: fromArcs(toArcs(row.index).slice(0, -1)) }));
    const found = await this.manager.read(lists.map((list) => ({ oid: statusOid(list), wildcard: true })));
    const indexOf = (list: RuleRow, name: Oid): Oid => concat(list.index, suffix(name, statusOid(list)));
    return lists.flatMap((list, at) =>
      (found[at] ?? [])
        .filter(({ oid }) => !wanted.has(oid))
        .map(({ oid }) => ({ ...list, index: indexOf(list, oid) })),
    );
  }

  async #ensure(row: RuleRow): Promise<void> {
    const before = await this.#find(row);
    if (before && isAsWanted(row, before)) {
      this.tally.unchanged++;
      return;
    }
    await this.#rememberObjects(row, before);
    this.#undo.push({ row, before });
    await this.#send(row, [...(before ? destruction(row) : []), ...creation(row)]);
    this.tally[before ? 'replaced' : 'created']++;
  }

  async #remove(row: RuleRow): Promise<void> {
    const before = await this.#find(row);
    if (!before) return;
    this.#undo.push({ row, before });
    await this.#send(row, destruction(row));
    this.tally.removed++;
  }

  /** An expression takes its objects with it when it is destroyed. */
  async #rememberObjects(row: RuleRow, before: Found | undefined): Promise<void> {
    if (!before || row.spec.name !== 'expExpressionTable') return;
    const list = { ...row, spec: expObjectTable };
    const [objects = []] = await this.manager.read([{ oid: statusOid(list), wildcard: true }]);
    for (const { oid } of objects)
      await this.#remove({ ...list, index: concat(row.index, suffix(oid, statusOid(list))) });
  }

  async #takeBack(): Promise<void> {
    for (const { row, before } of this.#undo.toReversed()) {
      const now = await this.#find(row);
      if (
        before &&
        now &&
        now.active === before.active &&
        JSON.stringify(now.bindings) === JSON.stringify(before.bindings)
      )
        continue;
      await this.#send(row, [...(now ? destruction(row) : []), ...(before ? creation(before, before.active) : [])]);
    }
  }

  async #send({ where }: RuleRow, steps: readonly Binding[][]): Promise<void> {
    for (const bindings of steps) {
      await this.manager.set(bindings).catch((error: unknown) => {
        if (!(error instanceof SnmpError)) throw error;
        const name = (bindings[error.index - 1] ?? bindings[0])?.oid as Oid;
        const hint = name.startsWith(DISMAND_MIB) && error.status !== 'noAccess' ? ' (only dismand has it)' : '';
        throw new Error(
          `${where}: the agent answers ${error.status} for ${new Names().nameOf(name).split('.')[0]}${hint}`,
        );
      });
    }
  }
}
