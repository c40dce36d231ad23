// Samples begin no faster than their replies are read. Otherwise a process that falls behind would hold thousands of
// half-done samples, and spend still more time on collecting them.
import { Fifo } from '../../base/fifo.js';

/** libuv reads this many datagrams from a socket in one turn of the event loop, so more are likely waiting. */
const FULL_TURN = 32;
const SAMPLES_PER_TURN = 50;

export class Admission {
  readonly #waiting = new Fifo<() => void>();
  #replies = 0;
  #admitted = 0;
  #isBehind = false;
  #isArmed = false;

  received(): void {
    this.#replies++;
    this.#arm();
  }

  /** Undefined where the sample may begin at once. */
  enter(): Promise<void> | undefined {
    this.#arm();
    if (this.#waiting.size > 0 || this.#isBehind || this.#admitted >= SAMPLES_PER_TURN)
      return new Promise((resolve) => this.#waiting.push(resolve));
    this.#admitted++;
    return undefined;
  }

  #arm(): void {
    if (this.#isArmed) return;
    this.#isArmed = true;
    setImmediate(this.#endTurn);
  }

  readonly #endTurn = (): void => {
    this.#isArmed = false;
    this.#isBehind = this.#replies >= FULL_TURN;
    this.#replies = 0;
    this.#admitted = 0;
    // One goes in any case, so that a flood of datagrams cannot stop all sampling.
    const room = this.#isBehind ? 1 : SAMPLES_PER_TURN;
    for (; this.#admitted < room && this.#waiting.size > 0; this.#admitted++) this.#waiting.shift()?.();
    if (this.#waiting.size > 0 || this.#isBehind) this.#arm();
  };
}
