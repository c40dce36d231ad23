import type { Targets } from '../target/targets.js';
import { type Place, placeOfTarget, placesOf, type Selector } from './places.js';

export interface FleetMember {
  stop(): void;
}

/** Keeps one member for each place that a selector names, as targets come and go. */
export class Fleet<M extends FleetMember> {
  readonly members = new Map<string, M>();
  readonly #unsubscribe: (() => void) | undefined;

  constructor(targets: Targets, selector: Selector, create: (place: Place, fleetSize: number) => M) {
    const places = placesOf(targets, selector);
    for (const place of places) this.members.set(place.key, create(place, places.length));
    if (selector.tag === '' && !selector.contextWildcard) return;
    this.#unsubscribe = targets.onChange((name) => {
      const { place, selected } = placeOfTarget(targets, selector, name);
      const member = this.members.get(place.key);
      if (selected && !member) this.members.set(place.key, create(place, this.members.size + 1));
      if (selected || !member) return;
      member.stop();
      this.members.delete(place.key);
    });
  }

  stop(): void {
    this.#unsubscribe?.();
    for (const member of this.members.values()) member.stop();
    this.members.clear();
  }
}
