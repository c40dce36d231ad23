// What one Alertmanager is to show, and the requests that keep it so. There is one entry for each set of labels and one
// request at a time, so a resolve cannot follow a newer alarm with the same labels.
import { createHash } from 'node:crypto';
import type { Engine } from '../../agent/engine.js';
import type { Timer } from '../../scheduler/scheduler.js';
import type { Receipt } from '../batched/channel.js';
import type { ReceiverHealth } from '../receiver-health.js';
import { keyOf, type Labels } from './alert-labels.js';
import { type Alert, type PostableAlert, postable } from './api.js';

export const REPEAT_MS = 60_000;
const REPEAT_RESOLVED_MS = 5 * REPEAT_MS;
const MAX_RESOLVED = 100_000;
const MAX_RESOLVED_AGE_MS = 24 * 3_600_000;
const MAX_BATCH_ALERTS = 256;
const MAX_BATCH_BYTES = 512 * 1024;
const RETRY_MS = 2000;
/** Where an Alertmanager has told no start time, as behind a proxy that passes alerts only. */
const ASK_AGAIN_MS = 60_000;

export interface AlertmanagerApi {
  post(alerts: readonly PostableAlert[]): Promise<Receipt>;
  /** Undefined if it does not say. */
  startTime(): Promise<string | undefined>;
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
    return this.#changed.size + this.#underWay;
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

  /** Sends all again if Alertmanager has restarted since it was last asked. */
  async checkForRestart(): Promise<void> {
    const { clock } = this.engine;
    if (this.#firing.size === 0 || clock.now() < this.#askAt) return;
    this.#askAt = Number.POSITIVE_INFINITY;
    const startTime = await this.api.startTime();
    this.#askAt = clock.now() + ((startTime ?? this.#startTime) === undefined && !this.#pause ? ASK_AGAIN_MS : 0);
    if (startTime === undefined || startTime === this.#startTime) return;
    this.#startTime = startTime;
    this.#repeat();
  }

  stop(): void {
    this.#isStopped = true;
    this.#repeater.cancel();
    this.#pause?.cancel();
  }

  /** For an Alertmanager that has left the config file. */
  discard(): void {
    this.stop();
    for (const key of this.#alerts.keys()) this.#forget(key);
  }

  #list(key: string, alert: Alert): void {
    const before = this.#alerts.get(key);
    if (before && this.#firing.get(before.id) === key) this.#firing.delete(before.id);
    this.#alerts.set(key, alert);
    this.#resolved.delete(key);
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
    for (const keys of [this.#alerts, this.#resolved, this.#changed, this.#repeats]) keys.delete(key);
    this.#store(key, undefined);
  }

  #store(key: string, value: string | undefined): void {
    this.engine.journal.write({ space: 'alarms', key: this.prefix + digest(key), value });
  }

  #repeat(): void {
    const now = this.engine.clock.now();
    for (const [key, forgetAt] of this.#resolved) if (forgetAt <= now) this.#forget(key);
    for (const key of this.#alerts.keys()) this.#repeats.add(key);
    void this.#send();
  }

  async #send(): Promise<void> {
    if (this.#isSending) return;
    this.#isSending = true;
    while (!this.#pause && this.#changed.size + this.#repeats.size > 0) {
      // The first wait lets a batch gather, and the second lets the last of it be stored.
      await this.engine.journal.settled();
      const { alerts, changed, body } = this.#takeBatch();
      this.#underWay = changed.length;
      await this.engine.journal.settled();
      if (this.#isStopped || body.length === 0) break;
      const outcome = await this.api.post(body);
      this.#underWay = 0;
      if (this.#isStopped) break;
      if (outcome.kind === 'done') {
        this.health.succeeded();
        this.#taken(alerts);
      } else if (outcome.kind !== 'dropped') {
        this.health.failed(outcome.reason, undefined, 'it gets all that stands when it is back');
        this.#retry(changed, Math.max(RETRY_MS, (outcome.kind === 'retry' && outcome.afterMs) || 0));
      } else if (outcome.isTooLarge && body.length > 1) {
        this.#batchSize = body.length >> 1;
        this.#retry(changed, 0);
      } else {
        // Alertmanager takes the good alerts of a batch that it answers with 400, and all are repeated anyway.
        this.health.rejected(outcome.reason);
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
        const one = postable(alert, this.engine.clock.wall());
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
