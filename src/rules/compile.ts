// From a rule's clauses to its work in a round.

import { labellingOf } from '../alarms/labels.js';
import type { Formula } from '../round/rule/formula.js';
import { isLookback } from '../round/rule/formula.js';
import type { ObjectFormula } from '../round/rule/program.js';
import { firstChoicesIn, inward, isAggregated, keyOf, objectsIn, partsOf, withValue } from '../round/rule/program.js';
import type { RuleQuery, RuleWork } from '../round/rule/work.js';
import type { Names } from '../smi/names.js';
import type { Oid } from '../snmp/oid.js';
import { concat, EMPTY_OID, fromArcs, oid, SYS_UP_TIME_INSTANCE, suffix, toArcs } from '../snmp/oid.js';
import type { Query } from '../snmp/sampling/sample.js';
import type { Clauses } from './clauses.js';

const IF_COUNTER_DISCONTINUITY_TIME: ObjectFormula = {
  op: 'object',
  oid: oid('1.3.6.1.2.1.31.1.1.1.19'),
  wildcard: true,
};

export interface Compiled {
  readonly clauses: Clauses;
  readonly work: RuleWork;
  /** What its alarms are about. It names their instances, and another one makes it another rule. */
  readonly subject: Query;
}

const isColumn = ({ wildcard }: Query): boolean => wildcard;

/** These must see every sample, also where only the words use them. */
const isKeptUp = (formula: Formula): boolean => isLookback(formula.op) || isAggregated(formula);

function subjectOf(tests: readonly Formula[], where: Formula | undefined): [Query, hasInstances: boolean] {
  const outside = tests.flatMap((formula) => objectsIn(formula, isAggregated));
  const hasAggregates = tests.some((formula) => partsOf(formula).some(isAggregated));
  const column =
    outside.find(isColumn) ?? (where && !hasAggregates ? objectsIn(where, isAggregated).find(isColumn) : undefined);
  const { oid: name, wildcard } = column ??
    outside[0] ??
    tests.flatMap((formula) => objectsIn(formula))[0] ?? { oid: SYS_UP_TIME_INSTANCE, wildcard: false };
  return [{ oid: name, wildcard }, column !== undefined];
}

/** The subject comes first. What is only in a fallback, a name or a word is read when a round wants it. */
function queriesOf(
  subject: Query,
  regular: readonly Formula[],
  others: readonly Formula[],
  names: Names,
): RuleWork['queries'] {
  const eager = new Set(regular.flatMap(firstChoicesIn).map(keyOf));
  const all = [subject, ...[...regular, ...others].flatMap((formula) => objectsIn(formula))];
  const queries = [...new Map(all.map((query) => [keyOf(query), query])).values()].map(({ oid, wildcard }) => ({
    oid,
    wildcard,
    syntax: names.holding(oid)?.syntax,
    ...(!eager.has(keyOf({ oid, wildcard })) && { isSpare: true as const }),
  }));
  return queries as [RuleQuery, ...RuleQuery[]];
}

export function compileRule(clauses: Clauses, names: Names): Compiled {
  const expanded = (formula: Formula): Formula => inward(withValue(formula, clauses.value));
  const [value, when] = [inward(clauses.value), expanded(clauses.when)];
  const [where, until, label] = [clauses.where, clauses.until, clauses.label].map(
    (formula) => formula && expanded(formula),
  );
  const said = (clauses.say ?? []).flatMap((part) => (typeof part === 'string' ? [] : expanded(part)));
  const tests = [value, when, ...(until ? [until] : [])];
  const [subject, hasInstances] = subjectOf(tests, where);
  const usual = namingOf(names, subject, hasInstances);
  const labels = [...(label ? [label] : []), ...usual.columns];
  // A port is the same whatever its description says, and a label that is a measurement names nothing.
  const isNamedByLabel =
    !usual.isPort && label && !partsOf(label).some((part) => isKeptUp(part) || tests.includes(part));
  const words = [...labels, ...said];
  // `say {value}` must not make the value's fallbacks regular.
  const valueText = JSON.stringify(value);
  const isValue = (part: Formula): boolean => JSON.stringify(part) === valueText;
  const regular = [
    ...tests,
    ...(where ? [where] : []),
    ...words.flatMap((one) => partsOf(one, (part) => isValue(part) || isKeptUp(part)).filter(isKeptUp)),
  ];
  const parts = [...regular, ...words].flatMap((formula) => partsOf(formula));
  const lookbacks = parts.filter(({ op }) => isLookback(op));
  const isOnPorts = lookbacks.flatMap((one) => objectsIn(one)).some((one) => namingOf(names, one, one.wildcard).isPort);
  const marker = isOnPorts ? IF_COUNTER_DISCONTINUITY_TIME : undefined;
  const rowNames = !hasInstances ? [] : isNamedByLabel ? labels : usual.columns;
  const work: RuleWork = {
    kind: 'rule',
    queries: queriesOf(subject, regular, marker ? [...words, marker] : words, names),
    hasDeltas: lookbacks.length > 0 || parts.some(({ op }) => op === 'rebooted') || rowNames.length > 0,
    where,
    value,
    when,
    until,
    names: rowNames,
    labels,
    said,
    marker,
    hasInstances,
    usesTarget: parts.some(({ op }) => op === 'target'),
    holdDown: clauses.holdDown,
    settle: clauses.settle,
    startup: clauses.startup,
  };
  return { clauses, work, subject };
}

/** The objects that usually name the rows of a column, or the one row of an instance. */
function namingOf(
  names: Names,
  { oid, wildcard }: Query,
  hasInstances: boolean,
): { columns: ObjectFormula[]; isPort: boolean } {
  if (wildcard && !hasInstances) return { columns: [], isPort: false };
  const instance = wildcard ? sampleInstance(names, oid) : EMPTY_OID;
  const labelling = labellingOf(names, concat(oid, instance), EMPTY_OID);
  const columns = labelling.names.map(
    (name): ObjectFormula => ({ op: 'object', oid: name.slice(0, name.length - instance.length) as Oid, wildcard }),
  );
  return { columns, isPort: wildcard && labelling.isPort };
}

/** It has the form of a column's instances, where its index is all numbers. */
function sampleInstance(names: Names, column: Oid): Oid {
  const { oid = column, index = [] } = names.holding(column) ?? {};
  const given = toArcs(suffix(column, oid)).length;
  return fromArcs(new Array<number>(Math.max(1, index.length - given)).fill(1));
}
