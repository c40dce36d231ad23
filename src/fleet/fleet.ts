import { type Place, placeOfTarget, placesOf, type Selector } from './places.js';
import type { Targets } from './targets/targets.js';

interface FleetMember {
  stop(): void;
}

/** Keeps one member for each place that a selector names, as targets come and go. */
export class Fleet<M extends FleetMember> {
  readonly members = new Map<string, M>();
  #unsubscribe: (() => void) | undefined;

  constructor(
    private readonly targets: Targets,
    selector: Selector,
    private readonly create: (place: Place, fleetSize: number) => M,
  ) {
    this.select(selector);
  }

  /** A place that the selector before named too keeps its member. */
  select(selector: Selector): void {
    const { targets, members, create } = this;
    const places = placesOf(targets, selector);
    const keys = new Set(places.map(({ key }) => key));
    for (const [key, member] of members) if (!keys.has(key) && members.delete(key)) member.stop();
    for (const place of places) if (!members.has(place.key)) members.set(place.key, create(place, places.length));
    this.#unsubscribe?.();
    if (selector.tag === '' && !selector.contextWildcard) return;
    this.#unsubscribe = targets.onChange((name) => {
      const { place, selected } = placeOfTarget(targets, selector, name);
      const member = members.get(place.key);
      if (selected && !member) members.set(place.key, create(place, members.size + 1));
      if (!selected && member && members.delete(place.key)) member.stop();
    });
  }

  stop(): void {
    this.#unsubscribe?.();
    for (const member of this.members.values()) member.stop();
    this.members.clear();
  }
}
