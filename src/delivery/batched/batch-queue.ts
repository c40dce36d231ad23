import type { Engine } from '../../agent/engine.js';
import type { AlarmJson } from '../../alarms/alarm-json.js';
import { Fifo } from '../../base/fifo.js';
import type { Timer } from '../../scheduler/scheduler.js';
import type { Outbox, Stamp } from '../outbox.js';
import type { ReceiverHealth } from '../receiver-health.js';
import type { Sender } from '../sender.js';
import { FIRST_BACK_OFF_MS, LONGEST_BACK_OFF_MS } from '../snmp/delivery-queue.js';
import type { Channel, Receipt } from './channel.js';

/** With more alarms than this in a summary, the next one waits: twice as long each time, up to the longest pause. */
const STORM_SIZE = 20;
const FIRST_STORM_PAUSE_MS = 2000;
const LONGEST_STORM_PAUSE_MS = 30_000;

interface AlarmLetter extends Stamp {
  readonly alarm: AlarmJson;
}

interface Way {
  readonly channel: Channel;
  /** How long an alarm waits for others to join it. */
  readonly waitMs: number;
}

interface BatchParts {
  readonly engine: Engine;
  readonly outbox: Outbox;
  readonly sender: Sender;
  readonly health: ReceiverHealth;
}

const FAULT: Receipt = { kind: 'retry', reason: 'a fault in dismand' };

/** One receiver's alarms. One batch is under way at a time, so they arrive in the order in which they came. */
export class BatchQueue {
  readonly #letters = new Fifo<AlarmLetter>();
  readonly #stopping = new AbortController();
  /** How many of the oldest letters are the batch that is under way, or is to be tried again. */
  #batchSize = 0;
  /** Lowered when the receiver finds a batch too large. */
  #mostTaken = Number.POSITIVE_INFINITY;
  #isSending = false;
  #timer: Timer | undefined;
  /** By the receiver's own rate, or its Retry-After. */
  #allowedAt = 0;
  #retryAt = 0;
  #backOffMs = 0;
  #stormPauseMs = 0;

  constructor(
    private readonly parts: BatchParts,
    private way: Way,
  ) {}

  get size(): number {
    return this.#letters.size;
  }

  add(letter: AlarmLetter): void {
    if (this.size === 0 && letter.createdAt > this.#allowedAt) this.#stormPauseMs = 0;
    this.#letters.push(letter);
    if (!this.#timer) this.#plan();
  }

  /** Takes out the oldest letter. */
  evict(): AlarmLetter | undefined {
    this.#batchSize = Math.max(0, this.#batchSize - 1);
    return this.#letters.shift();
  }

  /** It may have been mended, so a back-off ends. */
  reconfigure(way: Way): void {
    this.way = way;
    this.#retryAt = this.#backOffMs = 0;
    this.#mostTaken = Number.POSITIVE_INFINITY;
    this.#plan();
  }

  stop(): void {
    this.#timer?.cancel();
    this.#stopping.abort();
  }

  /** Stops, and hands over what waits. */
  clear(): AlarmLetter[] {
    this.stop();
    return this.#take(this.size);
  }

  #take(count: number): AlarmLetter[] {
    return Array.from({ length: count }, () => this.evict() as AlarmLetter);
  }

  #plan(): void {
    const oldest = this.#letters.at(0);
    this.#timer?.cancel();
    this.#timer = undefined;
    if (!oldest || this.#isSending || this.#stopping.signal.aborted) return;
    const { scheduler, clock } = this.parts.engine;
    const due = Math.max(oldest.createdAt + this.way.waitMs, this.#allowedAt, this.#retryAt, clock.now());
    this.#timer = scheduler.at(Math.ceil(due), () => void this.#send());
  }

  #nextBatchSize(): number {
    const { maxAlarms, maxBytes } = this.way.channel;
    const most = Math.min(this.size, maxAlarms, this.#mostTaken);
    if (maxBytes === undefined) return most;
    for (let count = 0, bytes = 0; count < most; count++) {
      bytes += Buffer.byteLength(JSON.stringify(this.#letters.at(count)?.alarm)) + 1;
      if (bytes > maxBytes) return Math.max(1, count);
    }
    return most;
  }

  async #send(): Promise<void> {
    const { engine, outbox, sender, health } = this.parts;
    const { signal } = this.#stopping;
    while (this.size > 0 && outbox.expires(this.#letters.at(0) as AlarmLetter, health)) this.evict();
    this.#batchSize ||= this.#nextBatchSize();
    if (this.#batchSize > 0) {
      const alarms = Array.from({ length: this.#batchSize }, (_, at) => (this.#letters.at(at) as AlarmLetter).alarm);
      this.#isSending = true;
      const outcome = await sender.tell(this.way.channel, alarms, signal).catch((err: unknown) => {
        engine.log.error({ err }, 'alarms were not sent because of a fault in dismand');
        return FAULT;
      });
      this.#isSending = false;
      if (!signal.aborted) this.#settle(outcome);
    }
    this.#plan();
  }

  #settle(outcome: Receipt): void {
    const { engine, outbox, health } = this.parts;
    const now = engine.clock.now();
    this.#allowedAt = now + Math.max(this.way.channel.gapMs, (outcome.kind === 'retry' && outcome.afterMs) || 0);
    if (outcome.kind === 'retry' || outcome.kind === 'refused') {
      health.failed(outcome.kind === 'refused' ? `the credential is refused: ${outcome.reason}` : outcome.reason);
      this.#backOffMs = Math.min(this.#backOffMs * 2 || FIRST_BACK_OFF_MS, LONGEST_BACK_OFF_MS);
      this.#retryAt = now + Math.max(this.#backOffMs, outcome.afterMs ?? 0);
      return;
    }
    this.#backOffMs = 0;
    if (outcome.kind === 'done') {
      this.#allowedAt = Math.max(this.#allowedAt, now + this.#stormPause());
      outbox.deliver(this.#take(this.#batchSize), health);
    } else if (outcome.isTooLarge && this.#batchSize > 1) this.#mostTaken = this.#batchSize = this.#batchSize >> 1;
    else {
      // An alarm that is too large by itself says nothing of how many others fit.
      this.#mostTaken = Number.POSITIVE_INFINITY;
      outbox.reject(this.#take(this.#batchSize), health, outcome.reason);
    }
  }

  #stormPause(): number {
    const isStorm = this.way.channel.maxAlarms === Number.POSITIVE_INFINITY && this.#batchSize > STORM_SIZE;
    this.#stormPauseMs = isStorm ? Math.min(this.#stormPauseMs * 2 || FIRST_STORM_PAUSE_MS, LONGEST_STORM_PAUSE_MS) : 0;
    return this.#stormPauseMs;
  }
}
