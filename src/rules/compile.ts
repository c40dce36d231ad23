// From a rule's clauses to its work in a round.

import { labellingOf } from '../alarms/labels.js';
import { argumentsOf, type Formula, isLookback } from '../round/rule/formula.js';
import { isAboutRows } from '../round/rule/layout.js';
import {
  columnsIn,
  DESCRIPTIVE_TABLE,
  isAggregated,
  needsEverySample,
  type ObjectFormula,
  objectsIn,
  ownObjectsIn,
  partsOf,
  tableOf,
  withArguments,
} from '../round/rule/program.js';
import type { RuleWork } from '../round/rule/work.js';
import type { Names } from '../smi/names.js';
import { concat, EMPTY_OID, fromArcs, type Oid, oid, SYS_UP_TIME_INSTANCE, suffix, toArcs } from '../snmp/oid.js';
import type { Query } from '../snmp/sampling/sample.js';
import type { Clauses } from './clauses.js';
import { type Formulas, leadingColumn, sameAs, withDescriptions } from './descriptions.js';
import { AT_ONCE } from './language/settings.js';
import { hasLastingLabel } from './lasting-label.js';
import { type Place, placed } from './place.js';
import { queriesOf, regularObjectsIn } from './queries.js';
import { inward, withValue } from './rewrite.js';
import { Tables } from './tables.js';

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

/** For each of the outermost aggregates, a column that has its rows. */
const rangesIn = (formulas: readonly Formula[], tables: Tables): ObjectFormula[] =>
  formulas
    .flatMap((formula) => partsOf(formula, isAggregated))
    .filter(isAggregated)
    .flatMap((aggregate) => tables.rowsOf(argumentsOf(aggregate)) ?? []);

/** A column that has the rule's rows. In a rule about the device, `where` picks the rows of the aggregates. */
function rowsOf(tests: readonly Formula[], where: Formula | undefined, tables: Tables): ObjectFormula | undefined {
  const rows = tables.rowsOf(where ? [...tests, where] : tests);
  if (!rows || tests.some((test) => columnsIn(test).length > 0)) return rows;
  if (!tests.some((test) => partsOf(test).some(isAggregated))) return rows;
  const ranges = rangesIn(tests, tables);
  return ranges.some((one) => tables.isAbove(rows, one)) && !ranges.some((one) => tables.areSame(rows, one))
    ? rows
    : undefined;
}

function subjectOf(tests: readonly Formula[], rows: ObjectFormula | undefined): Query {
  const { oid: name, wildcard } = rows ??
    tests.flatMap((formula) => ownObjectsIn(formula, isAggregated))[0] ??
    tests.flatMap((formula) => objectsIn(formula))[0] ?? { oid: SYS_UP_TIME_INSTANCE, wildcard: false };
  return { oid: name, wildcard };
}

/** What `label` stands for. `given` is the rule's own clause, in which it is the usual label. */
function labelFormula(names: Names, query: Query, hasInstances: boolean, given: Formula | undefined): Formula {
  const { columns } = namingOf(names, query, hasInstances);
  const definition = names.holding(query.oid);
  const index = definition?.syntax && definition.index;
  const row = {
    index,
    given: definition && index ? suffix(query.oid, definition.oid) : EMPTY_OID,
    isOfTable: hasInstances,
  };
  const usual = { op: 'label', args: columns, ...((hasInstances || !query.wildcard) && { row }) } as const;
  return given ? { ...usual, args: [given, ...columns] } : usual;
}

/** Where the clauses are evaluated: `where`, and all the others. */
function placesOf(
  names: Names,
  tests: readonly Formula[],
  where: Formula | undefined,
  label: Formula | undefined,
): { subject: Query; hasInstances: boolean; place: Place; filter: Place; label: Formula | undefined } {
  const tables = new Tables(names);
  const rows = rowsOf(tests, where, tables);
  const subject = subjectOf(tests, rows);
  const usual = labelFormula(names, subject, rows !== undefined, undefined);
  const withUsual = (formula: Formula): Formula => (formula.op === 'label' ? usual : withArguments(formula, withUsual));
  const given = label && withUsual(label);
  const ranges = rangesIn(tests, tables);
  const picked = where && tables.rowsOf([where]);
  const own = rows ?? picked ?? ranges[0];
  // A `where` that fits none of the aggregates by its index's names is still meant for them.
  const isByDepth = !rows && picked && !ranges.some((one) => tables.areSame(one, picked));
  const place: Place = {
    tables,
    rows,
    formulas: where ? [...tests, where] : tests,
    isOwn: (column) =>
      !own || tables.areSame(column, own) || (isByDepth === true && tables.depthOf(column) === tables.depthOf(own)),
    labelOf: (column, isOwn) =>
      labelFormula(names, isOwn && rows ? rows : (column ?? subject), column !== undefined, isOwn ? given : undefined),
  };
  const isNamedAsWhole = given !== undefined && columnsIn(given).length === 0 && !picked;
  const filter = { ...place, rows: own };
  const filtersRows = !rows && where && !isNamedAsWhole && isAboutRows(placed(where, filter));
  return { subject, hasInstances: rows !== undefined, place, filter: filtersRows ? filter : place, label: given };
}

