// A round: from a plan, a device's memory and a sample to the next memory and what has changed. No I/O, and no clock.

import type { Failure, FailureReason } from '../snmp/errors.js';
import { NO_INSTANCES, unionOf } from '../snmp/sampling/instances.js';
import { unaskedOf } from '../snmp/sampling/picks.js';
import { type Reading, type Sample, UNASKED } from '../snmp/sampling/sample.js';
import { judgeExpression, valuesIn } from './expression/judge-expression.js';
import { readingsFor } from './inputs.js';
import { Measures } from './measures.js';
import type { Judgement, Plan, RoundOptions, Step, Verdict, Want, Work } from './plan.js';
import { budgetOf } from './plan.js';
import { judgeRule } from './rule/judge-rule.js';
import type { Circumstances } from './rule/scope.js';
import { type Memory, Sheet } from './sheet.js';
import { judgeSurvey } from './survey.js';
import { judgeTrigger } from './trigger/judge-trigger.js';

/** Times are on the agent's clock. */
export interface TimedSample extends Sample {
  readonly beganAt: number;
  readonly endedAt: number;
  /** Turns the time of a stamp into the agent's. */
  readonly clockShift?: number;
}

/** Trouble of our own says nothing about the device. */
const OWN_TROUBLE: ReadonlySet<FailureReason> = new Set(['sampleOverrun', 'localResourceLack']);
/** Any other failure is an answer from the device. */
const DOWN: ReadonlySet<FailureReason> = new Set([
  'noResponse',
  'destinationUnreachable',
  'badDestination',
  'authorizationError',
]);

export function healthIn(readings: readonly Reading[]): Judgement['health'] {
  let cause: Failure | undefined;
  for (const { count, failure } of readings.filter(Boolean)) {
    if (failure && count === 0 && OWN_TROUBLE.has(failure.reason)) continue;
    if (!failure || failure.isAlive || !DOWN.has(failure.reason)) return 'up';
    cause ??= failure;
  }
  return cause;
}

type Wants = Map<number, Want>;

function addWant(wants: Wants, want: Want): void {
  const { query, rows } = want;
  const { rows: known } = wants.get(query) ?? want;
  wants.set(query, { query, rows: known === undefined || rows === undefined ? undefined : unionOf(known, rows) });
}

function judgeStep(
  work: Exclude<Work, { kind: 'rule' }>,
  memory: Memory | undefined,
  readings: readonly Reading[],
  circumstances: Circumstances,
  room: number,
): [Sheet[], Verdict] {
  switch (work.kind) {
    case 'survey':
      return judgeSurvey(work, readings, circumstances);
    case 'trigger':
      return judgeTrigger(work, Sheet.open(memory), readings, circumstances, room);
    case 'expression':
      return judgeExpression(work, Sheet.open(memory), readings, circumstances, room);
  }
}

export function withoutBreaks<T>(work: Generator<void, T>): T {
  for (let step = work.next(); ; step = work.next()) if (step.done) return step.value;
}

/** What has become of one step. */
interface StepResult {
  readonly sheets: Sheet[];
  readonly verdict: Verdict;
  readonly measures: Measures | undefined;
  readonly regulars: readonly Want[];
  /** It had all that it wanted, so another pass would change nothing. */
  readonly isFinal: boolean;
}

/** `memory` has that of each step, and then that of each expression that lends its values without being due. */
export class Judge {
  readonly #results: StepResult[] = [];

  constructor(
    private readonly plan: Plan,
    private readonly memory: readonly (Memory | undefined)[],
    private readonly terms: RoundOptions,
  ) {}

  /** Gives the spares that the sample lacks. It yields now and then in a storm, so that its caller can let other work in. */
  *pass(sample: TimedSample): Generator<void, Want[]> {
    const { plan, memory, terms } = this;
    const missing: Wants = new Map();
    const room = { ...terms.room };
    const valuesAt = (slot: number): Reading => valuesIn((this.#results[slot]?.sheets ?? Sheet.open(memory[slot]))[0]);
    for (let at = 0; at < plan.steps.length; at++) {
      const step = plan.steps[at] as Step;
      const { work, inputs } = step;
      const budget = budgetOf(work);
      let result = this.#results[at];
      if (!result?.isFinal || inputs.some((input) => 'lenders' in input)) {
        const regulars: Want[] = [];
        let isFinal = true;
        const circumstances = this.#circumstances(at, sample, (position, isRegular, someRows) => {
          const input = inputs[position];
          if (!input || !('query' in input) || input.query < plan.queries.length) return;
          const { query } = input;
          // A view is applied to whole columns only.
          const needed = input.views ? undefined : someRows;
          if (isRegular) regulars.push({ query, rows: needed });
          const rows = unaskedOf(sample.readings[query] ?? UNASKED, needed);
          if (rows === NO_INSTANCES) return;
          addWant(missing, { query, rows });
          isFinal = false;
        });
        const readings = readingsFor(step, sample, valuesAt);
        const [sheets, verdict] =
          work.kind === 'rule'
            ? yield* judgeRule(work, memory[at], readings, circumstances, room[budget])
            : judgeStep(work, memory[at], readings, circumstances, room[budget]);
        result = { sheets, verdict, measures: circumstances.measures, regulars, isFinal };
        this.#results[at] = result;
      }
      room[budget] -= result.verdict.size - (terms.sizes[at] as number);
    }
    return [...missing.values()];
  }

  /** After the last pass. */
  judgement(sample: TimedSample): Judgement {
    const results = this.#results;
    const regulars: Wants = new Map();
    for (const result of results) for (const want of result.regulars) addWant(regulars, want);
    return {
      memory: results.map(({ sheets }) => Sheet.close(sheets)),
      verdicts: results.map(({ verdict }) => verdict),
      measures: this.terms.wanted && results.map(({ measures }) => measures?.taken ?? null),
      beganAt: sample.beganAt,
      regulars: regulars.size > 0 ? [...regulars.values()] : undefined,
      health: healthIn(sample.readings),
    };
  }

  #circumstances(at: number, sample: TimedSample, want: Circumstances['want']): Circumstances {
    const { terms } = this;
    const { work, inputs } = this.plan.steps[at] as Step;
    const wanted = terms.wanted?.[at];
    return {
      clockShift: sample.clockShift ?? 0,
      facts: terms.facts,
      measures: wanted ? new Measures(wanted) : undefined,
      rewords: terms.rewords?.[at],
      isPrompted: terms.isPrompted,
      want,
      beganAt: sample.beganAt,
      time: sample.endedAt,
      // It must not come and go with what other steps ask for.
      sysUpTime: work.hasDeltas && inputs.some((input) => 'query' in input) ? sample.sysUpTime : undefined,
      follows: sample.beganAt <= (terms.continuesUntil[at] as number),
    };
  }
}

/** For a sample to which nothing can be added. */
export function judge(
  plan: Plan,
  memory: readonly (Memory | undefined)[],
  sample: TimedSample,
  terms: RoundOptions,
): Judgement {
  const one = new Judge(plan, memory, terms);
  withoutBreaks(one.pass(sample));
  return one.judgement(sample);
}
