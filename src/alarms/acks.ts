import type { Engine } from '../agent/engine.js';
import { tagColumn, tagRefusal } from '../fleet/tag-rights.js';
import type { Targets } from '../fleet/targets/targets.js';
import { plainLine } from '../smi/plain-line.js';
import type { Oid } from '../snmp/oid.js';
import { type Octets, toOctets, toText } from '../snmp/value.js';
import { SecurityModel, type Writers } from '../tables/access.js';
import { dateAndTime } from '../tables/date-and-time.js';
import { readOnlyTable, shown } from '../tables/objects.js';
import { amend, type ChangeOf, type PendingRows, refusal, type TableOf } from '../tables/table.js';
import { sized } from '../tables/table-index.js';
import type { RowOf, ValuesOf } from '../tables/table-spec.js';
import { dismandAckRequestTable, dismandAckTable, MAX_COMMENT_OCTETS, MAX_WHO_OCTETS } from './ack-tables.js';
import type { Alarm } from './alarm.js';
import type { Alarms } from './alarms.js';
import { EVERY_TARGET } from './silence-table.js';

type AckRow = RowOf<typeof dismandAckTable>;

/** Somebody has taken an alarm on. */
export interface Ack {
  readonly who: string;
  readonly comment: string;
  /** On the wall clock. */
  readonly at: number;
}

const indexOf = (id: string): Oid => sized(toOctets(id));
const idOf = ({ keys }: AckRow): string => String(keys[0]);
const shownText = (octets: Octets): string => plainLine(toText(octets));

/** A community is a secret, so only a user has a name. */
const userOf = (writers: Writers): Octets =>
  writers.findLast(({ securityModel }) => securityModel === SecurityModel.usm)?.securityName ?? '';

const ackOf = ({ values, writers }: AckRow): Ack => ({
  who: shownText(values.dismandAckBy || userOf(writers)),
  comment: shownText(values.dismandAckComment),
  at: values.at,
});

/** dismandAckTable, and the requests that fill it. */
export class Acks {
  readonly table: TableOf<typeof dismandAckTable>;
  /** Hears that an alarm is acknowledged, or no longer. Not of one that ends. */
  onChange: (alarm: Alarm, ack: Ack | undefined) => void = () => undefined;
  /** The rows whose alarms have ended. */
  readonly #over = new Set<Oid>();
  #isSweeping = false;

