// A rule is compiled once for each block of its reading. A maker's blocks wait until a device of that maker is met.

import type { Job } from '../../fleet/member.js';
import { hashOf } from '../../round/rule/hash.js';
import type { SurveyWork } from '../../round/survey.js';
import type { Clauses } from '../../rules/clauses.js';
import { type Compiled, compileRule } from '../../rules/compile.js';
import { parseCondition, parseRuleOf } from '../../rules/language/parse-rule.js';
import { type Family, type ReadingBlock, type Readings, STANDARD } from '../../rules/readings.js';
import { type Asked, surveyWorkOf } from '../../rules/survey-work.js';
import type { Names } from '../../smi/names.js';
import { dotted } from '../../snmp/oid.js';
import type { Writers } from '../../tables/access.js';
import type { RuleSubject } from '../../watch/rule-watch.js';
import type { Stage } from '../../watch/survey.js';
import { WATCH_RANK } from '../event/trigger.js';

/** What its alarms are about. A rule that keeps this keeps them. */
const identityOf = ({ subject, work }: Compiled): string =>
  JSON.stringify([dotted(subject.oid), subject.wildcard, work.hasInstances]);

/** A rule without `of`, or one as it reads for one block. It outlasts an edit that leaves its id as it is. */
export interface Variant {
  /** The identity alone for a rule without `of` and for the standard MIBs, whose alarms go on from such a rule's. */
  readonly id: string;
  readonly family: string;
  /** That of its block. */
  title: string;
  compiled: Compiled;
  subject: RuleSubject;
}

export const hasPlainId = ({ id }: Variant): boolean => id.startsWith('[');

export interface RuleStage extends Stage {
  /** One for each question: a variant, or the id of a family whose `device` is asked. */
  readonly subjects: readonly (Variant | string)[];
}

export interface Edition {
  readonly text: string;
  readonly clauses: Clauses;
  readonly names: Names;
  readonly readings: Readings;
  readonly writers: Writers;
  subjectOf(compiled: Compiled, id: string, before: RuleSubject | undefined, names: Names): RuleSubject;
  /** A block that the rule cannot be read with is passed over. */
  unfit(block: ReadingBlock, family: string, why: string): void;
}

export class Variants {
  readonly #families: ReadonlyMap<string, Family>;
  readonly #compiled = new Map<string, readonly Variant[]>();
  readonly #stages = new Map<string, RuleStage>();
  #firstStage: RuleStage | undefined;
  #idle: Job<SurveyWork> | undefined;

  constructor(
    private readonly edition: Edition,
    before: Variants | undefined,
  ) {
    const { clauses, readings } = edition;
    this.#families = new Map(clauses.of ? readings.familiesOf(clauses.of).map((family) => [family.id, family]) : []);
    const earlier = before ? before.#compiled : this.#compiled;
    for (const family of new Set([STANDARD, ...earlier.keys()])) this.#compile(family, earlier.get(family) ?? []);
  }

  get isSurveyed(): boolean {
    return this.edition.clauses.of !== undefined;
  }

  get idle(): Job<SurveyWork> {
    this.#idle ??= this.#stageOf([]).job;
    return this.#idle;
  }

  /** The blocks that any device may have, and the makers' conditions. */
  get firstStage(): RuleStage {
    this.#firstStage ??= this.#stageOf(
      [...this.#families.values()].flatMap(({ id, device }): RuleStage['subjects'] => (device ? [id] : this.of(id))),
    );
    return this.#firstStage;
  }

  of(family: string): readonly Variant[] {
    return this.#compiled.get(family) ?? this.#compile(family, []);
  }

  stageOf(family: string): RuleStage {
    const stage = this.#stages.get(family) ?? this.#stageOf(this.of(family), this.#namesOf(family));
    this.#stages.set(family, stage);
    return stage;
  }

  #namesOf(family: string): Names {
    const { names } = this.edition;
    return family === STANDARD ? names : names.forMaker(family);
  }

  #stageOf(subjects: RuleStage['subjects'], names = this.edition.names): RuleStage {
    const { writers } = this.edition;
    const asked = subjects.map((one): Asked => {
      if (typeof one !== 'string') return { device: one.compiled.clauses.device, work: one.compiled.work };
      const { formula, mistakes } = parseCondition(this.#families.get(one)?.device ?? '', names);
      if (!formula) throw new Error(`the device line of the readings of ${one}: ${mistakes[0]?.message}`);
      return { device: formula };
    });
    return { subjects, job: { work: surveyWorkOf(asked, names), writers, rank: WATCH_RANK, names } };
  }

  #compile(family: string, earlier: readonly Variant[]): readonly Variant[] {
    const { text, clauses, readings, subjectOf, unfit } = this.edition;
    const names = this.#namesOf(family);
    const variants: Variant[] = [];
    const add = (own: Clauses, title: string): void => {
      const compiled = compileRule(own, names);
      const identity = identityOf(compiled);
      const isFree = (id: string): boolean => !variants.some((other) => other.id === id);
      let id = identity;
      for (let count = 0; (family !== STANDARD && id === identity) || !isFree(id); count++)
        id = `${family}.${hashOf(`${title} ${identity} ${count}`).toString(36)}`;
      const known = earlier.find((other) => other.id === id);
      const parts = { title, compiled, subject: subjectOf(compiled, id, known?.subject, names) };
      variants.push(known ? Object.assign(known, parts) : { id, family, ...parts });
    };
    if (!this.isSurveyed && family === STANDARD) add(clauses, '');
    for (const block of this.#families.get(family)?.blocks ?? []) {
      const parsed = parseRuleOf(text, block, names, readings);
      if (parsed.clauses) add(parsed.clauses, block.title);
      else unfit(block, family, parsed.mistakes[0]?.message ?? '');
    }
    this.#compiled.set(family, variants);
    return variants;
  }
}
