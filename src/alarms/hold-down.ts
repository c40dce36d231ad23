import type { Scheduler, Timer } from '../scheduler/scheduler.js';

/** The hold-downs of what fails as a whole: a device, a ping, a lookup. Times are on the monotonic clock. */
export class HoldDowns<K> {
  readonly #failing = new Map<K, { readonly since: number; timer?: Timer }>();

  constructor(
    private readonly scheduler: Scheduler,
    /** Called as a hold-down runs out, since the next attempt may be far off. */
    private readonly tryAgain: (key: K) => void,
  ) {}

  /** For each attempt that failed. Says whether it began after the hold-down, which runs from the first of them. */
  failed(key: K, beganAt: number, holdDownMs: number): boolean {
    const failing = this.#failing.get(key) ?? { since: beganAt };
    if (holdDownMs === 0 || beganAt >= failing.since + holdDownMs) {
      this.reset(key);
      return true;
    }
    this.#failing.set(key, failing);
    this.plan(key, holdDownMs);
    return false;
  }

  /** For when its length may have changed. */
  plan(key: K, holdDownMs: number): void {
    const failing = this.#failing.get(key);
    if (!failing) return;
    failing.timer?.cancel();
    failing.timer = this.scheduler.at(Math.ceil(failing.since + holdDownMs) + 1, () => this.tryAgain(key));
  }

  keys(): Iterable<K> {
    return this.#failing.keys();
  }

  has(key: K): boolean {
    return this.#failing.has(key);
  }

  reset(key: K): void {
    this.#failing.get(key)?.timer?.cancel();
    this.#failing.delete(key);
  }
}
