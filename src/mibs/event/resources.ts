import type { Engine } from '../../agent/engine.js';
import { readOnlyScalars, shown } from '../../tables/objects.js';
import { counter32, gauge32 } from '../../tables/syntax.js';
import type { TableOf } from '../../tables/table.js';
import { MTE_RESOURCE, mteResource } from './tables.js';

/** What "no preset limit" comes to, well within the default heap of Node.js. */
const MAX_SAMPLE_INSTANCES = 5_000_000;

/** The mteResource group. */
export class Resources {
  lacks = 0;
  instances = 0;
  #high = 0;
  readonly #limits: TableOf<typeof mteResource>;

  constructor({ database }: Engine) {
    this.#limits = database.table(mteResource);
    database.registry.add(
      readOnlyScalars(MTE_RESOURCE, {
        mteResourceSampleInstances: shown(3, gauge32, () => this.instances),
        mteResourceSampleInstancesHigh: shown(4, gauge32, () => this.#high),
        mteResourceSampleInstanceLacks: shown(5, counter32, () => this.lacks),
      }),
    );
  }

  get sampleMinimum(): number {
    return this.#limits.scalars.mteResourceSampleMinimum;
  }

  get room(): number {
    return (this.#limits.scalars.mteResourceSampleInstanceMaximum || MAX_SAMPLE_INSTANCES) - this.instances;
  }

  account(change: number): void {
    this.instances += change;
    this.#high = Math.max(this.#high, this.instances);
  }
}
