// A survey's part in a round: which readings a device has. It keeps no memory, since its result is the agent's.

import { type Query, type Reading, UNASKED } from '../snmp/sampling/sample.js';
import { examine } from './rule/examine.js';
import { layoutOf } from './rule/layout.js';
import type { Circumstances } from './rule/scope.js';
import { isTrue } from './rule/vectors.js';
import type { RuleQuery, RuleWork } from './rule/work.js';
import type { Sheet } from './sheet.js';
import type { WatchVerdict } from './verdict.js';

/** Positions are among the survey's queries. */
export interface Question {
  /** A `device` condition, as a rule that is wrong where that holds. Its queries lie together from `first` on. */
  readonly device: { readonly work: RuleWork; readonly first: number } | undefined;
  /** Objects of which the device must have one. They are asked for only where the condition holds. */
  readonly probes: readonly number[] | undefined;
}

export interface SurveyWork {
  readonly kind: 'survey';
  /** The first is sysUpTime.0. */
  readonly queries: readonly [RuleQuery, ...RuleQuery[]];
  readonly hasDeltas: true;
  readonly usesTarget: boolean;
  readonly questions: readonly Question[];
}

/** `other` is a device that the condition does not hold for, and `unknown` is what a failure leaves. */
export type Answer = 'found' | 'empty' | 'other' | 'unknown';

export interface SurveyVerdict {
  readonly size: 0;
  readonly isAnswered: boolean;
  readonly upTime: number | undefined;
  readonly answers: readonly Answer[];
  readonly failure: WatchVerdict['failure'];
}

/** Each rule's survey asks of the same sample whether it is a maker's. By its first reading, and the condition's signature. */
const judged = new WeakMap<Reading, Map<number, boolean>>();

function holds(work: RuleWork, readings: readonly Reading[], circumstances: Circumstances): boolean {
  const layout = layoutOf(work);
  const [first] = readings as [Reading];
  const isPlain = !work.usesTarget && readings.every((one, at) => one.count > 0 && !work.queries[at]?.isSpare);
  const known = isPlain ? (judged.get(first) ?? new Map<number, boolean>()) : undefined;
  // It may hold just because its objects are absent, where a rule would have no instance.
  const result =
    known?.get(layout.signatures.settings) ??
    examine(layout, undefined, readings, circumstances, false).frame.evaluate(layout.when).numbers.some(isTrue);
  if (known) judged.set(first, known.set(layout.signatures.settings, result));
  return result;
}

export function judgeSurvey(
  { queries, questions }: SurveyWork,
  readings: readonly Reading[],
  circumstances: Circumstances,
): [Sheet[], SurveyVerdict] {
  let failure: SurveyVerdict['failure'];
  const isKnown = (query: number): boolean => {
    const reading = readings[query] as Reading;
    if (reading.failure) failure ??= { ...reading.failure, oid: (queries[query] as Query).oid };
    return reading.complete;
  };
  const answerTo = ({ device, probes }: Question): Answer => {
    if (device) {
      const { work, first } = device;
      const own = readings.slice(first, first + work.queries.length);
      const want = (query: number): void => circumstances.want(first + query, false);
      if (!holds(work, own, { ...circumstances, want }))
        return own.every((_, at) => isKnown(first + at)) ? 'other' : 'unknown';
    }
    if (!probes) return 'found';
    for (const query of probes) circumstances.want(query, false);
    if (probes.some((query) => (readings[query] as Reading).count > 0)) return 'found';
    return probes.every(isKnown) ? 'empty' : 'unknown';
  };
  const answers = questions.map(answerTo);
  const { sysUpTime: upTime } = circumstances;
  const isAnswered = upTime !== undefined || readings.some((reading) => reading !== UNASKED && reading.complete);
  return [[], { size: 0, isAnswered, upTime, answers, failure }];
}
