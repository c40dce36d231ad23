// The values of single instances, which a round gives only when it is asked to.
import type { Oid } from '../snmp/oid.js';

export const MAX_MEASURES = 1000;

export type Wanted = 'all' | readonly Oid[];
export type Measure = readonly [instance: Oid, value: number | string];

export class Measures {
  readonly taken: Measure[] = [];
  readonly #wanted: ReadonlySet<Oid> | undefined;

  constructor(wanted: Wanted) {
    this.#wanted = wanted === 'all' ? undefined : new Set(wanted);
  }

  offer(instance: Oid, value: number | string | undefined): void {
    if (value === undefined || this.taken.length >= MAX_MEASURES || this.#wanted?.has(instance) === false) return;
    this.taken.push([instance, value]);
  }
}
