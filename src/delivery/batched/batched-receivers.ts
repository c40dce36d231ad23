// Webhooks and mail: the receivers that get alarms in batches, through the outbox.

import type { Engine } from '../../agent/engine.js';
import type { Ack } from '../../alarms/acks.js';
import type { Alarm, News } from '../../alarms/alarm.js';
import { type AlarmJson, alarmJson, type LinkTo } from '../../alarms/alarm-json.js';
import type { Alarms } from '../../alarms/alarms.js';
import { isAbout } from '../../alarms/own-trouble.js';
import { rowNameOf } from '../../fleet/targets/row-name.js';
import type { Targets } from '../../fleet/targets/targets.js';
import type { Oid } from '../../snmp/oid.js';
import { type Backlog, type Outbox, REMOVED, type Stamp, warnOfRemoval } from '../outbox.js';
import { ReceiverHealth, type ReceiverKind, type ReceiverReport } from '../receiver-health.js';
import type { ReceiverSettings } from '../receiver-settings.js';
import type { ReceiverGroup } from '../receivers.js';
import { selects } from '../selection.js';
import type { Sender } from '../sender.js';
import { BatchQueue } from './batch-queue.js';
import { channelOf } from './channels.js';
import { isEnd, Ledger } from './ledger.js';
import { type AlarmLetter, Mailbag } from './mailbag.js';
import { type BatchedSettings, ReceiverIds } from './receiver-ids.js';

export interface StoredLetter {
  /** The receiver's id. */
  readonly to: number;
  readonly alarm: AlarmJson;
}

interface Destination extends Backlog {
  readonly bag: Mailbag;
  readonly batches: BatchQueue;
  settings: BatchedSettings;
}

const isBatched = (settings: ReceiverSettings): settings is BatchedSettings => settings.kind !== 'alertmanager';

const kindOf = (settings: BatchedSettings): ReceiverKind =>
  settings.kind === 'webhook' && settings.format !== 'json' ? 'slack' : settings.kind;

export class BatchedReceivers implements ReceiverGroup {
  #destinations = new Map<number, Destination>();
  /** Those that have left the file, for the letters that still turn up for them. */
  readonly #removed = new Map<number, ReceiverHealth>();
  readonly #ids: ReceiverIds;
  readonly #ledger: Ledger;
  #alarms: Alarms | undefined;
  /** The stored letters, which the outbox reads before the ledger is restored. */
  readonly #restored: StoredLetter[] = [];

  constructor(
    private readonly engine: Engine,
    private readonly targets: Targets,
    private readonly outbox: Outbox,
    private readonly sender: Sender,
    private readonly linkTo: LinkTo,
  ) {
    this.#ids = new ReceiverIds(engine.journal);
    this.#ledger = new Ledger(engine.journal);
    outbox.reads('to', (letter: StoredLetter, stamp) => {
      this.#restored.push(letter);
      return () => this.#enqueue(letter, stamp);
    });
  }

  /** Each `configure` brings the receivers up to date with these. */
  follow(alarms: Alarms): void {
    this.#alarms = alarms;
  }

  /** Before the rows are loaded, since that can end alarms. `stored` is the store's `outbox` space. */
  restore(stored: ReadonlyMap<string, string>, settings: readonly ReceiverSettings[]): void {
    this.#ids.restore(stored);
    this.#ledger.restore(stored);
    // Format 2 has only the letters to show what is still to be told, and a merge may bring letters of either side.
    for (const { to, alarm } of this.#restored.splice(0)) {
      this.#ledger.record(alarm, [to], 'maybe');
      if (alarm.state === 'raised') this.#ledger.mark(to, alarm.id, 'maybe');
      this.#ledger.count(to, alarm.id, 1);
    }
    this.#arrange(settings);
  }

