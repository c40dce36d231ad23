import type { Engine } from '../../agent/engine.js';
import type { Budget } from '../../fleet/member.js';
import { readOnlyScalars, shown } from '../../tables/objects.js';
import { counter32, gauge32 } from '../../tables/syntax.js';
import type { TableOf } from '../../tables/table.js';
import { EXP_RESOURCE, expResource } from './tables.js';

/** What "no preset limit" comes to. */
const MAX_DELTA_INSTANCES = 2_000_000;

/** The expResource group. */
export class Resources implements Budget {
  readonly #limits: TableOf<typeof expResource>;
  #instances = 0;
  #high = 0;
  lacks = 0;

  constructor({ database }: Engine) {
    this.#limits = database.table(expResource);
    database.registry.add(
      readOnlyScalars(EXP_RESOURCE, {
        expResourceDeltaWildcardInstances: shown(3, gauge32, () => this.#instances),
        expResourceDeltaWildcardInstancesHigh: shown(4, gauge32, () => this.#high),
        expResourceDeltaWildcardInstanceResourceLacks: shown(5, counter32, () => this.lacks),
      }),
    );
  }

  get deltaMinimum(): number {
    return this.#limits.scalars.expResourceDeltaMinimum;
  }

  get room(): number {
    return (this.#limits.scalars.expResourceDeltaWildcardInstanceMaximum || MAX_DELTA_INSTANCES) - this.#instances;
  }

  account(change: number): void {
    this.#instances += change;
    this.#high = Math.max(this.#high, this.#instances);
  }
}