export function compileRule(clauses: Clauses, names: Names): Compiled {
  const expanded = (formula: Formula): Formula => inward(withValue(formula, clauses.value));
  const [rawValue, rawWhen] = [inward(clauses.value), expanded(clauses.when)];
  const [rawWhere, rawUntil, rawLabel] = [clauses.where, clauses.until, clauses.label].map(
    (one) => one && expanded(one),
  );
  const rawTests = [rawValue, rawWhen, ...(rawUntil ? [rawUntil] : [])];
  const { subject, hasInstances, place, filter, label: given } = placesOf(names, rawTests, rawWhere, rawLabel);
  const own = (formula: Formula): Formula => placed(formula, place);
  const plain: Formulas = {
    where: rawWhere && placed(rawWhere, filter),
    value: own(rawValue),
    when: own(rawWhen),
    until: rawUntil && own(rawUntil),
    startupIf: clauses.startupIf && !clauses.startup ? own(expanded(clauses.startupIf)) : undefined,
    label: given && own(given),
    said: (clauses.say ?? []).flatMap((part) => (typeof part === 'string' ? [] : own(expanded(part)))),
  };
  const marked = clauses.descriptions && withDescriptions(plain, clauses.descriptions, hasInstances);
  const { where, value, when, until, startupIf, label, said } = marked ?? plain;
  const tests = [value, when, ...(until ? [until] : [])];
  const usual = namingOf(names, subject, hasInstances);
  const labels = [...(label ? [label] : []), ...usual.columns];
  // A port is the same whatever its description says.
  const isNamedByLabel = !usual.isPort && hasLastingLabel(clauses, names);
  const words = [...labels, ...said];
  // `say {value}` must not make the value's fallbacks regular.
  const isValue = sameAs(value);
  const regular = [
    ...tests,
    ...(where ? [where] : []),
    ...(startupIf ? [startupIf] : []),
    ...words.flatMap((one) => partsOf(one, (part) => isValue(part) || needsEverySample(part)).filter(needsEverySample)),
  ].filter((one) => !tableOf(one)?.startsWith(DESCRIPTIVE_TABLE));
  const leading = marked && hasInstances ? leadingColumn(marked) : undefined;
  const parts = [...regular, ...words].flatMap((formula) => partsOf(formula));
  const lookbacks = parts.filter(({ op }) => isLookback(op));
  const isOnPorts = lookbacks.flatMap((one) => objectsIn(one)).some((one) => namingOf(names, one, one.wildcard).isPort);
  const marker = isOnPorts ? IF_COUNTER_DISCONTINUITY_TIME : undefined;
  const rowNames = !hasInstances ? [] : isNamedByLabel ? labels : usual.columns;
  const work: RuleWork = {
    kind: 'rule',
    queries: queriesOf(
      subject,
      leading ? [leading] : regularObjectsIn(regular),
      [...regular, ...words, ...(marker ? [marker] : [])],
      names,
    ),
    hasDeltas: lookbacks.length > 0 || parts.some(({ op }) => op === 'rebooted') || rowNames.length > 0 || !!marked,
    ...(marked && { asksByRow: true }),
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
    ...(startupIf && { startupIf }),
  };
  return { clauses, work, subject };
}

/** A formula by itself, as a rule whose value it is, and which is wrong where it holds. */
export function compileFormula(value: Formula, names: Names, label?: Formula): RuleWork {
  const none = { where: undefined, until: undefined, say: undefined, event: '', clear: '', remindMs: 0 };
  const timing = { periodMs: 1000, holdDown: AT_ONCE, settle: AT_ONCE, startup: true };
  return compileRule({ ...none, ...timing, value, when: { op: 'value' }, label, severity: 'major' }, names).work;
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
