import type { Engine } from '../../agent/engine.js';
import type { Oid } from '../../snmp/oid.js';

/** A walk sees sums that are at most this old. */
const WALK_MS = 2000;
const MAX_WALKS = 64;

interface Moment {
  readonly time: number;
  readonly version: number;
}

/**
 * Marks out reads from outside. Within one pass a value is computed once, however many expressions use it.
 * The passes of one walk share a moment, so that a sum is not added up again for each GETNEXT.
 */
export class Passes {
  /** Counts the passes. */
  current = 0;
  moment: Moment = { time: 0, version: 0 };
  /** By the name that each walk was given last. */
  readonly #walks = new Map<Oid, Moment>();
  #depth = 0;

  constructor(private readonly engine: Engine) {}

  /** Reads that `work` makes belong to the pass under way. */
  within<T>(work: () => T): T {
    this.#depth++;
    try {
      return work();
    } finally {
      this.#depth--;
    }
  }

  begin(after?: Oid): void {
    if (this.#depth > 0) return;
    const now = { time: this.engine.clock.now(), version: this.engine.database.version };
    const walk = after && this.#walks.get(after);
    if (walk) this.#walks.delete(after);
    this.current++;
    this.moment = walk && walk.version === now.version && now.time - walk.time < WALK_MS ? walk : now;
  }

  pauseAt(name: Oid): void {
    if (this.#walks.size >= MAX_WALKS) this.#walks.clear();
    this.#walks.set(name, this.moment);
  }
}
