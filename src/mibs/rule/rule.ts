import { createHash } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { labellingOf } from '../../alarms/labels.js';
import { Fleet } from '../../fleet/fleet.js';
import type { Place, Selector } from '../../fleet/places.js';
import { tagColumn } from '../../fleet/tag-rights.js';
import { instancesIn } from '../../round/rule/judge-rule.js';
import type { Memory } from '../../round/sheet.js';
import type { Compiled } from '../../rules/compile.js';
import { Words } from '../../rules/wording.js';
import { concat, dotted, type Oid } from '../../snmp/oid.js';
import { type Binding, type Octets, toText } from '../../snmp/value.js';
import { Table } from '../../tables/table.js';
import type { Hold, Move } from '../../watch/standing.js';
import type { Subject } from '../../watch/subject.js';
import { Watch } from '../../watch/watch.js';
import { mteTriggerTable, type TriggerRow } from '../event/tables.js';
import { type TriggerParts, WATCH_RANK } from '../event/trigger.js';
import { dismandRuleTable, type RuleRow } from './tables.js';

const { initialValues } = new Table(mteTriggerTable);

/** The rule as events, payloads and failures know a trigger. */
function asTrigger(row: RuleRow, { clauses, subject }: Compiled): TriggerRow {
  const owner = row.keys[0] as Octets;
  const values = {
    ...initialValues,
    mteTriggerValueID: subject.oid,
    mteTriggerValueIDWildcard: subject.wildcard,
    mteTriggerTargetTag: row.values.dismandRuleTargetTag,
    mteTriggerBooleanEventOwner: owner,
    mteTriggerBooleanEvent: clauses.event,
    dismandTriggerClearEventOwner: owner,
    dismandTriggerClearEvent: clauses.clear,
  };
  return { ...row, values };
}

/** What its alarms are about. A rule that keeps this keeps them. */
export const identityOf = ({ subject, work }: Compiled): string =>
  JSON.stringify([dotted(subject.oid), subject.wildcard, work.rule?.hasInstances]);

/** A rule that is active, with a watch at each of its places. */
export class Rule {
  subject: Subject;
  readonly fleet: Fleet<Watch>;
  /** The lowest and the highest value in the latest round of any target. */
  range: readonly [number, number] | undefined;

  constructor(
    private readonly parts: TriggerParts,
    private row: RuleRow,
    public compiled: Compiled,
  ) {
    this.subject = this.#subjectOf(undefined);
    this.fleet = new Fleet(parts.services.targets, this.#selector(), (place, fleetSize) =>
      this.#seat(this.#watch(place), fleetSize),
    );
  }

  /** For an edit that leaves its identity as it is. */
  edit(row: RuleRow, compiled: Compiled): void {
    const { periodMs } = this.compiled.clauses;
    this.row = row;
    this.compiled = compiled;
    this.subject = this.#subjectOf(this.subject);
    this.fleet.select(this.#selector());
    for (const watch of this.fleet.members.values()) {
      if (periodMs !== compiled.clauses.periodMs) this.#seat(watch, this.fleet.members.size);
      watch.reconsider();
    }
  }

  #subjectOf(before: Subject | undefined): Subject {
    const { row, compiled } = this;
    const { engine, services, events, failures } = this.parts;
    const trigger = asTrigger(row, compiled);
    return {
      row,
      work: before && isDeepStrictEqual(before.work, compiled.work) ? before.work : compiled.work,
      writers: row.writers,
      rank: WATCH_RANK,
      severity: compiled.clauses.severity,
      remindMs: compiled.clauses.remindMs,
      causeOf: () => 'rule',
      async word(place, changes, memory) {
        const worded = changes.filter(({ state }) => state !== 'withdrawn');
        if (worded.length === 0) return () => ({});
        const words = new Words(
          {
            compiled,
            name: toText(row.keys[1] as Octets),
            names: engine.names(),
            facts: services.targets.factsOf(place.target),
          },
          memory,
        );
        const names = worded.flatMap(({ hold }) => words.namesFor(hold.instance));
        const instances = new Map(worded.map((change) => [change, change.hold.instance]));
        const [found = new Map<Oid, Binding>()] = await services.gateway.get(place, [{ names, writers: row.writers }]);
        return (change) => {
          const instance = instances.get(change);
          const standing = change.state === 'raised' ? undefined : services.alarms.get(change.hold.id ?? '');
          return instance === undefined ? {} : words.wording(instance, found, standing?.label);
        };
      },
      async prepare(place, firings) {
        const isActed = ({ isReminder }: (typeof firings)[number]): boolean => !isReminder;
        const actionsOf = await events.prepare(trigger, place, firings.filter(isActed));
        return (chosen) => actionsOf(chosen.filter(isActed));
      },
      relocate: compiled.isAboutPorts ? (place, holds, memory) => this.#relocate(place, holds, memory) : undefined,
      failing: (place, failure) =>
        failure ? failures.began('rule', trigger, place, failure.oid, failure) : failures.ended('rule', trigger, place),
      sampled: (range) => {
        this.range = range;
      },
    };
  }

