// From what is to be found out about a device to a survey's work.
import type { Formula } from '../round/rule/formula.js';
import { layoutOf } from '../round/rule/layout.js';
import type { RuleQuery, RuleWork } from '../round/rule/work.js';
import type { Question, SurveyWork } from '../round/survey.js';
import type { Names } from '../smi/names.js';
import { SYS_UP_TIME_INSTANCE } from '../snmp/oid.js';
import { compileFormula } from './compile.js';

export interface Asked {
  readonly device: Formula | undefined;
  /** The rule that would run, if the device has any of its objects. */
  readonly work?: RuleWork | undefined;
}

export function surveyWorkOf(asked: readonly Asked[], names: Names): SurveyWork {
  const queries: [RuleQuery, ...RuleQuery[]] = [{ oid: SYS_UP_TIME_INSTANCE, wildcard: false }];
  const conditionOf = (formula: Formula): Question['device'] => {
    // Whether it holds in any row is all that counts, so rows need no names.
    const work = { ...compileFormula(formula, names), names: [] };
    return { work, first: queries.push(...work.queries) - work.queries.length };
  };
  const questions = asked.map(({ device, work }) => ({
    device: device && conditionOf(device),
    probes:
      work && layoutOf(work).tested.map(({ oid, wildcard }) => queries.push({ oid, wildcard, isSpare: true }) - 1),
  }));
  const usesTarget = questions.some(({ device }) => device?.work.usesTarget);
  return { kind: 'survey', queries, hasDeltas: true, usesTarget, questions };
}