  configure(settings: readonly ReceiverSettings[]): void {
    this.#arrange(settings);
    this.#ids.save();
    if (this.#alarms) this.#catchUp(this.#alarms);
  }

  /** The letters are stored in one commit with the alarm. */
  hear(news: News): void {
    const { id } = news.alarm;
    const receivers = isEnd(news) ? this.#ledger.receiversOf(id) : this.#selecting(news.alarm);
    if (receivers.length === 0) return;
    const alarm = this.#wordOf(news);
    this.#ledger.record(alarm, receivers);
    this.#ids.save();
    for (const to of receivers) {
      const destination = this.#destinations.get(to);
      if (!destination) {
        this.#ledger.close(to, id);
        continue;
      }
      // A reminder takes no other letter's room, and adds nothing to what a failing receiver has yet to hear.
      const isIdle = this.outbox.isFull || (destination.health.isFailing && destination.bag.has(id));
      if (news.state === 'reminder' && isIdle) {
        this.#review(destination, id);
        continue;
      }
      this.#post({ to, alarm });
    }
  }

  /** Only for people, and only those who were sent the alarm. */
  hearOfAck(alarm: Alarm, ack: Ack | undefined): void {
    const word = this.#wordOf({ state: 'reminder', alarm, at: this.engine.clock.wall() });
    for (const to of this.#ledger.receiversOf(alarm.id)) {
      const settings = this.#destinations.get(to)?.settings;
      if (!settings || kindOf(settings) === 'webhook') continue;
      this.#post({ to, alarm: { ...word, ack: ack ? { who: ack.who, comment: ack.comment } : false } });
    }
  }

  reports(): ReceiverReport[] {
    return [...this.#destinations.values()].map(({ settings, bag, health }) => ({
      kind: kindOf(settings),
      name: settings.name,
      backlog: bag.size,
      health,
    }));
  }

  stop(): void {
    for (const { batches } of this.#destinations.values()) batches.stop();
  }

  #post(letter: StoredLetter): void {
    this.#ledger.count(letter.to, letter.alarm.id, 1);
    this.outbox.add(letter, (stamp) => this.#enqueue(letter, stamp));
  }

  #selecting(alarm: Alarm): number[] {
    return [...this.#destinations].flatMap(([to, { settings }]) =>
      selects(settings, alarm, this.targets) && !isAbout(alarm, { kind: kindOf(settings), name: settings.name })
        ? [to]
        : [],
    );
  }

  #wordOf(news: News): AlarmJson {
    const { id, target } = news.alarm;
    const isGone = isEnd(news) && !this.targets.addresses.rows.has(rowNameOf(target) as Oid);
    const labels = (isGone && this.#ledger.labelsOf(id)) || this.targets.labelsOf(target);
    const url = this.linkTo(id);
    return { ...alarmJson(news, labels), ...(url && { url }) };
  }

  /** Holds the ledger against the alarms that stand and the receivers of the file. */
  #catchUp(alarms: Alarms): void {
    const ledger = this.#ledger;
    for (const alarm of alarms.standing.values()) {
      if (alarm.isUntold || alarms.quietOf(alarm)) continue;
      const receivers = this.#selecting(alarm);
      if (receivers.length > 0) ledger.record(this.#wordOf({ state: 'raised', alarm, at: alarm.since }), receivers);
    }
    const at = new Date(this.engine.clock.wall()).toISOString();
    for (const id of ledger.ids) {
      const word = ledger.wordOn(id);
      const stands = alarms.get(id) !== undefined;
      // It has ended in the other state of a merge, or while the store took no writes.
      if (word && !stands && !isEnd(word)) ledger.record({ ...word, state: 'withdrawn', at }, []);
      for (const to of ledger.receiversOf(id)) {
        const destination = this.#destinations.get(to);
        if (destination && (word || stands)) this.#review(destination, id);
        else ledger.close(to, id);
      }
    }
  }

  #review({ bag, batches }: Destination, id: string): void {
    bag.review(id);
    if (bag.owes(id)) batches.wake(id);
  }

  #arrange(all: readonly ReceiverSettings[]): void {
    const { names } = this.#ids;
    const lines = this.#ids.assign(all.filter(isBatched));
    for (const [id, name] of names) if (!lines.has(id)) this.#remove(id, name);
    this.#destinations = new Map([...lines].map(([id, settings]) => [id, this.#destination(id, settings)]));
  }

  #destination(id: number, settings: BatchedSettings): Destination {
    const { engine, outbox, sender } = this;
    const known = this.#destinations.get(id);
    const way = { channel: channelOf(settings, known?.batches.channel), waitMs: settings.waitMs };
    if (known) {
      known.settings = settings;
      known.batches.reconfigure(way);
      return known;
    }
    const health = new ReceiverHealth(engine, () => ({ receiver: made.settings.name, kind: kindOf(made.settings) }));
    const bag = new Mailbag(id, this.#ledger, outbox, health);
    const made: Destination = {
      settings,
      health,
      bag,
      size: () => bag.letterCount,
      evict: () => bag.evict(),
      batches: new BatchQueue({ engine, bag, sender, health }, way),
    };
    outbox.backlogs.add(made);
    return made;
  }

  #remove(id: number, receiver: string): void {
    const destination = this.#destinations.get(id);
    const health = new ReceiverHealth(this.engine, () => ({ receiver }));
    this.#removed.set(id, health);
    if (!destination) return;
    this.outbox.backlogs.delete(destination);
    const { bag, batches } = destination;
    batches.stop();
    const letters = Array.from({ length: bag.letterCount }, () => bag.evict() as AlarmLetter);
    if (letters.length === 0) return;
    warnOfRemoval(this.engine, { receiver }, letters.length);
    this.outbox.drop(letters, health, REMOVED);
  }

  #enqueue({ to, alarm }: StoredLetter, { key, createdAt }: Stamp): void {
    const letter = { key, createdAt, alarm };
    const destination = this.#destinations.get(to);
    if (!destination && !this.#removed.has(to)) this.#remove(to, 'one that has left the config file');
    const health = destination?.health ?? (this.#removed.get(to) as ReceiverHealth);
    if (!this.outbox.admits(letter, health)) {
      this.#ledger.count(to, alarm.id, -1);
      if (destination) this.#review(destination, alarm.id);
    } else if (destination) {
      destination.bag.add(letter);
      destination.batches.wake(alarm.id);
    } else this.outbox.drop([letter], health, REMOVED);
  }
}