  constructor(
    private readonly engine: Engine,
    private readonly targets: Targets,
    private readonly alarms: Alarms,
  ) {
    const { database } = engine;
    alarms.quiet.isAcknowledged = (id) => this.of(id) !== undefined;
    this.table = database.table(dismandAckTable, {
      check: (change) => this.#check(change),
      changed: (change) => this.#changed(change),
    });
    database.table(dismandAckRequestTable, { check: (change, pending) => this.#request(change, pending) });
    database.registry.add(
      readOnlyTable(dismandAckTable.entry, this.table.rows, {
        dismandAckTime: shown(5, dateAndTime, ({ values }) => values.at),
      }),
    );
  }

  of(id: string): Ack | undefined {
    const row = this.table.rows.size > 0 ? this.table.active(indexOf(id)) : undefined;
    return row && this.#mayWrite(row) ? ackOf(row) : undefined;
  }

  /** Resolves once it is stored. Rejects with an SnmpError if no such alarm stands. */
  async acknowledge(id: string, who: string, comment: string): Promise<void> {
    const [by, why] = [toOctets(who), toOctets(comment)];
    if (why.length > MAX_COMMENT_OCTETS) throw new Error(`a comment has ${MAX_COMMENT_OCTETS} bytes at most`);
    if (by.length > MAX_WHO_OCTETS) throw new Error(`a name has ${MAX_WHO_OCTETS} bytes at most`);
    const row = this.#row(id, by, why, []);
    await this.engine.database.transact((transaction) => transaction.put(this.table, row.index, row));
  }

  /** Takes it back, if there is one. */
  end(id: string): Promise<void> {
    return this.engine.database.transact((transaction) => transaction.remove(this.table, indexOf(id)));
  }

  /** For an alarm that has ended. Many go in one transaction. */
  forget(id: string): void {
    if (this.table.rows.size === 0 || !this.table.rows.has(indexOf(id))) return;
    this.#over.add(indexOf(id));
    if (this.#isSweeping) return;
    this.#isSweeping = true;
    this.engine.scheduler.after(0, () => {
      this.#isSweeping = false;
      const over = [...this.#over];
      this.#over.clear();
      this.engine.database
        .transact((transaction) => {
          for (const index of over) transaction.remove(this.table, index);
        })
        // The store has said why it fails. The rows do no harm, and go with the next.
        .catch(() => {
          for (const index of over) this.#over.add(index);
        });
    });
  }

  /** Whoever has lost the right to make it no longer keeps others from being reminded. */
  #mayWrite({ index, writers }: Pick<AckRow, 'index' | 'writers'>): boolean {
    return !tagRefusal(this.engine.access, tagColumn(dismandAckTable, 'dismandAckComment', index), writers);
  }

  #row(id: string, dismandAckBy: Octets, dismandAckComment: Octets, writers: Writers): AckRow {
    return { ...this.table.blankRow(indexOf(id)), values: { dismandAckBy, dismandAckComment, at: 0 }, writers };
  }

  #check(change: ChangeOf<typeof dismandAckTable>): void {
    if (!change.after) return;
    if (!this.alarms.get(idOf(change.after))) throw refusal(change, 'inconsistentName', 'no such alarm stands');
    amend(change, { at: Math.round(this.engine.clock.wall()) });
  }

  #chosen(values: ValuesOf<typeof dismandAckRequestTable>): Alarm[] {
    const { dismandAckRequestTag: tag, dismandAckRequestRule: rule, dismandAckRequestAlarmId: id } = values;
    const label = shownText(values.dismandAckRequestLabel);
    return this.alarms.standing
      .valuesArray()
      .filter(
        (alarm) =>
          ['', alarm.id].includes(id) &&
          ['', alarm.rule].includes(rule) &&
          ['', alarm.label].includes(label) &&
          (tag === EVERY_TARGET || this.targets.chooses(tag, alarm.target)),
      );
  }

  #request(change: ChangeOf<typeof dismandAckRequestTable>, pending: PendingRows): void {
    if (!change.after) return;
    const { values, writers, status } = change.after;
    if (status !== 'active') throw refusal(change, 'wrongValue', 'a request is made with createAndGo');
    const isEnd = values.dismandAckRequestAction === 'end';
    const rows = this.#chosen(values)
      .map(({ id }) => this.#row(id, values.dismandAckRequestBy, values.dismandAckRequestComment, writers))
      .filter(({ index }) => !isEnd || pending.row(this.table, index));
    if (rows.length === 0) throw refusal(change, 'inconsistentValue', 'no such alarm stands');
    if (!rows.every((row) => this.#mayWrite(row))) throw refusal(change, 'noAccess', 'it writes dismandAckTable');
    for (const row of rows) pending.put(this.table, row.index, isEnd ? undefined : row);
    change.after = undefined;
  }

  #changed({ before, after }: ChangeOf<typeof dismandAckTable>): void {
    const id = idOf((after ?? before) as AckRow);
    const alarm = this.alarms.get(id);
    // It ended while the row was being stored, or just before a kill.
    if (!alarm) this.forget(id);
    if (!alarm || !this.alarms.isStarted) return;
    const [was, ack] = [before, after].map((row) => (row?.status === 'active' ? ackOf(row) : undefined));
    if (was?.who === ack?.who && was?.comment === ack?.comment) return;
    const fields = { rule: toText(alarm.rule), target: toText(alarm.target), label: alarm.label, id };
    if (ack) this.engine.log.info({ ...fields, by: ack.who, comment: ack.comment }, 'an alarm is acknowledged');
    else this.engine.log.info(fields, 'an alarm is no longer acknowledged');
    this.onChange(alarm, ack);
  }
}