  /** A port that comes back with another index and the same name is the same port. */
  async #relocate(place: Place, holds: readonly Hold[], memory: Memory | undefined): Promise<Move[]> {
    const { engine, services } = this.parts;
    const { oid } = this.compiled.subject;
    const alarms = holds
      .map((hold) => ({ hold, portName: services.alarms.get(hold.id ?? '')?.portName }))
      .filter(({ portName }) => portName);
    if (alarms.length === 0) return [];
    const labellings = instancesIn(memory).map(
      (instance) => [instance, labellingOf(engine.names(), concat(oid, instance), instance)] as const,
    );
    const [found = new Map<Oid, Binding>()] = await services.gateway.get(place, [
      { names: labellings.flatMap(([, { names }]) => names), writers: this.row.writers },
    ]);
    const named = labellings
      .map(
        ([instance, labelling]) => [instance, labelling.from(found, services.targets.charsetOf(place.target))] as const,
      )
      .filter(([, { labelObject }]) => labelObject);
    const nameAt = new Map(named.map(([instance, { label }]) => [instance, label]));
    const stay = new Set(
      alarms.filter(({ hold, portName }) => nameAt.get(hold.instance) === portName).map(({ hold }) => hold.instance),
    );
    const free = new Map(
      named.filter(([instance]) => !stay.has(instance)).map(([instance, { label }]) => [label, instance]),
    );
    return alarms.flatMap(({ hold, portName = '' }): Move[] => {
      if (stay.has(hold.instance)) return [];
      const to = free.get(portName);
      free.delete(portName);
      // One that is nowhere is just missing, unless another port has its index now.
      return to !== undefined || nameAt.has(hold.instance) ? [{ hold, to }] : [];
    });
  }

  #watch(place: Place): Watch {
    const { unclaimed } = this.parts;
    const identity = ['rule', dotted(this.row.index), identityOf(this.compiled), place.target, place.byTag];
    const key = createHash('sha256').update(JSON.stringify(identity)).digest('base64url');
    const records = unclaimed.get(key);
    unclaimed.delete(key);
    return new Watch(this.parts, this, place, key, records);
  }

  #seat(watch: Watch, fleetSize: number): Watch {
    const { sampler } = this.parts.services;
    sampler.remove(watch);
    sampler.add(watch, this.compiled.clauses.periodMs, fleetSize);
    return watch;
  }

  #selector(): Selector {
    return {
      tag: this.row.values.dismandRuleTargetTag,
      tagColumn: tagColumn(dismandRuleTable, 'dismandRuleTargetTag', this.row.index),
      context: '',
      contextWildcard: false,
      withDefaultContext: true,
    };
  }
}
