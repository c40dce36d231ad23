import { Fleet } from '../../fleet/fleet.js';
import type { Selector } from '../../fleet/places.js';
import { tagColumn } from '../../fleet/tag-rights.js';
import type { Targets } from '../../fleet/targets/targets.js';
import { CAUSES, eventOf, ruleOf } from './rule.js';
import { mteTriggerTable, type TriggerRow } from './tables.js';
import { type Definition, Watch, type WatchParts } from './watch.js';

function define(row: TriggerRow): Definition {
  const rule = ruleOf(row.values);
  const queries = [rule.value, ...(rule.discontinuity ? [rule.discontinuity] : [])].map(({ oid, wildcard }) => ({
    oid,
    wildcard,
  }));
  const withSysUpTime = rule.delta || rule.deltaThreshold !== undefined;
  return { row, rule, request: { queries, withSysUpTime, writers: row.writers } };
}

/** A trigger that is active and enabled, with a watch at each of its places. */
export class Trigger {
  definition: Definition;
  readonly fleet: Fleet<Watch>;
  /** Whether its object lies in expValueTable. */
  readonly onExpression: boolean;

  readonly #inDefaultContext: boolean;

  constructor(parts: WatchParts, targets: Targets, row: TriggerRow) {
    this.definition = define(row);
    const { registry } = parts.engine.database;
    this.onExpression = Boolean(registry.find(row.values.mteTriggerValueID)?.inEveryContext);
    this.#inDefaultContext = registry.serves(row.values.mteTriggerValueID) && !this.onExpression;
    this.fleet = new Fleet(targets, this.#selector(), (place, fleetSize) => new Watch(parts, this, place, fleetSize));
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

  /** New thresholds apply to what is armed now. An event that is newly named has not fired yet, so it may. */
  edit(row: TriggerRow): void {
    const before = this.definition.row.values;
    this.definition = define(row);
    this.fleet.select(this.#selector());
    for (const watch of this.fleet.members.values()) {
      if (before.mteTriggerFrequency !== row.values.mteTriggerFrequency) watch.resubscribe(this.fleet.members.size);
      if (String(before.mteTriggerExistenceTest) !== String(row.values.mteTriggerExistenceTest)) watch.reset();
    }
    for (const cause of CAUSES) {
      const [was, is] = [eventOf(before, cause), eventOf(row.values, cause)];
      if (cause === 'clear' || (was.owner === is.owner && was.name === is.name)) continue;
      for (const watch of this.fleet.members.values()) {
        if (cause === 'present' || cause === 'absent' || cause === 'changed') watch.reset();
        else watch.state.rearm(cause);
        watch.listAlarms();
      }
    }
  }
}
