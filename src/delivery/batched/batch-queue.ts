// When one receiver gets its next batch, and how large that is.
import type { Engine } from '../../agent/engine.js';
import type { Timer } from '../../scheduler/scheduler.js';
import { FIRST_BACK_OFF_MS, longer } from '../back-off.js';
import type { ReceiverHealth } from '../receiver-health.js';
import type { Sender } from '../sender.js';
import type { Channel, Receipt } from './channel.js';
import type { Item, Mailbag } from './mailbag.js';
import { LANES, type Lane, Suspects } from './suspects.js';

/** With more alarms than this in a summary, the next one waits: twice as long each time, up to the longest pause. */
const STORM_SIZE = 20;
const FIRST_STORM_PAUSE_MS = 2000;
const LONGEST_STORM_PAUSE_MS = 30_000;
/** Where alarms are sent whole, batches begin at this size, and are then sized to take half of a request's time. */
const FIRST_BATCH_SIZE = 100;
const BATCH_TIME_MS = 5000;
/** After so many failures that its alarms may have caused, a batch counts as turned down. */
const MAX_DOUBTS = 3;
const SUSPECT_PAUSE_MS = 100;

interface Way {
  readonly channel: Channel;
  /** How long an alarm waits for others to join it. */
  readonly waitMs: number;
}

interface BatchParts {
  readonly engine: Engine;
  readonly bag: Mailbag;
  readonly sender: Sender;
  readonly health: ReceiverHealth;
}

interface Batch {
  readonly lane: Lane;
  readonly items: readonly Item[];
}

const FAULT: Receipt = { kind: 'retry', reason: 'a fault in dismand' };

const isSummary = ({ maxAlarms }: Channel): boolean => maxAlarms === Number.POSITIVE_INFINITY;
const firstSize = (channel: Channel): number => (isSummary(channel) ? channel.maxAlarms : FIRST_BATCH_SIZE);

/** One batch is under way at a time, so each alarm's news arrives in order. */
export class BatchQueue {
  readonly #stopping = new AbortController();
  #suspects = new Suspects();
  /** The batch that is to be tried again. */
  #again: Batch | undefined;
  /** As many alarms as the receiver takes in time. */
  #most: number;
  #mostSuspects = Number.POSITIVE_INFINITY;
  #doubts = 0;
  #isSending = false;
  #timer: Timer | undefined;
  #plannedLane: Lane | undefined;
  /** By the receiver's own rate, or its Retry-After. */
  #allowedAt = 0;
  #retryAt = 0;
  #backOffMs = 0;
  #laneAt = { fresh: 0, suspect: 0, rejected: 0 };
  #rejectedPauseMs = 0;
  #stormPauseMs = 0;

  constructor(
    private readonly parts: BatchParts,
    private way: Way,
  ) {
    this.#most = firstSize(way.channel);
  }

  get channel(): Channel {
    return this.way.channel;
  }

