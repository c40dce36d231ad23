// What a rule's work comes to, worked out once: its formulas with equal parts made one, and its sheet's columns.
import { memoized } from '../../base/memoized.js';
import type { Query } from '../../snmp/sampling/sample.js';
import { argumentsOf, type Formula, isLookback, type LookbackFormula } from './formula.js';
import { hashOf } from './hash.js';
import { columnsFor } from './past.js';
import {
  columnsIn,
  conjunctsOf,
  firstChoicesIn,
  isAggregated,
  keyOf,
  looksBack,
  needsEverySample,
  type ObjectFormula,
  objectsIn,
  ownArgumentsOf,
  ownObjectsIn,
  partsOf,
  tableOf,
} from './program.js';
import { RECORD_WIDTH } from './record.js';
import type { RuleWork } from './work.js';

/** Where the rows of a table come from. */
export interface RowSource {
  /** Columns that are read in every round. */
  readonly givers: readonly ObjectFormula[];
  /** Fallbacks, where a row that has no other column could raise an alarm. */
  readonly fallbacks: readonly ObjectFormula[];
}

export interface Layout
  extends Pick<RuleWork, 'where' | 'value' | 'when' | 'until' | 'names' | 'labels' | 'said' | 'startupIf'> {
  readonly work: RuleWork;
  readonly marker: ObjectFormula | undefined;
  /** Where each rate, delta and changed keeps its past, and each of `described` its value. */
  readonly columns: ReadonlyMap<Formula, number>;
  readonly described: readonly Formula[];
  /** The parts of `where`, each of which is judged for the rows that those before it leave. */
  readonly filters: readonly Formula[];
  /** The least that a sheet has. It grows when a past is first kept, so fallbacks come last. */
  readonly width: number;
  readonly looksBack: boolean;
  /** Those that only the words use. They must see every sample all the same. */
  readonly wordedLookbacks: readonly Formula[];
  /** Each is equal where that part of a memory means the same. `settings` covers the whole work. */
  readonly signatures: Readonly<Record<'columns' | 'naming' | 'settings', number>>;
  readonly queryOf: ReadonlyMap<Formula, number>;
  /** Of the rule's rows or, if it is about the device, of its aggregates' rows. */
  readonly rows: RowSource;
  /** The other tables that aggregates and links look into. */
  readonly tables: ReadonlyMap<string, RowSource>;
  readonly hasLinks: boolean;
  /** A row is there while one of these objects has it. */
  readonly tested: readonly ObjectFormula[];
  /** The objects of the tests; and those of `where` too. */
  readonly subjects: readonly ObjectFormula[];
  readonly judged: readonly ObjectFormula[];
  /** A count has a value even where there is nothing to count, and rebooted() has no object. */
  readonly needsNoObject: boolean;
  readonly filtersTable: boolean;
}

const isColumn = ({ wildcard }: Query): boolean => wildcard;
const objectsOf = (formulas: readonly Formula[], stops?: (one: Formula) => boolean): ObjectFormula[] => [
  ...new Set(formulas.flatMap((formula) => objectsIn(formula, stops))),
];

const ownColumnsOf = (formulas: readonly Formula[]): ObjectFormula[] =>
  [...new Set(formulas.flatMap((formula) => ownObjectsIn(formula)))].filter(isColumn);

/**
 * Whether it holds, or has a value, only in a row that one of these columns has. A constant in the place of a column
 * makes no row, but lets any row pass a filter.
 */
function needsOneOf(givers: readonly Formula[], formula: Formula, isFilter = false): boolean {
  if (formula.op === 'object' || isAggregated(formula)) return givers.includes(formula);
  const needs = (one: Formula): boolean => needsOneOf(givers, one, isFilter);
  if (formula.op === 'if') return needs(formula.args[0] as Formula) || formula.args.slice(1).every(needs);
  const args = ownArgumentsOf(formula).filter((one) => isFilter || columnsIn(one).length > 0);
  return formula.op === 'first' || formula.op === '||' ? args.length > 0 && args.every(needs) : args.some(needs);
}

const sourceOf = (givers: readonly ObjectFormula[], deciding: readonly Formula[]): RowSource => ({
  givers,
  fallbacks: ownColumnsOf(deciding.filter((one) => !needsOneOf(givers, one))).filter((one) => !givers.includes(one)),
});

function tablesIn(parts: readonly Formula[]): Map<string, RowSource> {
  const tables = new Map<string, RowSource>();
  for (const table of new Set(parts.flatMap((part) => tableOf(part) ?? []))) {
    const formulas = parts.filter((part) => tableOf(part) === table).flatMap((part) => argumentsOf(part).slice(0, 1));
    const choices = (withBranches: boolean): ObjectFormula[] =>
      ownColumnsOf(formulas).filter((column) =>
        formulas.some((one) => firstChoicesIn(one, withBranches).includes(column)),
      );
    tables.set(table, sourceOf(choices(choices(false).length === 0), formulas));
  }
  return tables;
}

