// What one rule or trigger found on one target.

import type { RoundTask } from '../../../workers/contract.js';
import { readingsFor } from '../../round/inputs.js';
import type { TimedSample } from '../../round/judge.js';
import type { Step, Work } from '../../round/plan.js';
import { type Explained, explainRule } from '../../round/rule/explain.js';
import { isLookback } from '../../round/rule/formula.js';
import { layoutOf } from '../../round/rule/layout.js';
import { keyOf, partsOf } from '../../round/rule/program.js';
import type { Memory } from '../../round/sheet.js';
import { lastingOf, latestOf } from '../../round/trigger/memory.js';
import type { TriggerWork } from '../../round/trigger/work.js';
import type { Names } from '../../smi/names.js';
import { ABSENT, type Reading, UNASKED } from '../../snmp/sampling/sample.js';

const MAX_NAMED = 2;

export interface Finding {
  readonly instances: readonly Explained[];
  /** One for each of the work's queries, where they were read from the device. */
  readonly readings: readonly Reading[];
}

/** For the step at `at` of a round. A trigger's instances are known only from its memory, afterwards. */
export function findingOf({ plan, memory, terms }: RoundTask, at: number, sample: TimedSample): Finding {
  const step = plan.steps[at] as Step;
  const { work } = step;
  const readings = readingsFor(step, sample, () => ABSENT);
  if (work.kind !== 'rule') return { instances: [], readings };
  const instances = explainRule(work, memory[at], readings, {
    beganAt: sample.beganAt,
    time: sample.endedAt,
    sysUpTime: work.hasDeltas ? sample.sysUpTime : undefined,
    follows: sample.beganAt <= (terms.continuesUntil[at] as number),
    clockShift: 0,
    facts: terms.facts,
    want: () => undefined,
  });
  return { instances, readings };
}

export function instancesInMemory(work: TriggerWork, memory: Memory | undefined): Explained[] {
  const latest = latestOf(memory);
  return [...lastingOf(work, memory).instances.keys()].map((instance) => {
    const value = latest('boolean', instance);
    return {
      instance,
      value: value === undefined ? value : Number(value),
      state: value === undefined && !work.existence ? 'no value' : 'well',
    };
  });
}

const isOnRates = (work: Work): boolean =>
  work.kind === 'rule' && work.where !== undefined && partsOf(work.where).some(({ op }) => isLookback(op));

const needsWindow = (work: Work): boolean =>
  work.kind === 'rule' &&
  [work.when, ...(work.where ? [work.where] : [])]
    .flatMap((formula) => partsOf(formula))
    .some((part) => 'windowMs' in part && part.windowMs !== undefined && part.op !== 'changes');

/** Whether a reason says that there is nothing to watch, and tells of no failure. */
export const isAbsence = (reason: string): boolean => /^(it has no|where picks|a window|no instance) /.test(reason);

/** Why a watch has no instance with a value. */
export function reasonForNothing(work: Work, { instances, readings }: Finding, names: Names): string {
  const judged = work.kind === 'rule' ? layoutOf(work).judged.map(keyOf) : work.queries.map(keyOf);
  const absent = work.queries.filter(
    (query, at) => judged.includes(keyOf(query)) && readings[at] !== UNASKED && readings[at]?.count === 0,
  );
  const named = absent.slice(0, MAX_NAMED).map(({ oid }) => names.nameOf(oid));
  const lacks = absent.length > 0 ? `it has no ${named.join(', ')}${absent.length > MAX_NAMED ? ', …' : ''}` : '';
  if (instances.length === 0 || readings.every(({ count }) => count === 0)) return lacks || 'it has no instances';
  if (instances.every(({ state }) => state === 'left out'))
    return `where picks none of its instances${isOnRates(work) ? ' at the rates seen' : ''}`;
  if (!lacks && needsWindow(work)) return 'a window has a value only once the daemon has watched for that long';
  return `no instance has a value: ${lacks || 'an operand is missing or no number, or a divisor is 0'}`;
}
