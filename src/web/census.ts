import type { Targets } from '../fleet/targets/targets.js';
import type { Clock } from '../scheduler/clock.js';
import { type Octets, toText } from '../snmp/value.js';

const MAX_CHOICES = 200;
/** A reload may change labels and leave the targets' rows alone. */
const FRESH_MS = 30_000;

export interface Device {
  /** That of its row. */
  readonly name: Octets;
  readonly title: Octets;
}

interface Counted {
  readonly at: number;
  readonly devices: readonly Device[];
  readonly tags: readonly string[];
  readonly sites: readonly string[];
}

/** The devices, with their tags and sites. A large fleet is too slow to go through for each refresh. */
export class Census {
  #counted: Counted | undefined;

  constructor(
    private readonly targets: Targets,
    private readonly clock: Clock,
  ) {
    targets.onChange(() => {
      this.#counted = undefined;
    });
  }

  get(): Counted {
    if (!this.#counted || this.clock.now() - this.#counted.at > FRESH_MS) this.#counted = this.#count();
    return this.#counted;
  }

  #count(): Counted {
    const { targets } = this;
    const [tags, sites] = [new Set<Octets>(), new Set<string>()];
    const devices = targets.contexts('').map((name): Device => {
      const [title, labels] = [targets.titleOf(name), targets.labelsOf(name)];
      if (labels.site) sites.add(labels.site);
      for (const tag of targets.tagsOf(name)) if (tag !== name && tag !== title) tags.add(tag);
      return { name, title };
    });
    const offered = (all: ReadonlySet<string>): string[] => [...all].sort().slice(0, MAX_CHOICES);
    return { at: this.clock.now(), devices, tags: offered(tags).map(toText), sites: offered(sites) };
  }
}
