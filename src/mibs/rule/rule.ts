import { createHash } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { Fleet } from '../../fleet/fleet.js';
import type { Place, Selector } from '../../fleet/places.js';
import { tagColumn } from '../../fleet/tag-rights.js';
import { layoutOf } from '../../round/rule/layout.js';
import type { Compiled } from '../../rules/compile.js';
import { indexLabelling, limitsOf, movedWording, objectBehind, wordingOf } from '../../rules/wording.js';
import { dotted } from '../../snmp/oid.js';
import { decodeText, unpadded } from '../../snmp/text.js';
import type { Octets } from '../../snmp/value.js';
import { toText } from '../../snmp/value.js';
import type { RuleSubject } from '../../watch/rule-watch.js';
import { RuleWatch } from '../../watch/rule-watch.js';
import type { Succession } from '../../watch/succession.js';
import type { Firer } from '../event/firer.js';
import type { TriggerParts } from '../event/trigger.js';
import { WATCH_RANK } from '../event/trigger.js';
import type { RuleRow } from './tables.js';
import { dismandRuleTable } from './tables.js';

export interface RuleParts extends TriggerParts {
  readonly succession: Succession;
}

/** What its alarms are about. A rule that keeps this keeps them. */
export const identityOf = ({ subject, work }: Compiled): string =>
  JSON.stringify([dotted(subject.oid), subject.wildcard, work.hasInstances]);

/** The clauses that say what a rule looks for. */
export function conditionOf({ values }: RuleRow): string {
  const clauses = decodeText(unpadded(values.dismandRuleText))
    .split(/[\r\n]/)
    .map((line) => line.trim());
  const said = ['value', 'when'].flatMap((word) =>
    clauses.filter((line) => line.split(/\s/, 1)[0]?.toLowerCase() === word),
  );
  return said.join(', ');
}

function firerOf({ keys, writers, values }: RuleRow, { clauses, subject }: Compiled): Firer {
  return {
    keys,
    writers,
    object: subject.oid,
    tag: values.dismandRuleTargetTag,
    contextPrefix: undefined,
    eventOf: (cause) => ({ owner: keys[0] as Octets, name: cause === 'clear' ? clauses.clear : clauses.event }),
    objectsOf: () => [],
  };
}

/** A rule that is active, with a watch at each of its places. */
export class Rule {
  subject: RuleSubject;
  readonly fleet: Fleet<RuleWatch>;
  /** The lowest and the highest value in the latest round of any target. */
  range: readonly [number, number] | undefined;

  constructor(
    private readonly parts: RuleParts,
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
    const before = this.subject;
    this.row = row;
    this.compiled = compiled;
    this.subject = this.#subjectOf(before);
    this.fleet.select(this.#selector());
    for (const watch of this.fleet.members.values()) {
      if (periodMs !== compiled.clauses.periodMs) this.#seat(watch, this.fleet.members.size);
      if (before.work !== this.subject.work || before.severity !== this.subject.severity) watch.reconsider();
    }
  }

  #subjectOf(before: RuleSubject | undefined): RuleSubject {
    const { row, compiled } = this;
    const { work, clauses, subject } = compiled;
    const { engine, services, events, failures } = this.parts;
    const firer = firerOf(row, compiled);
    const name = toText(row.keys[1] as Octets);
    const rows = work.names.length > 0 ? layoutOf(work).signatures.naming : dotted(subject.oid).replace(/\.\d+$/, '');
    return {
      row,
      work: before && isDeepStrictEqual(before.work, work) ? before.work : work,
      writers: row.writers,
      rank: WATCH_RANK,
      severity: clauses.severity,
      remindMs: clauses.remindMs,
      identity: identityOf(compiled),
      kin: `${dotted(row.index)} ${work.hasInstances ? rows : ''}`,
      what: conditionOf(row),
      limits: limitsOf(work),
      enumerated: objectBehind(work.value)?.oid,
      labelling: (_, instance) => indexLabelling(compiled, engine.names(), instance),
      wording: ({ target }, ...rest) =>
        wordingOf({ compiled, name, names: engine.names(), charset: services.targets.charsetOf(target) }, ...rest),
      moved: (alarm, instance) => movedWording(compiled, alarm, instance),
      prepare: (place, firings) => events.prepare(firer, place, firings),
      failing: (place, failure) =>
        failure ? failures.began('rule', row, place, failure.oid, failure) : failures.ended('rule', row, place),
      sampled: (range) => {
        this.range = range;
      },
    };
  }

  #watch(place: Place): RuleWatch {
    const identity = ['rule', dotted(this.row.index), this.subject.identity, place.target, place.byTag];
    const source = createHash('sha256').update(JSON.stringify(identity)).digest('base64url');
    return new RuleWatch(this.parts, this, place, source);
  }

  #seat(watch: RuleWatch, fleetSize: number): RuleWatch {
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
