// What one Alertmanager is to show, and the requests that keep it so. There is one entry for each set of labels and one
// request at a time, so a resolve cannot follow a newer alarm with the same labels.
import { createHash } from 'node:crypto';
import type { Engine } from '../../agent/engine.js';
import type { Timer } from '../../scheduler/scheduler.js';
import type { Receipt } from '../batched/channel.js';
import type { ReceiverHealth } from '../receiver-health.js';
import { keyOf, type Labels } from './alert-labels.js';
import { type Alert, type PostableAlert, postable, type Times } from './api.js';
import { Refusals } from './refusals.js';

export const REPEAT_MS = 60_000;
const REPEAT_RESOLVED_MS = 5 * REPEAT_MS;
const MAX_RESOLVED = 100_000;
const MAX_RESOLVED_AGE_MS = 24 * 3_600_000;
const MAX_BATCH_ALERTS = 256;
const MAX_BATCH_BYTES = 512 * 1024;
const RETRY_MS = 2000;
/** Refusals in a row, after which the refused alerts wait for the next try. */
const MAX_REFUSALS = 4;
/** Less may be the Date header's rounding and the reply's way. */
const CLOCK_STEP_MS = 3000;
/** Where an Alertmanager has told no start time, as behind a proxy that passes alerts only. */
const ASK_AGAIN_MS = 60_000;

export interface AlertmanagerApi {
  post(alerts: readonly PostableAlert[]): Promise<Receipt>;
  times(): Promise<Times>;
}

export const digest = (text: string): string => createHash('sha256').update(text).digest('hex').slice(0, 32);

export class AlertMirror {
  /** All by the key of their labels. */
  readonly #alerts = new Map<string, Alert>();
  /** For each resolved alert, when to forget it, on the monotonic clock. */
  readonly #resolved = new Map<string, number>();
  /** These go before repeats. */
  readonly #changed = new Set<string>();
  readonly #repeats = new Set<string>();
  /** The key of each alert that fires, by the alarm's id. */
  readonly #firing = new Map<string, string>();
  readonly #refused = new Refusals();
  /** How many more refusals may come in a row. */
  #tries = 0;
  #nextTry: Timer | undefined;
  /** Alertmanager's clock, or a little less, minus our monotonic one. */
  #clockOffset: number | undefined;
  readonly #repeater: Timer;
  #pause: Timer | undefined;
  #underWay = 0;
  #batchSize = MAX_BATCH_ALERTS;
  #isSending = false;
  #isStopped = false;
  #startTime: string | undefined;
  #askAt = 0;

  constructor(
    private readonly engine: Pick<Engine, 'clock' | 'scheduler' | 'journal'>,
    /** Of its keys in the store's `alarms` space. */
    private readonly prefix: string,
    private readonly api: AlertmanagerApi,
    readonly health: ReceiverHealth,
    stored: readonly Alert[],
  ) {
    for (const alert of stored) this.#list(keyOf(alert.labels), alert);
    this.#repeater = engine.scheduler.every(Math.ceil(engine.clock.now()) + REPEAT_MS, REPEAT_MS, () => this.#repeat());
  }

  /** The changes that Alertmanager has not taken yet. */
  get backlog(): number {
    return this.#changed.size + this.#refused.size + this.#underWay;
  }

