// Finds out which of a rule's readings a device has: when it is first met, once an hour, and more often after a boot.
import { type Budget, type Job, Member } from '../fleet/member.js';
import type { Place } from '../fleet/places.js';
import { clockWasReset } from '../round/delta.js';
import type { Answer, SurveyVerdict, SurveyWork } from '../round/survey.js';
import type { Failure } from '../snmp/errors.js';
import type { Octets } from '../snmp/value.js';
import type { WatchParts } from './parts.js';

const HOUR_MS = 3_600_000;

/** The questions of one round. */
export interface Stage {
  readonly job: Job<SurveyWork>;
}

/** A rule at one place, as its survey sees it. */
export interface Surveyed<S extends Stage> {
  /** With no questions. It keeps an eye on sysUpTime, and so on whether the device answers. */
  readonly idle: Job<SurveyWork>;
  readonly firstStage: S;
  /** The rule says `prompt yes`. */
  readonly isPrompted: boolean;
  /** Gives the stages that the answers open up, and says whether a reading has vanished. */
  answered(
    stage: S,
    answers: readonly Answer[],
    isLast: boolean,
  ): { readonly more: readonly S[]; readonly hasLost: boolean };
  failing(failure: SurveyVerdict['failure']): void;
}

export class Survey<S extends Stage = Stage> extends Member<SurveyWork, SurveyVerdict> {
  /** Why the latest survey left questions open. */
  failure: Failure | undefined = undefined;
  hasBeenWhole = false;
  /** It has more to ask at once. */
  goesOn = false;
  /** Those that are still to be asked. */
  #stages: readonly S[];
  #isWhole = true;
  #hasFailed = false;
  #dueAt = 0;
  /** The intervals grow from this time on: a boot, or a sign that the device has not settled. */
  #unsettledAt = Number.NEGATIVE_INFINITY;
  #upTime: number | undefined = undefined;
  #upTimeAt = 0;

  constructor(
    private readonly parts: WatchParts,
    private readonly owner: Surveyed<S>,
    place: Place,
  ) {
    super(place);
    this.#stages = [owner.firstStage];
  }

  get job(): Job<SurveyWork> {
    return this.#stages[0]?.job ?? this.owner.idle;
  }

  get budget(): Budget {
    return this.parts.resources;
  }

  override get isPrompted(): boolean {
    return this.owner.isPrompted;
  }

  get title(): Octets {
    return this.parts.services.targets.titleOf(this.place.target);
  }

  /** With its next round. */
  restart(): void {
    this.#stages = [this.owner.firstStage];
    this.#isWhole = true;
  }

  override retargeted(): void {
    this.restart();
  }

  judged({ isAnswered, upTime, answers, failure }: SurveyVerdict): void {
    const now = this.parts.engine.clock.now();
    const [stage, ...rest] = this.#stages;
    this.goesOn = false;
    if (stage && failure?.reason !== this.failure?.reason && (failure || stage === this.owner.firstStage)) {
      this.owner.failing(failure);
      this.failure = failure;
    }
    if (!isAnswered) return;
    const hasRebooted = this.#noteUpTime(upTime, now);
    if (stage) this.#take(stage, answers, rest, now);
    if (hasRebooted || (!stage && now >= this.#dueAt)) this.restart();
    // A clock that keeps falling back must not keep the survey going round.
    this.goesOn = this.#stages.length > 0 && !(stage && hasRebooted);
    if (this.goesOn) this.parts.services.sampler.soon(this);
  }

  refused(): void {}

  overran(): void {}

  #noteUpTime(upTime: number | undefined, now: number): boolean {
    if (upTime === undefined) return false;
    const hasRebooted = this.#upTime !== undefined && clockWasReset(this.#upTime, upTime, now - this.#upTimeAt);
    if (hasRebooted || this.#upTime === undefined) this.#unsettledAt = now - upTime * 10;
    [this.#upTime, this.#upTimeAt] = [upTime, now];
    return hasRebooted;
  }

  #take(stage: S, answers: readonly Answer[], rest: readonly S[], now: number): void {
    const { more, hasLost } = this.owner.answered(stage, answers, rest.length === 0);
    this.#stages = [...rest, ...more];
    if (answers.includes('unknown')) this.#isWhole = false;
    if (hasLost || (!this.#isWhole && !this.#hasFailed)) this.#unsettledAt = now;
    if (this.#stages.length > 0) return;
    this.#hasFailed = !this.#isWhole;
    this.hasBeenWhole ||= this.#isWhole;
    this.#dueAt = now + Math.min(HOUR_MS, now - this.#unsettledAt);
  }
}
