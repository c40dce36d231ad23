import { isDeepStrictEqual } from 'node:util';
import { describeRow } from '../../agent/engine.js';
import { Fleet } from '../../fleet/fleet.js';
import type { Selector } from '../../fleet/places.js';
import { tagColumn } from '../../fleet/tag-rights.js';
import { layoutOf } from '../../round/rule/layout.js';
import type { Clauses } from '../../rules/clauses.js';
import type { Compiled } from '../../rules/compile.js';
import { indexLabelling, limitsOf, movedWording, objectBehind, wordingOf } from '../../rules/wording.js';
import type { Names } from '../../smi/names.js';
import { dotted } from '../../snmp/oid.js';
import { decodeText, unpadded } from '../../snmp/text.js';
import { type Octets, toText } from '../../snmp/value.js';
import type { RuleSubject, RuleWatch } from '../../watch/rule-watch.js';
import type { Firer } from '../event/firer.js';
import { WATCH_RANK } from '../event/trigger.js';
import { Post, type RuleParts } from './post.js';
import { dismandRuleTable, type RuleRow } from './tables.js';
import { type Edition, Variants } from './variants.js';

/** The clauses that say what a rule looks for. */
export function conditionOf(row: RuleRow): string {
  const clauses = textOf(row)
    .split(/[\r\n]/)
    .map((line) => line.trim());
  const said = ['of', 'value', 'when'].flatMap((word) =>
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

export const textOf = ({ values }: RuleRow): string => decodeText(unpadded(values.dismandRuleText));

/** A rule that is active, with a post at each of its places. */
export class Rule {
  variants: Variants;
  readonly fleet: Fleet<Post>;
  /** The subjects whose work or severity an edit has changed. */
  readonly #changed = new Set<RuleSubject>();

  constructor(
    private readonly parts: RuleParts,
    public row: RuleRow,
    public clauses: Clauses,
  ) {
    this.variants = this.#compile(undefined);
    this.fleet = new Fleet(
      parts.services.targets,
      this.#selector(),
      (place, size) => new Post(parts, this, place, size),
    );
  }

  edit(row: RuleRow, clauses: Clauses): void {
    const isRetimed = clauses.periodMs !== this.clauses.periodMs;
    this.row = row;
    this.clauses = clauses;
    this.variants = this.#compile(this.variants);
    this.fleet.select(this.#selector());
    for (const post of this.fleet.members.values()) post.edited(this.#changed, isRetimed, this.fleet.members.size);
    this.#changed.clear();
  }

  #compile(before: Variants | undefined): Variants {
    const { row, clauses, parts } = this;
    const edition: Edition = {
      text: textOf(row),
      clauses,
      names: parts.engine.names(),
      readings: parts.readings(),
      writers: row.writers,
      subjectOf: (compiled, id, earlier, names) => {
        const subject = this.#subjectOf(compiled, id, earlier, names);
        if (earlier && (earlier.work !== subject.work || earlier.severity !== subject.severity))
          this.#changed.add(subject);
        return subject;
      },
      unfit: ({ name, title }, family, cause) =>
        parts.engine.log.warn(
          { ...describeRow(row), reading: `${name} ${family}/${title}`, cause },
          'a rule cannot run with one of its readings',
        ),
    };
    return new Variants(edition, before);
  }

  #subjectOf(compiled: Compiled, identity: string, before: RuleSubject | undefined, names: Names): RuleSubject {
    const { row } = this;
    const { work, clauses, subject } = compiled;
    const { services, events, failures } = this.parts;
    const firer = firerOf(row, compiled);
    const name = toText(row.keys[1] as Octets);
    const rows = work.names.length > 0 ? layoutOf(work).signatures.naming : dotted(subject.oid).replace(/\.\d+$/, '');
    return {
      row,
      work: before && isDeepStrictEqual(before.work, work) ? before.work : work,
      writers: row.writers,
      rank: WATCH_RANK,
      // Any sample would end the alarm for a reboot, and a device that has booted sends many notifications.
      isPrompted: (watch: RuleWatch) =>
        this.clauses.prompt === true && !(work.when.op === 'rebooted' && watch.holds().length > 0),
      severity: clauses.severity,
      remindMs: clauses.remindMs,
      identity,
      kin: `${dotted(row.index)} ${work.hasInstances ? rows : ''}`,
      what: conditionOf(row),
      limits: limitsOf(work),
      names,
      enumerated: objectBehind(work.value)?.oid,
      labelling: (_, instance) => indexLabelling(compiled, names, instance),
      wording: ({ target }, ...rest) =>
        wordingOf({ compiled, name, names, charset: services.targets.charsetOf(target) }, ...rest),
      moved: (alarm, instance) => movedWording(compiled, alarm, instance),
      prepare: (place, firings) => events.prepare(firer, place, firings),
      failing: (place, failure) =>
        failure ? failures.began('rule', row, place, failure.oid, failure, names) : failures.ended('rule', row, place),
    };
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
