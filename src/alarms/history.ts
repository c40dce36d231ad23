import type { Engine } from '../agent/engine.js';
import { Fifo } from '../base/fifo.js';
import { OrderedMap } from '../base/ordered-map.js';
import type { Targets } from '../fleet/targets/targets.js';
import { DISMAND_OBJECTS } from '../smi/dismand-oids.js';
import { child, concat, dotted, type Oid, oid } from '../snmp/oid.js';
import type { Octets } from '../snmp/value.js';
import { serialKey } from '../store/store.js';
import { dateAndTime } from '../tables/date-and-time.js';
import { type ReadOnlyColumn, readOnlyTable, shown } from '../tables/objects.js';
import { labels, octetString, type Syntax, truthValue, UINT32_MAX } from '../tables/syntax.js';
import { sized } from '../tables/table-index.js';
import type { Ack, Acks } from './acks.js';
import { type Alarm, type Ending, type News, revealedBy, type Severity } from './alarm.js';
import { severitySyntax, textSyntax } from './alarm-table.js';
import type { Alarms } from './alarms.js';

export const MAX_HISTORY = 20_000;
const MAX_HISTORY_AGE_MS = 31 * 86_400_000;
const PRUNE_MS = 3_600_000;

export const DISMAND_HISTORY_ENTRY = child(DISMAND_OBJECTS, 15, 1);

/** An alarm that has ended, as it is stored. Times are on the wall clock. */
export interface Ended {
  readonly number: number;
  readonly id: string;
  readonly state: Ending;
  /** With the dotted instance, what it was about, for a merge of two states. */
  readonly source: string;
  readonly instance: string;
  readonly owner: Octets;
  readonly rule: Octets;
  readonly target: Octets;
  readonly address: string;
  readonly label: string;
  readonly severity: Severity;
  /** As its end was told. */
  readonly value: string;
  readonly text: string;
  /** What it said while it stood, where that differs. */
  readonly standingText?: string | undefined;
  readonly since: number;
  readonly at: number;
  readonly labels: Readonly<Record<string, string>>;
  readonly isUntold?: boolean | undefined;
  readonly ack?: Ack | undefined;
  /** Dotted: what was tested, and then the other objects that its words give away. */
  readonly objects: readonly string[];
}

const indexOf = ({ owner, rule, number }: Ended): Oid =>
  child(concat(sized(owner), sized(rule)), ((number - 1) % UINT32_MAX) + 1);

/** A reader sees the column only if the view holds the object tested or, for words, all that they give away. */
function guarded<T>(id: number, syntax: Syntax<T>, read: (ended: Ended) => T, isWords = false): ReadOnlyColumn<Ended> {
  return shown(id, syntax, (ended: Ended, { view }) =>
    ended.objects.slice(0, isWords ? undefined : 1).every((name) => view.contains(oid(name))) ? read(ended) : undefined,
  );
}

/** dismandHistoryTable. */
export class History {
  readonly rows = new OrderedMap<Oid, Ended>();
  /** Oldest first. */
  readonly #order = new Fifo<Ended>();
  #lastNumber = 0;

  /** `stored` is the store's `history` space. */
  constructor(
    private readonly engine: Engine,
    private readonly targets: Targets,
    alarms: Alarms,
    acks: Acks,
    stored: ReadonlyMap<string, string>,
  ) {
    for (const key of [...stored.keys()].sort()) this.#list(JSON.parse(stored.get(key) as string) as Ended);
    alarms.onEnd = (news, standing) => {
      this.#add(news, standing, acks.of(standing.id));
      acks.forget(standing.id);
    };
    engine.scheduler.every(Math.ceil(engine.clock.now()), PRUNE_MS, () => this.#prune());
    engine.database.registry.add(
      readOnlyTable(DISMAND_HISTORY_ENTRY, this.rows, {
        dismandHistoryEnded: guarded(2, dateAndTime, ({ at }) => at),
        dismandHistoryEnding: guarded(3, labels('recovered', 'withdrawn'), ({ state }) => state),
        dismandHistorySince: guarded(4, dateAndTime, ({ since }) => since),
        dismandHistoryId: guarded(5, textSyntax, ({ id }) => id),
        dismandHistorySeverity: guarded(6, severitySyntax, ({ severity }) => severity),
        dismandHistoryTarget: guarded(7, octetString(), ({ target }) => target),
        dismandHistoryAddress: guarded(8, textSyntax, ({ address }) => address),
        dismandHistoryTargetLabels: guarded(9, textSyntax, (ended) => JSON.stringify(ended.labels)),
        dismandHistoryTold: guarded(10, truthValue, ({ isUntold }) => !isUntold),
        dismandHistoryLabel: guarded(11, textSyntax, ({ label }) => label, true),
        dismandHistoryValue: guarded(12, textSyntax, ({ value }) => value, true),
        dismandHistoryText: guarded(13, textSyntax, ({ text }) => text, true),
        dismandHistoryStandingText: guarded(14, textSyntax, ({ text, standingText = text }) => standingText, true),
        dismandHistoryAcknowledged: guarded(15, truthValue, ({ ack }) => ack !== undefined),
        dismandHistoryAckBy: guarded(16, textSyntax, ({ ack }) => ack?.who ?? '', true),
        dismandHistoryAckComment: guarded(17, textSyntax, ({ ack }) => ack?.comment ?? '', true),
      }),
    );
  }

  newestFirst(): Ended[] {
    return this.#order.last(this.#order.size).reverse();
  }

  #add({ state, alarm, at }: News, standing: Alarm, ack: Ack | undefined): void {
    const { id, owner, rule, target, address, label, severity, value, text, since, isUntold } = alarm;
    const ended: Ended = {
      number: this.#lastNumber + 1,
      id,
      state: state as Ending,
      source: alarm.source,
      instance: dotted(alarm.instance),
      owner,
      rule,
      target,
      address,
      label,
      severity,
      value,
      text,
      standingText: standing.text === text ? undefined : standing.text,
      since,
      at,
      labels: this.targets.labelsOf(target),
      isUntold,
      ack,
      objects: [...new Set([...revealedBy(alarm), ...revealedBy(standing)])].map(dotted),
    };
    this.#list(ended);
    this.engine.journal.write({ space: 'history', key: serialKey(ended.number), value: JSON.stringify(ended) });
    this.#prune();
  }

  #list(ended: Ended): void {
    this.#lastNumber = ended.number;
    this.#order.push(ended);
    this.rows.set(indexOf(ended), ended);
  }

  #prune(): void {
    const { clock, journal } = this.engine;
    for (let oldest = this.#order.at(0); oldest; oldest = this.#order.at(0)) {
      if (this.#order.size <= MAX_HISTORY && clock.wall() - oldest.at <= MAX_HISTORY_AGE_MS) return;
      this.#order.shift();
      this.rows.delete(indexOf(oldest));
      journal.write({ space: 'history', key: serialKey(oldest.number), value: undefined });
    }
  }
}