  get firingIds(): string[] {
    return [...this.#firing.keys()];
  }

  fire(alert: Alert): void {
    if (this.#alerts.get(this.#firing.get(alert.id) ?? '') === alert) return;
    const key = keyOf(alert.labels);
    if (this.#firing.get(alert.id) === key) {
      // New wording goes with the next repeat.
      this.#alerts.set(key, alert);
      return;
    }
    this.resolve(alert.id);
    this.#change(key, alert);
  }

  resolve(id: string, annotations?: Labels): void {
    const key = this.#firing.get(id);
    const alert = key && this.#alerts.get(key);
    if (!alert) return;
    this.#change(key, { ...alert, annotations: annotations ?? alert.annotations, endedAt: this.engine.clock.wall() });
    if (this.#resolved.size > MAX_RESOLVED) this.#forget(this.#resolved.keys().next().value as string);
  }

  /** Sends all again if Alertmanager has restarted, or its clock has stepped, since it was last asked. */
  async checkForRestart(): Promise<void> {
    const { clock } = this.engine;
    if (this.#alerts.size === 0 || clock.now() < this.#askAt) return;
    this.#askAt = Number.POSITIVE_INFINITY;
    const { startTime, date } = await this.api.times();
    this.#askAt = clock.now() + ((startTime ?? this.#startTime) === undefined && !this.#pause ? ASK_AGAIN_MS : 0);
    const hasStepped = date !== undefined && Math.abs(date - this.#theirNow()) > CLOCK_STEP_MS;
    if (date !== undefined) this.#clockOffset = date - clock.now();
    const hasRestarted = startTime !== undefined && startTime !== this.#startTime;
    this.#startTime = startTime ?? this.#startTime;
    if (hasRestarted || hasStepped) this.#repeat();
  }

  stop(): void {
    this.#isStopped = true;
    this.#repeater.cancel();
    this.#pause?.cancel();
    this.#nextTry?.cancel();
  }

  /** For an Alertmanager that has left the config file. */
  discard(): void {
    this.stop();
    for (const key of this.#alerts.keys()) this.#forget(key);
  }

  #theirNow(): number {
    const { clock } = this.engine;
    return this.#clockOffset === undefined ? clock.wall() : clock.now() + this.#clockOffset;
  }

  #list(key: string, alert: Alert): void {
    const before = this.#alerts.get(key);
    if (before && this.#firing.get(before.id) === key) this.#firing.delete(before.id);
    this.#alerts.set(key, alert);
    this.#resolved.delete(key);
    this.#refused.delete(key);
    if (alert.endedAt === undefined) this.#firing.set(alert.id, key);
    else this.#resolved.set(key, this.engine.clock.now() + MAX_RESOLVED_AGE_MS);
    this.#changed.add(key);
    void this.#send();
  }

  /** It is stored before it is sent, so that it can be resolved whatever has changed by the next start. */
  #change(key: string, alert: Alert): void {
    this.#store(key, JSON.stringify(alert));
    this.#list(key, alert);
  }

  #forget(key: string): void {
    for (const keys of [this.#alerts, this.#resolved, this.#changed, this.#repeats, this.#refused]) keys.delete(key);
    this.#store(key, undefined);
  }

  #store(key: string, value: string | undefined): void {
    this.engine.journal.write({ space: 'alarms', key: this.prefix + digest(key), value });
  }

  #repeat(): void {
    const now = this.engine.clock.now();
    for (const [key, forgetAt] of this.#resolved) if (forgetAt <= now) this.#forget(key);
    for (const key of this.#alerts.keys()) if (!this.#refused.has(key)) this.#repeats.add(key);
    void this.#send();
  }

  async #send(): Promise<void> {
    if (this.#isSending) return;
    this.#isSending = true;
    while (!this.#pause && this.#changed.size + this.#repeats.size + Math.min(this.#tries, this.#refused.size) > 0) {
      // The first wait lets a batch gather, and the second lets the last of it be stored.
      await this.engine.journal.settled();
      const isRetry = this.#changed.size + this.#repeats.size === 0;
      if (isRetry) for (const key of this.#refused.take()) this.#changed.add(key);
      const { alerts, changed, body } = this.#takeBatch();
      this.#underWay = changed.length;
      await this.engine.journal.settled();
      if (this.#isStopped || body.length === 0) break;
      const receipt = await this.api.post(body);
      this.#underWay = 0;
      if (this.#isStopped) break;
      if (receipt.kind === 'done') {
        this.health.succeeded();
        this.#taken(alerts);
        if (isRetry) this.#tries = MAX_REFUSALS;
        // It may have come back empty.
        if (isRetry && this.#refused.size === 0) this.#repeat();
      } else if (receipt.kind === 'dropped' && receipt.isTooLarge && body.length > 1) {
        this.#batchSize = body.length >> 1;
        this.#retry(changed, 0);
      } else {
        this.health.failed(receipt.reason, undefined, 'it gets all that stands when it is back');
        if (receipt.kind === 'retry' && (!receipt.mayBeOfAlarm || receipt.afterMs))
          this.#retry(changed, Math.max(RETRY_MS, receipt.afterMs ?? 0));
        else this.#refuse([...alerts.keys()]);
      }
    }
    this.#isSending = false;
  }

  #takeBatch(): { alerts: Map<string, Alert>; changed: string[]; body: PostableAlert[] } {
    const alerts = new Map<string, Alert>();
    const changed: string[] = [];
    const body: PostableAlert[] = [];
    let bytes = 1;
    for (const keys of [this.#changed, this.#repeats]) {
      for (const key of keys) {
        const alert = this.#alerts.get(key) as Alert;
        const one = postable(alert, this.engine.clock.wall(), this.#theirNow());
        bytes += Buffer.byteLength(JSON.stringify(one)) + 1;
        if (body.length === this.#batchSize || (body.length > 0 && bytes > MAX_BATCH_BYTES)) break;
        body.push(one);
        alerts.set(key, alert);
        if (this.#changed.delete(key)) changed.push(key);
        this.#repeats.delete(key);
      }
    }
    return { alerts, changed, body };
  }

  #taken(alerts: ReadonlyMap<string, Alert>): void {
    const soon = this.engine.clock.now() + REPEAT_RESOLVED_MS;
    for (const [key, alert] of alerts) {
      if (this.#alerts.get(key) === alert && (this.#resolved.get(key) ?? 0) > soon) this.#resolved.set(key, soon);
    }
  }

  #refuse(keys: readonly string[]): void {
    const unchanged = keys.filter((key) => this.#alerts.has(key) && !this.#changed.has(key));
    for (const key of unchanged) this.#repeats.delete(key);
    this.#refused.add(unchanged);
    this.#tries = Math.max(0, this.#tries - 1);
    this.#nextTry ??= this.engine.scheduler.after(RETRY_MS, () => {
      this.#nextTry = undefined;
      this.#tries = Math.min(MAX_REFUSALS, this.#refused.size + this.#underWay);
      void this.#send();
    });
  }

  #retry(changed: readonly string[], waitMs: number): void {
    for (const key of changed) if (this.#alerts.has(key)) this.#changed.add(key);
    // It may come back empty.
    this.#repeat();
    this.#pause = this.engine.scheduler.after(Math.min(waitMs, REPEAT_MS), () => {
      this.#pause = undefined;
      void this.#send();
    });
  }
}
