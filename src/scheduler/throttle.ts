import type { Clock } from './clock.js';

/** Lets `burst` things through in each window of time. */
export class Throttle {
  #windowEnds = Number.NEGATIVE_INFINITY;
  #count = 0;

  constructor(
    private readonly clock: Pick<Clock, 'now'>,
    private readonly burst: number,
    private readonly windowMs: number,
  ) {}

  allows(): boolean {
    const now = this.clock.now();
    if (now >= this.#windowEnds) [this.#windowEnds, this.#count] = [now + this.windowMs, 0];
    return this.#count++ < this.burst;
  }
}
