import type { Oid } from './oid.js';

/** Replies of this many counters stay within an Ethernet frame. */
export const MAX_BINDINGS = 56;
/** Silence may mean that large replies get lost, but more often the device is just away. */
const FLOOR_AFTER_SILENCE = 7;
/** Good samples before a lowered limit is doubled again. */
const PATIENCE = 50;
const MAX_REMEMBERED_WALKS = 256;

/** What experience has taught about one device. */
export class Habits {
  /** Bindings to ask for in one reply. */
  limit = MAX_BINDINGS;
  #goodSamples = 0;
  readonly #rows = new Map<Oid, number>();

  /** A reply of `asked` bindings was too big. */
  tooBig(asked: number): void {
    this.limit = Math.max(1, Math.min(this.limit, asked >> 1));
    this.#goodSamples = 0;
  }

  unanswered(asked: number): void {
    if (asked > FLOOR_AFTER_SILENCE) this.tooBig(Math.max(asked, 2 * FLOOR_AFTER_SILENCE));
  }

  sampled(): void {
    if (++this.#goodSamples % PATIENCE === 0) this.limit = Math.min(MAX_BINDINGS, this.limit * 2);
  }

  /** How many instances the last walk below `root` found. */
  rows(root: Oid): number | undefined {
    return this.#rows.get(root);
  }

  walked(root: Oid, rows: number): void {
    if (this.#rows.size >= MAX_REMEMBERED_WALKS && !this.#rows.has(root)) this.#rows.clear();
    this.#rows.set(root, rows);
  }
}
