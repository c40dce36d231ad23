// The memory that a sample may take, whatever a device sends.
import { getHeapStatistics } from 'node:v8';
import type { Failure } from '../errors.js';
import type { Datum } from '../value.js';

export const MAX_SAMPLE_BYTES = 64 << 20;
/** Shared out evenly among a sample's queries, so that an endless table takes nothing from a small one beside it. */
const ASSURED_BYTES = 4 << 20;
const MAX_UNDER_WAY_BYTES = Math.max(MAX_SAMPLE_BYTES, getHeapStatistics().heap_size_limit / 4);
/** That of a DisplayString. */
const USUAL_BYTES = 255;
/** Rules keep, decode and copy values, so what goes beyond the usual size counts so many times. */
const LONG_WEIGHT = 8;

const lack = (detail: string): Failure => ({ reason: 'localResourceLack', detail });
const TOO_LARGE = lack(
  `a sample takes ${MAX_SAMPLE_BYTES >> 20} MiB at most, or ${(MAX_SAMPLE_BYTES >> 20) / LONG_WEIGHT} MiB of long values`,
);
const TOO_MANY = lack(`the large samples under way take ${Math.floor(MAX_UNDER_WAY_BYTES / 2 ** 20)} MiB at most`);

/** What `count` rows take, whose instances have `units` code units in all. Instances are copied on their way. */
export const rowBytes = (count: number, units: number): number => 12 * count + 4 * units;

/** What a value that is no number takes besides. An OID has two bytes a unit. */
export function valueBytes(value: Datum, isOid: boolean): number {
  const bytes = typeof value === 'string' ? value.length * (isOid ? 2 : 1) : 0;
  return 48 + bytes + (LONG_WEIGHT - 1) * Math.max(0, bytes - USUAL_BYTES);
}

/** Beyond what is assured, in this process. */
let underWay = 0;

export class SampleBudget {
  #spent = 0;
  readonly #share: number;

  constructor(queries: number) {
    this.#share = Math.floor(ASSURED_BYTES / Math.max(1, queries));
  }

  /** A query's reading has grown from `before` to `after` bytes. Tells why it may grow no further. */
  spend(before: number, after: number): Failure | undefined {
    if (after <= this.#share) return undefined;
    const more = after - Math.max(before, this.#share);
    this.#spent += more;
    underWay += more;
    if (this.#spent > MAX_SAMPLE_BYTES - ASSURED_BYTES) return TOO_LARGE;
    return underWay > MAX_UNDER_WAY_BYTES ? TOO_MANY : undefined;
  }

  release(): void {
    underWay -= this.#spent;
    this.#spent = 0;
  }
}
