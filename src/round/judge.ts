// A round: from a plan, a device's memory and a sample to the next memory and what has changed. No I/O, and no clock.

import type { Failure, FailureReason } from '../snmp/errors.js';
import { unionOf } from '../snmp/sampling/instances.js';
import type { Reading, Sample } from '../snmp/sampling/sample.js';
import { judgeExpression, valuesIn } from './expression/judge-expression.js';
import { readingsFor } from './inputs.js';
import { Measures } from './measures.js';
import type { Judgement, Plan, RoundOptions, Verdict, Want, Work } from './plan.js';
import { budgetOf } from './plan.js';
import { judgeRule } from './rule/judge-rule.js';
import type { Circumstances } from './rule/scope.js';
import type { Memory } from './sheet.js';
import { Sheet } from './sheet.js';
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

function healthIn(readings: readonly Reading[]): Judgement['health'] {
  let cause: Failure | undefined;
  for (const { count, failure } of readings.filter(Boolean)) {
    if (failure && count === 0 && OWN_TROUBLE.has(failure.reason)) continue;
    if (!failure || failure.isAlive || !DOWN.has(failure.reason)) return 'up';
    cause ??= failure;
  }
  return cause;
}

type Wants = Map<number, Want>;

function withWant(wants: Wants = new Map(), want: Want): Wants {
  const { query, rows } = want;
  const { rows: known } = wants.get(query) ?? want;
  return wants.set(query, {
    query,
    rows: known === undefined || rows === undefined ? undefined : unionOf(known, rows),
  });
}

function judgeStep(
  work: Exclude<Work, { kind: 'rule' }>,
  memory: Memory | undefined,
  readings: readonly Reading[],
  moment: Circumstances,
  room: number,
): [Sheet[], Verdict] {
  switch (work.kind) {
    case 'survey':
      return judgeSurvey(work, readings, moment);
    case 'trigger':
      return judgeTrigger(work, Sheet.open(memory), readings, moment, room);
    case 'expression':
      return judgeExpression(work, Sheet.open(memory), readings, moment, room);
  }
}

export function withoutBreaks<T>(work: Generator<void, T>): T {
  for (let step = work.next(); ; step = work.next()) if (step.done) return step.value;
}

export const judge = (...round: Parameters<typeof judgeWithBreaks>): Judgement =>
  withoutBreaks(judgeWithBreaks(...round));

/**
 * `memory` has that of each step, and then that of each expression that lends its values without being due.
 * It yields now and then in a storm, so that its caller can let other work in.
 */
export function* judgeWithBreaks(
  { steps, queries }: Plan,
  memory: readonly (Memory | undefined)[],
  sample: TimedSample,
  terms: RoundOptions,
): Generator<void, Judgement> {
  const sheets: Sheet[][] = [];
  const verdicts: Verdict[] = [];
  let wants: Wants | undefined;
  let regulars: Wants | undefined;
  const room = { ...terms.room };
  const measures = terms.wanted?.map((wanted) => (wanted ? new Measures(wanted) : undefined));
  const valuesAt = (slot: number): Reading => valuesIn((sheets[slot] ?? Sheet.open(memory[slot]))[0]);
  for (const [at, step] of steps.entries()) {
    const { work, inputs } = step;
    const readings = readingsFor(step, sample, valuesAt);
    const moment: Circumstances = {
      clockShift: sample.clockShift ?? 0,
      facts: terms.facts,
      measures: measures?.[at],
      rewords: terms.rewords?.[at],
      isPrompted: terms.isPrompted,
      want(query, isRegular, rows) {
        const input = inputs[query];
        if (!input || !('query' in input) || input.query < queries.length) return;
        const want = { query: input.query, rows: input.views ? undefined : rows };
        wants = withWant(wants, want);
        if (isRegular) regulars = withWant(regulars, want);
      },
      beganAt: sample.beganAt,
      time: sample.endedAt,
      // It must not come and go with what other steps ask for.
      sysUpTime: work.hasDeltas && inputs.some((input) => 'query' in input) ? sample.sysUpTime : undefined,
      follows: sample.beganAt <= (terms.continuesUntil[at] as number),
    };
    const budget = budgetOf(work);
    const [after, verdict] =
      work.kind === 'rule'
        ? yield* judgeRule(work, memory[at], readings, moment, room[budget])
        : judgeStep(work, memory[at], readings, moment, room[budget]);
    room[budget] -= verdict.size - (terms.sizes[at] as number);
    sheets.push(after);
    verdicts.push(verdict);
  }
  return {
    memory: sheets.map(Sheet.close),
    verdicts,
    measures: measures?.map((one) => one?.taken ?? null),
    beganAt: sample.beganAt,
    wants: wants && [...wants.values()],
    regulars: regulars && [...regulars.values()],
    health: healthIn(sample.readings),
  };
}
