// When a target is renamed, or a rule comes to test another column, another watch takes over what the old one knew.

import type { Place } from '../fleet/places.js';
import type { Memory } from '../round/sheet.js';
import type { Scheduler } from '../scheduler/scheduler.js';
import type { Octets } from '../snmp/value.js';

/** Long enough for a device to be surveyed under its new name. */
const KEEP_MS = 600_000;

export interface Legacy {
  /** For a watch from before the start there is no identity, and a target only if that is still there. */
  readonly target?: Octets;
  readonly identity?: string;
  readonly memory: Memory;
}

interface Heir {
  readonly place: Place;
  readonly job: { readonly identity: string };
  /** Equal for the same rule and kind of row at the same address. */
  readonly heirKey: string;
  inherit(legacy: Legacy): void;
}

export class Succession {
  readonly #legacies = new Map<string, Set<Legacy>>();
  #heirs: Heir[] = [];

  constructor(private readonly scheduler: Scheduler) {}

  leave(key: string, legacy: Legacy): void {
    const legacies = this.#legacies.get(key) ?? new Set<Legacy>();
    this.#legacies.set(key, legacies.add(legacy));
    this.scheduler.after(KEEP_MS, () => this.#remove(key, legacy));
  }

  /** A reload may add the new watch before it removes the old. */
  expect(heir: Heir): void {
    if (this.#heirs.push(heir) > 1) return;
    this.scheduler.after(0, () => {
      const heirs = this.#heirs;
      this.#heirs = [];
      if (this.#legacies.size > 0) for (const one of heirs) this.#bequeath(one);
    });
  }

  #bequeath(heir: Heir): void {
    const { heirKey, place, job } = heir;
    const all = [...(this.#legacies.get(heirKey) ?? [])];
    const alike = all.filter(({ identity = job.identity }) => identity === job.identity);
    // Several targets may share an address, and then only its own name says which one this was.
    const legacy =
      [...alike, ...all].find(({ target }) => target === place.target) ?? (alike[1] ? undefined : alike[0]);
    if (!legacy) return;
    this.#remove(heirKey, legacy);
    heir.inherit(legacy);
  }

  #remove(key: string, legacy: Legacy): void {
    const legacies = this.#legacies.get(key);
    if (legacies?.delete(legacy) && legacies.size === 0) this.#legacies.delete(key);
  }
}
