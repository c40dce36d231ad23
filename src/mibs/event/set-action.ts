import type { Gateway } from '../../fleet/gateway.js';
import { contextPlace, type Place, placesOf, taggedPlace } from '../../fleet/places.js';
import { type TagColumn, tagColumn } from '../../fleet/tag-rights.js';
import { asTagValue } from '../../fleet/targets/choice.js';
import type { Targets } from '../../fleet/targets/targets.js';
import type { Failure } from '../../snmp/errors.js';
import { concat, isEncodable, type Oid } from '../../snmp/oid.js';
import { Tag } from '../../snmp/value.js';
import { joinWriters } from '../../tables/access.js';
import type { Failures } from './failures.js';
import type { Firer } from './firer.js';
import { type EventRow, mteEventTable } from './tables.js';

const NO_TARGET: Failure = { reason: 'badDestination', detail: 'no active target has the tag' };
const TOO_LONG: Failure = { reason: 'noSuchName', detail: 'the name is longer than an OID may be' };

const tagColumnOf = ({ index }: EventRow): TagColumn => tagColumn(mteEventTable, 'mteEventSetTargetTag', index);

/** Where an event's SET goes, for a trigger that fired at `fired`. */
function destinations(targets: Targets, firer: Firer, row: EventRow, fired: Place): Place[] {
  const event = row.values;
  const column = tagColumnOf(row);
  const { mteEventSetTargetTag: tag, mteEventSetContextName: prefix, mteEventSetContextNameWildcard: wildcard } = event;
  const acrossContexts = firer.contextPrefix !== undefined && !fired.byTag;
  if (tag === '') {
    if (!wildcard) return [contextPlace(prefix)];
    if (acrossContexts) return [contextPlace(prefix + fired.context.slice(firer.contextPrefix?.length))];
    // There is nothing to complete the name with: follow the device that fired, or else take every match.
    if (fired.target !== '' && fired.target.startsWith(prefix)) return [contextPlace(fired.target)];
    return placesOf(targets, {
      tag,
      tagColumn: column,
      context: prefix,
      contextWildcard: true,
      withDefaultContext: false,
    });
  }
  // An instance means nothing on another device, and a rule over a fleet is about the device that fired.
  const follows = event.mteEventSetObjectWildcard || asTagValue(tag) === asTagValue(firer.tag) || acrossContexts;
  const names = follows && targets.isTagged(tag, fired.target) ? [fired.target] : [...targets.tagged(tag)];
  return names.map((name) => taggedPlace(name, prefix, column));
}

/** mteEventSetTable's actions. */
export class SetActions {
  /** The places at which each event is in a run of failures. */
  readonly #failing = new WeakMap<EventRow, Set<string>>();

  constructor(
    private readonly targets: Targets,
    private readonly gateway: Gateway,
    private readonly failures: Failures,
  ) {}

  /** To be taken at the firing, so that a SET that waits for a payload undoes no later one. */
  nextTurn(): number {
    return this.gateway.nextTurn();
  }

  async run(firer: Firer, event: EventRow, fired: Place, instance: Oid, turn: number): Promise<void> {
    const { mteEventSetObject: object, mteEventSetObjectWildcard: wildcard, mteEventSetValue: value } = event.values;
    const oid = wildcard ? concat(object, instance) : object;
    const writers = joinWriters(firer.writers, event.writers);
    const places = destinations(this.targets, firer, event, fired);
    if (places.length === 0)
      this.#record(
        firer,
        event,
        taggedPlace('', event.values.mteEventSetContextName, tagColumnOf(event)),
        object,
        NO_TARGET,
      );
    await Promise.all(
      places.map(async (place) => {
        if (!isEncodable(oid)) return this.#record(firer, event, place, object, TOO_LONG);
        this.#record(
          firer,
          event,
          place,
          oid,
          await this.gateway.write(place, { oid, type: Tag.integer, value }, writers, turn),
        );
      }),
    );
  }

  #record(firer: Firer, event: EventRow, place: Place, oid: Oid, failure: Failure | undefined): void {
    const failing = this.#failing.get(event) ?? new Set<string>();
    this.#failing.set(event, failing);
    if (!failure) {
      if (failing.delete(place.key)) this.failures.ended('set', firer, place);
      return;
    }
    this.failures.mteEventFailures++;
    if (!failing.has(place.key)) this.failures.began('set', firer, place, oid, failure);
    failing.add(place.key);
  }
}
