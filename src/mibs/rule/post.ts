// One rule at one place: its watch or, with `of`, a survey and a watch for each reading that it finds.

import { createHash } from 'node:crypto';
import type { Job, Member } from '../../fleet/member.js';
import type { Place } from '../../fleet/places.js';
import { findingAt, LEFT_OUT } from '../../round/rule/record.js';
import { Sheet } from '../../round/sheet.js';
import type { Answer, SurveyVerdict, SurveyWork } from '../../round/survey.js';
import type { Clauses } from '../../rules/clauses.js';
import { type Readings, STANDARD } from '../../rules/readings.js';
import { dotted } from '../../snmp/oid.js';
import { type RuleSubject, RuleWatch } from '../../watch/rule-watch.js';
import type { Succession } from '../../watch/succession.js';
import { Survey, type Surveyed } from '../../watch/survey.js';
import type { TriggerParts } from '../event/trigger.js';
import type { RuleRow } from './tables.js';
import { hasPlainId, type RuleStage, type Variant, type Variants } from './variants.js';

export interface RuleParts extends TriggerParts {
  readonly succession: Succession;
  /** Until all rows are loaded: the sources of the watches that have anything stored, by what stands before their @. */
  readonly stored: Map<string, string[]>;
  readings(): Readings;
}

interface Posting {
  readonly row: RuleRow;
  readonly clauses: Clauses;
  readonly variants: Variants;
}

const keyOf = (...parts: readonly unknown[]): string =>
  createHash('sha256').update(JSON.stringify(parts)).digest('base64url');

function hasRows({ memory, job }: RuleWatch): boolean {
  const [present] = Sheet.open(memory);
  if (!present || present.count === 0) return false;
  // A rule about the whole device has its one row in any case.
  return job.work.hasInstances || findingAt(present, 0) === LEFT_OUT;
}

export class Post implements Surveyed<RuleStage> {
  survey: Survey<RuleStage> | undefined = undefined;
  /** While a survey is under way. */
  #answers: Map<Variant | string, Answer> | undefined = undefined;
  #entries: readonly { readonly variant: Variant; readonly watch: RuleWatch }[] = [];

