import { mteEventTable, mteObjectsTable, mteTriggerTable } from '../../mibs/event/tables.js';
import { expObjectTable } from '../../mibs/expression/tables.js';
import { schedTable } from '../../mibs/schedule/tables.js';
import { DISMAND_MIB } from '../../smi/dismand-oids.js';
import { Names } from '../../smi/names.js';
import { messageOf, SnmpError } from '../../snmp/errors.js';
import { concat, fromArcs, type Oid, suffix, toArcs, ZERO_DOT_ZERO } from '../../snmp/oid.js';
import { type Binding, toText } from '../../snmp/value.js';
import { rowStatus } from '../../tables/row-status.js';
import { encodeIndex } from '../../tables/table-index.js';
import { columnOid, type TableSpec } from '../../tables/table-spec.js';
import type { Manager } from '../manager.js';
import { printable } from '../terminal.js';
import { descriptionOf, isFromFile, isFromLine, ownerPrefix, type Source, sortOut } from './applied-schedules.js';
import {
  columnsOf,
  creation,
  destruction,
  type RuleRow,
  replacement,
  statusOid,
  trimmed,
  valueIn,
} from './rule-rows.js';

/** A row as the agent has it. */
interface Found extends RuleRow {
  readonly active: boolean;
}

interface Tally {
  created: number;
  replaced: number;
  removed: number;
  unchanged: number;
}

/** Agents differ in some defaults, so a column that the file leaves out may also be zero. */
function isAsWanted(wanted: RuleRow, found: Found): boolean {
  const agrees = columnsOf(wanted).every(({ oid, column: { syntax, initial } }) => {
    const [wants, value] = [valueIn(wanted, oid), trimmed(valueIn(found, oid))];
    // A schedule's name stands for its line. Its description adds only the file, which is no reason to start it anew.
    if (wants) return wants === descriptionOf(wanted) || value === trimmed(wants);
    if (!value || value === ZERO_DOT_ZERO) return true;
    return initial !== undefined && value === trimmed({ type: syntax.type, value: syntax.encode(initial) });
  });
  return agrees && found.active;
}

/** The columns in which a rule names its payload. */
const PAYLOAD_COLUMNS = new Map<TableSpec, number | Oid>([
  [mteTriggerTable, mteTriggerTable.columns.mteTriggerObjects.id],
  [mteEventTable, mteEventTable.columns.mteEventNotificationObjects.id],
]);

/** Makes an agent's rows those of a file. If any step fails, all are taken back. */
export class Reconciler {
  readonly tally: Tally = { created: 0, replaced: 0, removed: 0, unchanged: 0 };
  /** Schedules that stay on the agent, though they may be earlier forms of the file's lines. */
  left: readonly RuleRow[] = [];
  /** For each row that was touched, what was there before. */
  readonly #undo: { readonly row: RuleRow; readonly before: Found | undefined }[] = [];

  constructor(
    private readonly manager: Manager,
    private readonly source: Source,
  ) {}

  async run(rows: readonly RuleRow[], remove: boolean): Promise<void> {
    const schedules = rows.filter(({ spec }) => spec === schedTable);
    const present = await this.#schedules();
    try {
      const { replaced, left } = sortOut(schedules, present, this.source);
      if (!remove) this.left = left;
      const outdated = remove ? present.filter((row) => isFromFile(row, this.source)) : replaced;
      for (const row of [...outdated, ...(await this.#strays(rows))]) await this.#remove(row);
      for (const row of remove ? rows.toReversed() : rows) await (remove ? this.#remove(row) : this.#ensure(row));
    } catch (error) {
      const outcome = await this.#takeBack().then(
        () => 'nothing was changed',
        (second: unknown) => `the changes could not all be taken back (${messageOf(second)}); apply again`,
      );
      throw Object.assign(error as Error, { message: `${messageOf(error)}; ${outcome}` });
    }
    if (!remove && this.source.mark) await this.#adopt(schedules, present);
  }

  /** The owner's schedules that lines have made. */
  async #schedules(): Promise<Found[]> {
    const list: RuleRow = {
      spec: schedTable,
      index: ownerPrefix(this.source),
      bindings: [],
      where: 'an earlier schedule',
    };
    const [states = []] = await this.manager.read([{ oid: statusOid(list), wildcard: true }]);
    const found: Found[] = [];
    for (const { oid } of states) {
      const index = concat(list.index, suffix(oid, statusOid(list)));
      const row = isFromLine(index) && (await this.#find({ ...list, index }));
      if (row) found.push(row);
    }
    return found;
  }

  /** Marks the schedules that were there already as this file's, so that its next edit finds them. */
  async #adopt(schedules: readonly RuleRow[], present: readonly RuleRow[]): Promise<void> {
    const unmarked = new Set(present.filter((row) => !isFromFile(row, this.source)).map(({ index }) => index));
    for (const row of schedules) {
      const description = descriptionOf(row);
      if (description && unmarked.has(row.index)) await this.#send(row, [[description]]);
    }
  }

  /** The payloads that the agent's rules have, where their lines have none any more. */
  async #droppedPayloads(rows: readonly RuleRow[]): Promise<RuleRow[]> {
    const bare = rows.flatMap((row) => {
      const id = PAYLOAD_COLUMNS.get(row.spec);
      const oid = id === undefined ? undefined : concat(columnOid(row.spec.entry, id), row.index);
      return oid && !valueIn(row, oid)?.value ? [{ row, oid }] : [];
    });
    const found = await this.manager.read(bare.map(({ oid }) => ({ oid, wildcard: false })));
    return bare.flatMap(({ row }, at) => {
      const group = String(found[at]?.[0]?.value);
      if (!/^_objects-[0-9a-f]{16}$/.test(group)) return [];
      const index = encodeIndex(mteObjectsTable.index.slice(0, 2), [this.source.owner, group]);
      return [{ ...row, spec: mteObjectsTable, index }];
    });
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
    lists.push(...(await this.#droppedPayloads(rows)));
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
    await this.#send(row, before ? replacement(row) : creation(row));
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
      if (before) await this.#send(row, (now ? replacement : creation)(before, before.active));
      else if (now) await this.#send(row, destruction(row));
    }
  }

  async #send({ where }: RuleRow, steps: readonly Binding[][]): Promise<void> {
    for (const bindings of steps) {
      await this.manager.set(bindings).catch(async (error: unknown) => {
        if (!(error instanceof SnmpError)) throw error;
        const name = (bindings[error.index - 1] ?? bindings[0])?.oid as Oid;
        throw new Error(`${where}: the agent answers ${error.status} for ${await this.#explain(name, error)}`);
      });
    }
  }

  /** The column that was refused, and the likely reason. */
  async #explain(name: Oid, { status }: SnmpError): Promise<string> {
    const names = new Names();
    const [column = ''] = names.nameOf(name).split('.');
    if (column === 'dismandRuleText' && status === 'wrongValue') {
      const query = { oid: names.resolve('dismandRuleLastError.0').oid, wildcard: false };
      const reason = (await this.manager.read([query]).catch(() => []))[0]?.[0]?.value;
      const age = /unknown clause "(of|let|except)"/.test(String(reason))
        ? '; that clause needs a dismand later than 0.2.0'
        : '';
      return reason ? `${column} (${printable(toText(String(reason)))}${age})` : column;
    }
    if (!name.startsWith(DISMAND_MIB) || status === 'noAccess') return column;
    return `${column} (only dismand has it${column.startsWith('dismandRule') ? ', in releases after 0.1.0' : ''})`;
  }
}
