// From a rule's clauses to the work of a trigger, which runs in the same plans and rounds as any other.
import { labellingOf } from '../alarms/labels.js';
import { argumentsOf, type Formula, isLookback } from '../round/rule/formula.js';
import {
  ALARMING,
  BETWEEN,
  firstChoicesIn,
  inward,
  isAggregated,
  keyOf,
  type ObjectFormula,
  objectsIn,
  partsOf,
  queriesOf,
  withValue,
} from '../round/rule/program.js';
import type { TriggerWork } from '../round/trigger/work.js';
import type { Names } from '../smi/names.js';
import { child, EMPTY_OID, oid, SYS_UP_TIME_INSTANCE } from '../snmp/oid.js';
import type { Query } from '../snmp/sampling/sample.js';
import type { Clauses, Template } from './clauses.js';

const IF_COUNTER_DISCONTINUITY_TIME = oid('1.3.6.1.2.1.31.1.1.1.19');

export interface Compiled {
  readonly clauses: Clauses;
  readonly work: TriggerWork;
  /** What its alarms are about. It names their instances, and another one makes it another rule. */
  readonly subject: Query;
  readonly isAboutPorts: boolean;
  readonly value: Formula;
  readonly label: Formula | undefined;
  readonly say: Template | undefined;
}

const isColumn = ({ wildcard }: ObjectFormula): boolean => wildcard;

/** The largest parts of a formula that come from the sample. The rest is read only when there is something to say. */
function capturesIn(formula: Formula, sampled: ReadonlySet<string>): Formula[] {
  const objects = objectsIn(formula);
  if (objects.length === 0) return [];
  const isAtHand =
    isLookback(formula.op) || isAggregated(formula) || objects.every((object) => sampled.has(keyOf(object)));
  return isAtHand ? [formula] : argumentsOf(formula).flatMap((one) => capturesIn(one, sampled));
}

export function compileRule(clauses: Clauses, names: Names): Compiled {
  const expanded = (formula: Formula): Formula => inward(withValue(formula, clauses.value));
  const [value, when] = [inward(clauses.value), expanded(clauses.when)];
  const [where, until, label] = [clauses.where, clauses.until, clauses.label].map(
    (formula) => formula && expanded(formula),
  );
  const say = clauses.say?.map((part) => (typeof part === 'string' ? part : expanded(part)));
  const tests = [value, when, ...(until ? [until] : [])];
  const clauseFormulas = [...tests, ...(where ? [where] : [])];
  const sampled = new Set(clauseFormulas.flatMap(firstChoicesIn).map(keyOf));
  const words = [...(label ? [label] : []), ...(say ?? []).filter((part) => typeof part !== 'string')];
  const valueText = JSON.stringify(value);
  const captures = words.flatMap((formula) =>
    JSON.stringify(formula) === valueText ? [] : capturesIn(formula, sampled),
  );
  const formulas = [...clauseFormulas, ...captures];
  const outside = tests.flatMap((formula) => objectsIn(formula, isAggregated));
  const hasAggregates = tests.some((formula) => partsOf(formula).some(isAggregated));
  const column =
    outside.find(isColumn) ?? (where && !hasAggregates ? objectsIn(where, isAggregated).find(isColumn) : undefined);
  const { oid: name, wildcard } = column ??
    outside[0] ??
    tests.flatMap((formula) => objectsIn(formula))[0] ?? { oid: SYS_UP_TIME_INSTANCE, wildcard: false };
  const subject = { oid: name, wildcard };
  const parts = formulas.flatMap((formula) => partsOf(formula));
  const hasChanges = parts.some(({ op }) => isLookback(op));
  const isAboutPorts = column !== undefined && labellingOf(names, child(name, 1), EMPTY_OID).isPort;
  const marker = isAboutPorts && hasChanges ? IF_COUNTER_DISCONTINUITY_TIME : undefined;
  const queries = queriesOf(formulas, subject, marker) as [Query, ...Query[]];
  const work: TriggerWork = {
    kind: 'trigger',
    queries,
    // A reboot may renumber the ports.
    hasDeltas: hasChanges || isAboutPorts,
    contextWildcard: false,
    delta: false,
    discontinuity: undefined,
    existence: undefined,
    boolean: { comparison: 'equal', value: ALARMING, keepsAt: BETWEEN, startup: clauses.startup },
    threshold: undefined,
    deltaThreshold: undefined,
    alarming: ['boolean'],
    holdDown: clauses.holdDown,
    settle: clauses.settle,
    keepsValues: clauses.remindMs > 0,
    rule: {
      where,
      value,
      when,
      until,
      captures,
      marker: marker && queries.findIndex((query) => query.oid === marker && query.wildcard),
      hasInstances: column !== undefined,
      usesTarget: parts.some(({ op }) => op === 'target'),
    },
  };
  return { clauses, work, subject, isAboutPorts, value, label, say };
}
