import { isDeepStrictEqual } from 'node:util';
import { Fleet } from '../../fleet/fleet.js';
import type { Place, Selector } from '../../fleet/places.js';
import { tagColumn } from '../../fleet/tag-rights.js';
import type { WatchParts } from '../../watch/parts.js';
import type { Unclaimed } from '../../watch/stored-flags.js';
import { type TriggerSubject, TriggerWatch } from '../../watch/trigger-watch.js';
import type { Services } from '../services.js';
import type { Events } from './events.js';
import type { Failures } from './failures.js';
import type { Resources } from './resources.js';
import { claim, stateKey } from './state-key.js';
import { mteTriggerTable, type TriggerRow } from './tables.js';
import { type Origins, triggerLabelling, wordTrigger } from './trigger-wording.js';
import { CAUSES, eventOf, firerOf, testsOf, workOf } from './trigger-work.js';

/** After every expression. */
export const WATCH_RANK = Number.MAX_SAFE_INTEGER;

export interface TriggerParts extends WatchParts {
  readonly services: Services;
  readonly failures: Failures;
  readonly resources: Resources;
  readonly events: Events;
  readonly unclaimed: Unclaimed;
  readonly origins: Origins;
  onSampled(row: TriggerRow, range: readonly [number, number]): void;
}

type RowSubject = TriggerSubject & { readonly row: TriggerRow };

/** An edit that leaves the work as it was must not cost the rounds that are under way. */
function subjectOf(parts: TriggerParts, row: TriggerRow, before?: TriggerSubject): RowSubject {
  const { failures, events, origins } = parts;
  const work = workOf(row.values);
  const firer = firerOf(row);
  const limits = { rising: work.threshold?.rising, falling: work.threshold?.falling, limit: work.boolean?.value };
  return {
    row,
    work: before && isDeepStrictEqual(before.work, work) ? before.work : work,
    writers: row.writers,
    rank: WATCH_RANK,
    severity: row.values.dismandTriggerSeverity,
    remindMs: row.values.dismandTriggerRemindInterval * 1000,
    what: testsOf(work, parts.engine.names()),
    limits: Object.entries(limits).flatMap(([name, limit]) =>
      limit === undefined ? [] : [[name, Number(limit)] as const],
    ),
    get names() {
      return parts.engine.names();
    },
    enumerated: work.delta ? undefined : row.values.mteTriggerValueID,
    labelling: (place, instance) => triggerLabelling(parts.engine.names(), origins, row, place, instance),
    word: (place, changes) => wordTrigger(parts, origins, row, place, changes),
    prepare: (place, firings) => events.prepare(firer, place, firings),
    failing: (place, failure) =>
      failure ? failures.began('sample', row, place, failure.oid, failure) : failures.ended('sample', row, place),
    sampled: (range) => parts.onSampled(row, range),
  };
}

/** A trigger that is active and enabled, with a watch at each of its places. */
export class Trigger {
  subject: RowSubject;
  readonly fleet: Fleet<TriggerWatch>;
  readonly #inDefaultContext: boolean;

  constructor(
    private readonly parts: TriggerParts,
    row: TriggerRow,
  ) {
    this.subject = subjectOf(parts, row);
    const { registry } = parts.engine.database;
    const { mteTriggerValueID } = row.values;
    this.#inDefaultContext = registry.serves(mteTriggerValueID) && !registry.find(mteTriggerValueID)?.inEveryContext;
    this.fleet = new Fleet(parts.services.targets, this.#selector(), (place, fleetSize) =>
      this.#seat(this.#watch(place), fleetSize),
    );
  }

  /** New thresholds apply to what is armed now. An event that is newly named has not fired yet, so it may. */
  edit(row: TriggerRow): void {
    const before = this.subject.row.values;
    const { values } = row;
    this.subject = subjectOf(this.parts, row, this.subject);
    this.fleet.select(this.#selector());
    const renamed = CAUSES.filter((cause) => cause !== 'clear').filter(
      (cause) => !isDeepStrictEqual(eventOf(before, cause), eventOf(values, cause)),
    );
    const isAfresh =
      renamed.includes('present') || String(before.mteTriggerExistenceTest) !== String(values.mteTriggerExistenceTest);
    for (const watch of this.fleet.members.values()) {
      if (before.mteTriggerFrequency !== values.mteTriggerFrequency) this.#seat(watch, this.fleet.members.size);
      if (isAfresh && values.mteTriggerTest.includes('existence')) watch.reset();
      else for (const cause of renamed) watch.rearm(cause);
      watch.reconsider();
    }
  }

  #watch(place: Place): TriggerWatch {
    const { parts, subject } = this;
    return new TriggerWatch(
      parts,
      this,
      place,
      stateKey(subject.row, place),
      claim(parts, parts.unclaimed, subject.row, place),
    );
  }

  #seat(watch: TriggerWatch, fleetSize: number): TriggerWatch {
    const { sampler } = this.parts.services;
    sampler.remove(watch);
    sampler.add(watch, this.subject.row.values.mteTriggerFrequency * 1000, fleetSize);
    return watch;
  }

  #selector(): Selector {
    const { values, index } = this.subject.row;
    return {
      tag: values.mteTriggerTargetTag,
      tagColumn: tagColumn(mteTriggerTable, 'mteTriggerTargetTag', index),
      context: values.mteTriggerContextName,
      contextWildcard: values.mteTriggerContextNameWildcard,
      withDefaultContext: this.#inDefaultContext,
    };
  }
}