  constructor(
    private readonly parts: RuleParts,
    private readonly rule: Posting,
    readonly place: Place,
    fleetSize: number,
  ) {
    // What has stood since before the start cannot wait for the survey.
    if (rule.variants.isSurveyed && parts.stored.size > 0) {
      const own = parts.stored.get(this.#key) ?? [];
      const families = new Set([STANDARD, ...own.map((source) => source.replace(/.*@|\.\w+$/g, ''))]);
      for (const variant of [...families].flatMap((family) => rule.variants.of(family))) {
        const source = this.#sourceOf(variant);
        if (own.includes(source) || parts.stored.has(source)) this.#open(variant, fleetSize);
      }
    }
    this.#start(fleetSize);
  }

  get watches(): RuleWatch[] {
    return this.#entries.map(({ watch }) => watch);
  }

  /** Those of its members that sample the device. */
  get members(): (RuleWatch | Survey<RuleStage>)[] {
    return this.survey ? [...this.watches, this.survey] : this.watches;
  }

  /** The device is known to lack the rule's objects. One whose rows are merely left out, as idle ports are, has them. */
  get isEmpty(): boolean {
    return this.survey?.hasBeenWhole !== false && this.watches.every((watch) => watch.isEmpty && !hasRows(watch));
  }

  get isPrompted(): boolean {
    return this.rule.clauses.prompt === true;
  }

  get idle(): Job<SurveyWork> {
    return this.rule.variants.idle;
  }

  get firstStage(): RuleStage {
    return this.rule.variants.firstStage;
  }

  /** `changed` has the subjects whose work or severity is another now. */
  edited(changed: ReadonlySet<RuleSubject>, isRetimed: boolean, fleetSize: number): void {
    const { variants } = this.rule;
    const isGone = ({ variant }: { variant: Variant }): boolean => !variants.of(variant.family).includes(variant);
    if (!variants.isSurveyed) this.#endSurvey();
    this.survey?.restart();
    if (isRetimed) for (const member of this.members) this.#seat(member, fleetSize);
    const gone = this.#entries.filter(isGone);
    this.#start(fleetSize);
    for (const { variant } of gone) this.#close(variant);
    for (const { variant, watch } of this.#entries) if (changed.has(variant.subject)) watch.reconsider();
  }

  /** Nothing is opened or closed before the last stage, since a later one may take a standard block's place. */
  answered(stage: RuleStage, answers: readonly Answer[], isLast: boolean): { more: RuleStage[]; hasLost: boolean } {
    const { variants } = this.rule;
    const known = stage === variants.firstStage ? new Map<Variant | string, Answer>() : (this.#answers ?? new Map());
    const more: RuleStage[] = [];
    for (const [at, subject] of stage.subjects.entries()) {
      known.set(subject, answers[at] as Answer);
      if (typeof subject === 'string' && answers[at] === 'found') more.push(variants.stageOf(subject));
    }
    this.#answers = isLast && more.length === 0 ? undefined : known;
    return { more, hasLost: !this.#answers && this.#follow(known) };
  }

  failing(failure: SurveyVerdict['failure']): void {
    const { failures } = this.parts;
    if (failure) failures.began('rule', this.rule.row, this.place, failure.oid, failure, this.survey?.job.names);
    else failures.ended('rule', this.rule.row, this.place);
  }

  stop(): void {
    this.#endSurvey();
    for (const { watch } of this.#entries) watch.stop();
    this.#entries = [];
  }

  get #key(): string {
    return keyOf('rule', dotted(this.rule.row.index), this.place.target, this.place.byTag);
  }

  #sourceOf(variant: Variant): string {
    const { target, byTag } = this.place;
    return hasPlainId(variant)
      ? keyOf('rule', dotted(this.rule.row.index), variant.id, target, byTag)
      : `${this.#key}@${variant.id}`;
  }

  /** Says whether a reading has vanished. */
  #follow(answers: ReadonlyMap<Variant | string, Answer>): boolean {
    // An empty table withdraws its alarms by itself, and what was well in it must be remembered.
    const lost = this.#entries.filter(({ variant, watch }) => {
      const answer = answers.get(variant) ?? answers.get(variant.family);
      return answer === 'other' || (answer === 'empty' && !watch.hasState);
    });
    const found = [...answers].flatMap(([one, answer]) => (typeof one !== 'string' && answer === 'found' ? one : []));
    const all = new Set([
      ...found,
      ...this.#entries.filter((entry) => !lost.includes(entry)).map(({ variant }) => variant),
    ]);
    const titles = [...all].flatMap(({ family, title }) => (family === STANDARD ? [] : title));
    for (const variant of all) if (variant.family === STANDARD && titles.includes(variant.title)) all.delete(variant);
    for (const { variant } of this.#entries) if (!all.delete(variant)) this.#close(variant);
    for (const variant of all) this.#open(variant, 1);
    return lost.length > 0;
  }

  /** Starts the survey or the one watch, unless that runs. */
  #start(fleetSize: number): void {
    const { variants } = this.rule;
    if (variants.isSurveyed) this.survey ??= this.#seat(new Survey(this.parts, this, this.place), fleetSize);
    else
      for (const variant of variants.of(STANDARD))
        if (!this.#entries.some((entry) => entry.variant === variant)) this.#open(variant, fleetSize);
  }

  #open(variant: Variant, fleetSize: number): void {
    const watch = this.#seat(new RuleWatch(this.parts, variant, this.place, this.#sourceOf(variant)), fleetSize);
    this.#entries = [...this.#entries, { variant, watch }];
  }

  #close(variant: Variant): void {
    this.#entries.find((entry) => entry.variant === variant)?.watch.stop();
    this.#entries = this.#entries.filter((entry) => entry.variant !== variant);
  }

  #endSurvey(): void {
    if (this.survey) this.parts.services.sampler.remove(this.survey);
    this.survey = undefined;
  }

  #seat<M extends Member>(member: M, fleetSize: number): M {
    const { sampler } = this.parts.services;
    sampler.remove(member);
    sampler.add(member, this.rule.clauses.periodMs, fleetSize);
    return member;
  }
}