  /** Something of this alarm has come to wait. */
  wake(id: string): void {
    const { bag, engine } = this.parts;
    if (bag.size === 1 && engine.clock.now() > this.#allowedAt) this.#stormPauseMs = 0;
    if (!this.#timer || (this.#plannedLane !== 'fresh' && this.#suspects.laneOf(id) === 'fresh')) this.#plan();
  }

  /** It may have been mended, so a back-off ends. */
  reconfigure(way: Way): void {
    this.way = way;
    this.#retryAt = this.#backOffMs = this.#rejectedPauseMs = this.#doubts = 0;
    this.#most = firstSize(way.channel);
    this.#suspects = new Suspects();
    if (this.#again) this.#again = { ...this.#again, lane: 'fresh' };
    this.#plan();
  }

  stop(): void {
    this.#timer?.cancel();
    this.#stopping.abort();
  }

  /** The lane that is due first. */
  #next(): { lane: Lane; due: number } | undefined {
    const earliest = Math.max(this.#allowedAt, this.#retryAt, this.parts.engine.clock.now());
    let next: { lane: Lane; due: number } | undefined;
    for (const lane of LANES) {
      const [oldest] = this.#suspects.pick(lane, this.parts.bag.items());
      if (!oldest) continue;
      const gathered = oldest.letter ? oldest.letter.createdAt + this.way.waitMs : 0;
      const due = Math.max(earliest, gathered, this.#laneAt[lane]);
      if (!next || due < next.due) next = { lane, due };
      if (due === earliest) break;
    }
    return next;
  }

  #plan(): void {
    this.#timer?.cancel();
    this.#timer = undefined;
    if (this.#isSending || this.#stopping.signal.aborted) return;
    this.#suspects.keepOnly((id) => this.parts.bag.has(id));
    const next = this.#next();
    this.#plannedLane = next?.lane;
    if (next) this.#timer = this.parts.engine.scheduler.at(Math.ceil(next.due), () => void this.#send(next.lane));
  }

  #gather(lane: Lane): Batch {
    const { bag } = this.parts;
    const { maxAlarms, maxBytes } = this.way.channel;
    const most = Math.min(maxAlarms, this.#most, { fresh: maxAlarms, suspect: this.#mostSuspects, rejected: 1 }[lane]);
    const items: Item[] = [];
    let bytes = 0;
    for (const item of this.#suspects.pick(lane, bag.items())) {
      if (maxBytes !== undefined) bytes += Buffer.byteLength(JSON.stringify(item.alarm)) + 1;
      if (items.length >= most || (items.length > 0 && bytes > (maxBytes ?? 0))) break;
      items.push(item);
    }
    return { lane, items: bag.fitted(items) };
  }

  async #send(lane: Lane): Promise<void> {
    const { engine, bag, sender } = this.parts;
    const { signal } = this.#stopping;
    bag.expire();
    const batch = this.#again?.items.every((item) => bag.holds(item)) ? this.#again : this.#gather(lane);
    this.#again = undefined;
    if (batch.items.length > 0) {
      const startedAt = engine.clock.now();
      const alarms = batch.items.map(({ alarm }) => alarm);
      this.#isSending = true;
      bag.sending(batch.items);
      const receipt = await sender.tell(this.way.channel, alarms, signal).catch((err: unknown) => {
        engine.log.error({ err }, 'alarms were not sent because of a fault in dismand');
        return FAULT;
      });
      this.#isSending = false;
      if (!signal.aborted) this.#settle(batch, receipt, engine.clock.now() - startedAt);
    }
    this.#plan();
  }

  #settle(batch: Batch, receipt: Receipt, tookMs: number): void {
    const { engine, bag, health } = this.parts;
    const { channel } = this.way;
    const now = engine.clock.now();
    const count = batch.items.length;
    this.#allowedAt = now + Math.max(channel.gapMs, (receipt.kind === 'retry' && receipt.afterMs) || 0);
    if (receipt.kind === 'done' || (receipt.kind === 'dropped' && receipt.isPartlyTaken)) {
      this.#taken(batch, tookMs);
      if (receipt.kind === 'dropped') health.rejected(receipt.reason, count);
      return;
    }
    health.failed(receipt.kind === 'refused' ? `the credential is refused: ${receipt.reason}` : receipt.reason);
    if (receipt.kind === 'dropped') {
      bag.notTaken();
      this.#backOffMs = 0;
      this.#turnedDown(batch, receipt.reason);
      return;
    }
    this.#backOffMs = longer(this.#backOffMs);
    this.#retryAt = now + Math.max(this.#backOffMs, receipt.afterMs ?? 0);
    if (receipt.kind === 'retry' && receipt.isTimeout && count > 1 && !isSummary(channel))
      this.#most = Math.ceil(count / 4);
    else if (receipt.mayBeOfAlarm && ++this.#doubts >= MAX_DOUBTS) this.#turnedDown(batch, receipt.reason);
    else if (batch.lane !== 'rejected') this.#again = batch;
  }

  #taken({ items, lane }: Batch, tookMs: number): void {
    const { engine, bag } = this.parts;
    const { channel } = this.way;
    this.#backOffMs = 0;
    this.#suspects.keepOnly((id) => bag.has(id));
    if (lane === 'fresh') this.#doubts = 0;
    if (lane === 'rejected') this.#rejectedPauseMs = this.#laneAt.rejected = 0;
    this.#mostSuspects = lane === 'suspect' ? this.#mostSuspects * 2 : Number.POSITIVE_INFINITY;
    const fits = Math.max(1, Math.floor((items.length * BATCH_TIME_MS) / tookMs));
    if (!isSummary(channel) && (tookMs > BATCH_TIME_MS || fits > this.#most))
      this.#most = Math.min(fits, Math.max(this.#most, items.length * 2));
    const isStorm = isSummary(channel) && items.length > STORM_SIZE;
    this.#stormPauseMs = isStorm ? Math.min(this.#stormPauseMs * 2 || FIRST_STORM_PAUSE_MS, LONGEST_STORM_PAUSE_MS) : 0;
    this.#allowedAt = Math.max(this.#allowedAt, engine.clock.now() + this.#stormPauseMs);
    this.#suspects.taken(items, lane);
    bag.taken(items);
  }

  #turnedDown({ items, lane }: Batch, why: string): void {
    const now = this.parts.engine.clock.now();
    const [first] = items as [Item];
    this.#suspects.turnedDown(items);
    if (lane !== 'rejected') this.#mostSuspects = Math.ceil(items.length / 2);
    if (items.length > 1) return;
    if (lane === 'rejected') this.#rejectedPauseMs = longer(this.#rejectedPauseMs);
    this.#laneAt.suspect = now + SUSPECT_PAUSE_MS;
    this.#laneAt.rejected = now + Math.max(this.#rejectedPauseMs, FIRST_BACK_OFF_MS);
    this.parts.bag.giveUp(first, this.#suspects.isSingledOut(first.alarm.id), why);
  }
}
