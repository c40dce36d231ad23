// Webhooks and mail: the receivers that get alarms in batches, through the outbox.

import type { Engine } from '../../agent/engine.js';
import type { News } from '../../alarms/alarm.js';
import { type AlarmJson, alarmJson, type LinkTo } from '../../alarms/alarm-json.js';
import { rowNameOf } from '../../fleet/targets/row-name.js';
import type { Targets } from '../../fleet/targets/targets.js';
import type { Oid } from '../../snmp/oid.js';
import { type Backlog, type Outbox, REMOVED, type Stamp, warnOfRemoval } from '../outbox.js';
import { ReceiverHealth, type ReceiverKind, type ReceiverReport } from '../receiver-health.js';
import { type ReceiverSettings, selects } from '../receiver-settings.js';
import type { ReceiverGroup } from '../receivers.js';
import type { Sender } from '../sender.js';
import { type Audience, Audiences } from './audiences.js';
import { BatchQueue } from './batch-queue.js';
import { channelOf } from './channels.js';
import { type BatchedSettings, ReceiverIds } from './receiver-ids.js';

export interface StoredLetter {
  /** The receiver's id. */
  readonly to: number;
  readonly alarm: AlarmJson;
}

interface Destination extends Backlog {
  readonly queue: BatchQueue;
  settings: BatchedSettings;
}

const isBatched = (settings: ReceiverSettings): settings is BatchedSettings => settings.kind !== 'alertmanager';

const kindOf = (settings: BatchedSettings): ReceiverKind =>
  settings.kind === 'webhook' && settings.format === 'slack' ? 'slack' : settings.kind;

export class BatchedReceivers implements ReceiverGroup {
  #destinations = new Map<number, Destination>();
  /** Those that have left the file, for the letters that still turn up for them. */
  readonly #removed = new Map<number, ReceiverHealth>();
  readonly #ids: ReceiverIds;
  readonly #audiences: Audiences;

  constructor(
    private readonly engine: Engine,
    private readonly targets: Targets,
    private readonly outbox: Outbox,
    private readonly sender: Sender,
    private readonly linkTo: LinkTo,
  ) {
    this.#ids = new ReceiverIds(engine.journal);
    this.#audiences = new Audiences(engine.journal);
    outbox.reads('to', (letter: StoredLetter, stamp) => () => this.#enqueue(letter, stamp));
  }

  /** Before the rows are loaded, since that can end alarms. `stored` is the store's `outbox` space. */
  restore(stored: ReadonlyMap<string, string>, settings: readonly ReceiverSettings[]): void {
    this.#ids.restore(stored);
    this.#audiences.restore(stored);
    this.#arrange(settings);
  }

  configure(settings: readonly ReceiverSettings[]): void {
    this.#arrange(settings);
    this.#ids.save();
  }

  /** The letters are stored in one commit with the alarm. */
  hear(news: News): void {
    const audience = this.#audienceOf(news);
    const receivers = audience?.receivers.filter((id) => this.#destinations.has(id)) ?? [];
    if (!audience || receivers.length === 0) return;
    const url = this.linkTo(news.alarm.id);
    const alarm = { ...alarmJson(news, audience.labels), ...(url && { url }) };
    this.#ids.save();
    for (const to of receivers) {
      const letter: StoredLetter = { to, alarm };
      this.outbox.add(letter, (stamp) => this.#enqueue(letter, stamp));
    }
  }

  reports(): ReceiverReport[] {
    return [...this.#destinations.values()].map(({ settings, queue, health }) => ({
      kind: kindOf(settings),
      name: settings.name,
      backlog: queue.size,
      health,
    }));
  }

  stop(): void {
    for (const { queue } of this.#destinations.values()) queue.stop();
  }

  #audienceOf({ state, alarm: { id, target, severity } }: News): Audience | undefined {
    if (state === 'recovered' || state === 'withdrawn') {
      const told = this.#audiences.take(id);
      const isThere = told && this.targets.addresses.rows.has(rowNameOf(target) as Oid);
      return isThere ? { ...told, labels: this.targets.labelsOf(target) } : told;
    }
    if (this.#destinations.size === 0) return undefined;
    const tags = [target, ...this.targets.tagsOf(target)];
    const receivers = [...this.#destinations].flatMap(([to, { settings }]) =>
      selects(settings, severity, tags) ? [to] : [],
    );
    const audience = { receivers, labels: this.targets.labelsOf(target) };
    this.#audiences.add(id, audience);
    return audience;
  }

  #arrange(all: readonly ReceiverSettings[]): void {
    const { names } = this.#ids;
    const lines = this.#ids.assign(all.filter(isBatched));
    for (const [id, name] of names) if (!lines.has(id)) this.#remove(id, name);
    this.#destinations = new Map([...lines].map(([id, settings]) => [id, this.#destination(id, settings)]));
  }

  #destination(id: number, settings: BatchedSettings): Destination {
    const { engine, outbox, sender } = this;
    const way = { channel: channelOf(settings), waitMs: settings.waitMs };
    const known = this.#destinations.get(id);
    if (known) {
      known.settings = settings;
      known.queue.reconfigure(way);
      return known;
    }
    const health = new ReceiverHealth(engine, () => ({ receiver: made.settings.name, kind: kindOf(made.settings) }));
    const made: Destination = { settings, health, queue: new BatchQueue({ engine, outbox, sender, health }, way) };
    outbox.backlogs.add(made);
    return made;
  }

  #remove(id: number, receiver: string): void {
    const destination = this.#destinations.get(id);
    const health = new ReceiverHealth(this.engine, () => ({ receiver }));
    this.#removed.set(id, health);
    if (!destination) return;
    this.outbox.backlogs.delete(destination);
    const letters = destination.queue.clear();
    if (letters.length === 0) return;
    warnOfRemoval(this.engine, { receiver }, letters.length);
    this.outbox.drop(letters, health, REMOVED);
  }

  #enqueue({ to, alarm }: StoredLetter, { key, createdAt }: Stamp): void {
    const letter = { key, createdAt, alarm };
    const destination = this.#destinations.get(to);
    if (!destination && !this.#removed.has(to)) this.#remove(to, 'one that has left the config file');
    const health = destination?.health ?? (this.#removed.get(to) as ReceiverHealth);
    if (!this.outbox.admits(letter, health)) return;
    if (destination) destination.queue.add(letter);
    else this.outbox.drop([letter], health, REMOVED);
  }
}
