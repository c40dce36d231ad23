import { isDeepStrictEqual } from 'node:util';
import { Fleet } from '../../fleet/fleet.js';
import type { Selector } from '../../fleet/places.js';
import { tagColumn } from '../../fleet/tag-rights.js';
import type { Targets } from '../../fleet/targets/targets.js';
import { CAUSES, eventOf, workOf } from './rule.js';
import { mteTriggerTable, type TriggerRow } from './tables.js';
import { type Definition, Watch, type WatchParts } from './watch.js';

/** After every expression. */
const RANK = Number.MAX_SAFE_INTEGER;

/** An edit that leaves the work as it was must not cost the rounds that are under way. */
function define(row: TriggerRow, before?: Definition): Definition {
  const work = workOf(row.values);
  return {
    row,
    work: before && isDeepStrictEqual(before.work, work) ? before.work : work,
    writers: row.writers,
    rank: RANK,
  };
}

/** A trigger that is active and enabled, with a watch at each of its places. */
export class Trigger {
  definition: Definition;
  readonly fleet: Fleet<Watch>;
  readonly #inDefaultContext: boolean;

  constructor(
    private readonly parts: WatchParts,
    targets: Targets,
    row: TriggerRow,
  ) {
    this.definition = define(row);
    const { registry } = parts.engine.database;
    const { mteTriggerValueID } = row.values;
    this.#inDefaultContext = registry.serves(mteTriggerValueID) && !registry.find(mteTriggerValueID)?.inEveryContext;
    this.fleet = new Fleet(targets, this.#selector(), (place, fleetSize) =>
      this.#seat(new Watch(parts, this, place), fleetSize),
    );
  }

  /** New thresholds apply to what is armed now. An event that is newly named has not fired yet, so it may. */
  edit(row: TriggerRow): void {
    const {
      row: { values: before },
    } = this.definition;
    const { values } = row;
    this.definition = define(row, this.definition);
    this.fleet.select(this.#selector());
    const renamed = CAUSES.filter((cause) => cause !== 'clear').filter(
      (cause) => !isDeepStrictEqual(eventOf(before, cause), eventOf(values, cause)),
    );
    const isAfresh =
      renamed.includes('present') || String(before.mteTriggerExistenceTest) !== String(values.mteTriggerExistenceTest);
    for (const watch of this.fleet.members.values()) {
      if (before.mteTriggerFrequency !== values.mteTriggerFrequency) this.#seat(watch, this.fleet.members.size);
      if (isAfresh) watch.reset();
      else for (const cause of renamed) watch.rearm(cause);
    }
  }

  #seat(watch: Watch, fleetSize: number): Watch {
    this.parts.sampler.remove(watch);
    this.parts.sampler.add(watch, this.definition.row.values.mteTriggerFrequency * 1000, fleetSize);
    return watch;
  }

  #selector(): Selector {
    const { values, index } = this.definition.row;
    return {
      tag: values.mteTriggerTargetTag,
      tagColumn: tagColumn(mteTriggerTable, 'mteTriggerTargetTag', index),
      context: values.mteTriggerContextName,
      contextWildcard: values.mteTriggerContextNameWildcard,
      withDefaultContext: this.#inDefaultContext,
    };
  }
}
