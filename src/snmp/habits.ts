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
  /** The largest request that was answered since the last silence. */
  #proven = 0;
  /** The limit to return to when the device is back. */
  #beforeOutage: number | undefined;
  readonly #rows = new Map<Oid, number>();

  /** A reply of `asked` bindings was too big. */
  tooBig(asked: number): void {
    this.#beforeOutage = undefined;
    this.#lower(asked >> 1);
  }

  answered(asked: number): void {
    this.#proven = Math.max(this.#proven, asked);
  }

  /** Silence at a size that has worked is taken for an outage, but not twice running. */
  unanswered(asked: number): void {
    if (asked <= this.#proven) this.#beforeOutage ??= this.limit;
    this.#proven = 0;
    if (asked > FLOOR_AFTER_SILENCE) this.#lower(Math.max(asked >> 1, FLOOR_AFTER_SILENCE));
  }

  sampled(): void {
    if (this.#beforeOutage !== undefined) {
      this.limit = this.#beforeOutage;
      this.#beforeOutage = undefined;
      this.#proven = 0;
    }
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

  #lower(limit: number): void {
    this.limit = Math.max(1, Math.min(this.limit, limit));
    this.#goodSamples = 0;
  }
}