/** Whether a `where` says something of each row of a table. */
export const isAboutRows = (where: Formula): boolean =>
  partsOf(where, isAggregated).some(
    (part) =>
      (part.op === 'described' && part.args.some(isAboutRows)) ||
      (part.op === 'label' && part.row?.isOfTable) ||
      part.op === 'index' ||
      (part.op === 'object' && part.isParent),
  ) || columnsIn(where).length > 0;

/** A fallback such as "a fan" or "fan 2" stands in for a name that is missing. As a name, it would make another row. */
const withoutStandIns = (name: Formula): Formula =>
  name.op === 'first'
    ? { ...name, args: name.args.filter((one, at) => at === 0 || objectsIn(one).some(({ inIndex }) => !inIndex)) }
    : name;

function arranged(work: RuleWork): Layout {
  const known = new Map<string, Formula>();
  const ids = new Map<Formula, number>();
  const one = (formula: Formula): Formula => {
    const args = 'args' in formula ? argumentsOf(formula).map(one) : undefined;
    const key = JSON.stringify({ ...formula, args: args?.map((arg) => ids.get(arg)) });
    const shared = known.get(key) ?? ((args ? { ...formula, args } : formula) as Formula);
    known.set(key, shared);
    if (!ids.has(shared)) ids.set(shared, ids.size);
    return shared;
  };
  const [value, when] = [one(work.value), one(work.when)];
  const [where, until, marker] = [work.where, work.until, work.marker].map((formula) => formula && one(formula));
  const [names, labels, said] = [work.names.map(withoutStandIns).map(one), work.labels.map(one), work.said.map(one)];
  const startupIf = work.startupIf && one(work.startupIf);
  const positions = new Map(work.queries.map((query, at) => [keyOf(query), at]));
  const queryOf = new Map(objectsOf([...known.values()]).map((object) => [object, positions.get(keyOf(object)) ?? 0]));
  const columns = new Map<Formula, number>();
  let width = RECORD_WIDTH;
  const described = [...known.values()].filter(({ op }) => op === 'described');
  for (const formula of described) columns.set(formula, width++);
  const lookbacks = [...known.values()].filter(({ op }) => isLookback(op));
  const surely = new Set([value, when, ...(where ? [where] : [])].flatMap((formula) => firstChoicesIn(formula)));
  const isRare = (formula: Formula): number => Number(!firstChoicesIn(formula).every((object) => surely.has(object)));
  let end = width;
  for (const formula of lookbacks.sort((a, b) => isRare(a) - isRare(b))) {
    columns.set(formula, end);
    end += columnsFor(formula as LookbackFormula);
  }
  const tests = [value, when, ...(until ? [until] : [])];
  const conditions = [...tests, ...(where ? [where] : [])];
  const aggregates = tests.flatMap((formula) => partsOf(formula)).filter(isAggregated);
  const worded = [...labels, ...said]
    .flatMap((formula) => partsOf(formula, (part) => part === value || needsEverySample(part)))
    .filter(needsEverySample);
  const givers = ownColumnsOf([...conditions, ...worded]).filter(
    (one) => !work.queries[queryOf.get(one) as number]?.isSpare,
  );
  const ownAggregates = aggregates.filter((aggregate) => tableOf(aggregate) === undefined);
  const deciding = [...(work.hasInstances ? [when] : []), ...ownAggregates.flatMap(argumentsOf)];
  // A scalar goes with every instance, so it does not show that one is there. `where` alone may give the instances.
  const outside = [...new Set(tests.flatMap(columnsIn))];
  const withRows = outside.length > 0 || !where ? outside : columnsIn(where);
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
    described,
    filters: !where ? [] : work.asksByRow ? conjunctsOf(where) : [where],
    looksBack: lookbacks.length > 0,
    startupIf,
    wordedLookbacks: worded.filter(looksBack),
    signatures: {
      columns: hashOf(JSON.stringify([work.hasInstances, lookbacks])),
      // An index that stands in for an object does not change what names a row, and stored records have this hash.
      naming: hashOf(JSON.stringify(work.names, (key, part) => (key === 'inIndex' ? undefined : part))),
      settings: hashOf(JSON.stringify(work)),
    },
    queryOf,
    rows: sourceOf(givers, where && needsOneOf(givers, where, true) ? [] : deciding),
    tables: tablesIn([...known.values()]),
    hasLinks: [...known.values()].some(({ op }) => op === 'link'),
    tested: work.hasInstances ? withRows : objectsOf(tests),
    subjects: objectsOf(tests),
    judged: objectsOf(conditions),
    needsNoObject: tests.flatMap((formula) => partsOf(formula)).some(({ op }) => op === 'count' || op === 'rebooted'),
    filtersTable: where !== undefined && isAboutRows(where),
  };
}

export const layoutOf = memoized(arranged);
