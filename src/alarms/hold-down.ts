import { createHash } from 'node:crypto';
import type { Engine } from '../agent/engine.js';
import { fromWall, toWall } from '../scheduler/clock.js';
import type { Timer } from '../scheduler/scheduler.js';

export interface HoldDown {
  readonly ms: number;
  /** Called as it runs out, since the next attempt may be far off. */
  tryAgain(): void;
}

/**
 * The hold-downs of what fails as a whole: a device, a ping, a lookup. They outlast a restart, as a rule's do.
 * Times are on the monotonic clock.
 */
export class HoldDowns {
  readonly #failing = new Map<string, { readonly since: number; timer?: Timer }>();
  readonly #prefix: string;

  /** It takes its own records out of `stored`, the store's `alarms` space. */
  constructor(
    private readonly engine: Engine,
    stored: Map<string, string>,
    kind: 'target' | 'probe',
  ) {
    this.#prefix = `%${kind} `;
    for (const [name, text] of stored) {
      if (!name.startsWith(this.#prefix) || !stored.delete(name)) continue;
      const { key, since } = JSON.parse(text);
      this.#failing.set(key, { since: fromWall(engine.clock, since) });
    }
  }

  /** For each attempt that failed. Says whether it began after the hold-down, which runs from the first of them. */
  failed(key: string, beganAt: number, holdDown: HoldDown): boolean {
    const failing = this.#failing.get(key);
    if (holdDown.ms === 0 || (failing && beganAt >= failing.since + holdDown.ms)) {
      this.reset(key);
      return true;
    }
    if (!failing) {
      this.#failing.set(key, { since: beganAt });
      this.#store(key, JSON.stringify({ key, since: toWall(this.engine.clock, beganAt) }));
    }
    this.plan(key, holdDown);
    return false;
  }

  /** After a start, and when its length may have changed. */
  plan(key: string, { ms, tryAgain }: HoldDown): void {
    const failing = this.#failing.get(key);
    if (!failing) return;
    failing.timer?.cancel();
    failing.timer = this.engine.scheduler.at(Math.ceil(failing.since + ms) + 1, tryAgain);
  }

  /** Once all rows are loaded: what has not been planned belongs to a row that is gone. */
  dropUnplanned(): void {
    for (const [key, { timer }] of this.#failing) if (!timer) this.reset(key);
  }

  keys(): Iterable<string> {
    return this.#failing.keys();
  }

  has(key: string): boolean {
    return this.#failing.has(key);
  }

  reset(key: string): void {
    this.#failing.get(key)?.timer?.cancel();
    if (this.#failing.delete(key)) this.#store(key, undefined);
  }

  /** A digest, since a store's keys are short. */
  #store(key: string, value: string | undefined): void {
    const digest = createHash('sha256').update(key).digest('base64url');
    this.engine.journal.write({ space: 'alarms', key: this.#prefix + digest, value });
  }
}
