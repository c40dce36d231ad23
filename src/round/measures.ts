// The values of single instances, which a round gives only when it is asked to.
import type { Oid } from '../snmp/oid.js';

export const MAX_MEASURES = 1000;

export type Wanted = 'all' | readonly Oid[];
/** What a rule has made of a value. */
interface Judged {
  readonly isWrong: boolean;
  readonly limit: number | undefined;
}
/** A rule gives the label too, which is empty where the index must do. */
export type Measure = readonly [instance: Oid, value: number | string, label?: string, judged?: Judged | undefined];

export class Measures {
  readonly taken: Measure[] = [];
  readonly #wanted: ReadonlySet<Oid> | undefined;

  constructor(wanted: Wanted) {
    this.#wanted = wanted === 'all' ? undefined : new Set(wanted);
  }

  get isOfAll(): boolean {
    return !this.#wanted;
  }

  offer(instance: Oid, value: number | string | undefined, label?: string, judged?: Judged): void {
    if (value === undefined || this.taken.length >= MAX_MEASURES || this.#wanted?.has(instance) === false) return;
    this.taken.push(label === undefined ? [instance, value] : [instance, value, label, judged]);
  }
}
