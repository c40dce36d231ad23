import type { Octets } from '../../snmp/value.js';

const NONE: ReadonlySet<Octets> = new Set();

/** From a label (a tag, a securityName) to the names of the rows that carry it. */
export class TagIndex {
  readonly #names = new Map<Octets, Set<Octets>>();

  get(tag: Octets): ReadonlySet<Octets> {
    return this.#names.get(tag) ?? NONE;
  }

  move(name: Octets, from: readonly Octets[], to: readonly Octets[]): void {
    for (const tag of from) {
      const names = this.#names.get(tag);
      if (names?.delete(name) && names.size === 0) this.#names.delete(tag);
    }
    for (const tag of to) this.#names.set(tag, (this.#names.get(tag) ?? new Set()).add(name));
  }
}
