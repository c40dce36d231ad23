// What a rule's work comes to, worked out once: its formulas with equal parts made one, and its sheet's columns.

import type { Query } from '../../snmp/sampling/sample.js';
import type { Formula, LookbackFormula } from './formula.js';
import { argumentsOf, isLookback } from './formula.js';
import { hashOf } from './hash.js';
import { columnsFor } from './past.js';
import type { ObjectFormula } from './program.js';
import { isAggregated, keyOf, objectsIn, partsOf } from './program.js';
import { RECORD_WIDTH } from './record.js';
import type { RuleWork } from './work.js';

/** Where the rows of a table come from. */
export interface RowSource {
  /** Columns that are read in every round. */
  readonly givers: readonly ObjectFormula[];
  /** Fallbacks, where a row that has no other column could raise an alarm. */
  readonly fallbacks: readonly ObjectFormula[];
}

export interface Layout extends Pick<RuleWork, 'where' | 'value' | 'when' | 'until' | 'names' | 'labels' | 'said'> {
  readonly work: RuleWork;
  readonly marker: ObjectFormula | undefined;
  /** Where each rate, delta and changed keeps its past. */
  readonly columns: ReadonlyMap<Formula, number>;
  readonly width: number;
  readonly looksBack: boolean;
  /** Those that only the words use. They must see every sample all the same. */
  readonly wordedLookbacks: readonly Formula[];
  /** Each is equal where that part of a memory means the same. `settings` covers the whole work. */
  readonly signatures: Readonly<Record<'columns' | 'naming' | 'settings', number>>;
  readonly queryOf: ReadonlyMap<Formula, number>;
  /** Of the rule's rows or, if it is about the device, of its aggregates' rows. */
  readonly rows: RowSource;
  /** A row is there while one of these objects has it. */
  readonly tested: readonly ObjectFormula[];
  /** The objects of the tests; and those of `where` too. */
  readonly subjects: readonly ObjectFormula[];
  readonly judged: readonly ObjectFormula[];
  /** A count has a value even where there is nothing to count. */
  readonly counts: boolean;
  readonly filtersTable: boolean;
}

const layouts = new WeakMap<RuleWork, Layout>();

const isColumn = ({ wildcard }: Query): boolean => wildcard;
const objectsOf = (formulas: readonly Formula[], stops?: (one: Formula) => boolean): ObjectFormula[] => [
  ...new Set(formulas.flatMap((formula) => objectsIn(formula, stops))),
];

/** Whether it holds, or has a value, only in a row that one of these columns has. */
function needsOneOf(givers: readonly Formula[], formula: Formula): boolean {
  if (formula.op === 'object' || isAggregated(formula)) return givers.includes(formula);
  const needs = (one: Formula): boolean => needsOneOf(givers, one);
  const args = argumentsOf(formula).filter((one) => objectsIn(one, isAggregated).some(isColumn));
  return formula.op === 'first' || formula.op === '||' ? args.length > 0 && args.every(needs) : args.some(needs);
}

function arranged(work: RuleWork): Layout {
  const known = new Map<string, Formula>();
  const ids = new Map<Formula, number>();
  const one = (formula: Formula): Formula => {
    const args = 'args' in formula ? formula.args.map(one) : undefined;
    const key = JSON.stringify({ ...formula, args: args?.map((arg) => ids.get(arg)) });
    const shared = known.get(key) ?? ((args ? { ...formula, args } : formula) as Formula);
    known.set(key, shared);
    if (!ids.has(shared)) ids.set(shared, ids.size);
    return shared;
  };
  const [value, when] = [one(work.value), one(work.when)];
  const [where, until, marker] = [work.where, work.until, work.marker].map((formula) => formula && one(formula));
  const [names, labels, said] = [work.names.map(one), work.labels.map(one), work.said.map(one)];
  const positions = new Map(work.queries.map((query, at) => [keyOf(query), at]));
  const queryOf = new Map(objectsOf([...known.values()]).map((object) => [object, positions.get(keyOf(object)) ?? 0]));
  const columns = new Map<Formula, number>();
  let width = RECORD_WIDTH;
  for (const formula of known.values()) {
    if (!isLookback(formula.op)) continue;
    columns.set(formula, width);
    width += columnsFor(formula as LookbackFormula);
  }
  const tests = [value, when, ...(until ? [until] : [])];
  const conditions = [...tests, ...(where ? [where] : [])];
  const looksBack = ({ op }: Formula): boolean => isLookback(op);
  const aggregates = tests.flatMap((formula) => partsOf(formula)).filter(isAggregated);
  const givers = [...queryOf].flatMap(([object, at]) => (object.wildcard && !work.queries[at]?.isSpare ? object : []));
  const filtersTable = where !== undefined && objectsIn(where, isAggregated).some(isColumn);
  const deciding = [...(work.hasInstances ? [when] : []), ...aggregates.flatMap(argumentsOf)];
  const open = where && needsOneOf(givers, where) ? [] : deciding.filter((formula) => !needsOneOf(givers, formula));
  const outside = objectsOf(tests, isAggregated);
  // A scalar goes with every instance, so it does not show that one is there. `where` alone may give the instances.
  const withRows = outside.some(isColumn) || !where ? outside : objectsIn(where, isAggregated);
  return {
    work,
    where,
    value,
    when,
    until,
    names,
    labels,
    said,
    marker: marker as ObjectFormula | undefined,
    columns,
    width,
    looksBack: columns.size > 0,
    wordedLookbacks: [...labels, ...said]
      .flatMap((formula) => partsOf(formula, (part) => part === value || looksBack(part)))
      .filter(looksBack),
    signatures: {
      columns: hashOf(JSON.stringify([work.hasInstances, ...columns])),
      naming: hashOf(JSON.stringify(work.names)),
      settings: hashOf(JSON.stringify(work)),
    },
    queryOf,
    rows: { givers, fallbacks: objectsOf(open).filter((object) => object.wildcard && !givers.includes(object)) },
    tested: work.hasInstances ? withRows.filter(isColumn) : objectsOf(tests),
    subjects: objectsOf(tests),
    judged: objectsOf(conditions),
    counts: aggregates.some(({ op }) => op === 'count'),
    filtersTable,
  };
}

export function layoutOf(work: RuleWork): Layout {
  let layout = layouts.get(work);
  if (!layout) {
    layout = arranged(work);
    layouts.set(work, layout);
  }
  return layout;
}
