// What a rule's program comes to, worked out once: its formulas with equal parts made one, and its sheet's columns.
import type { Query } from '../../snmp/sampling/sample.js';
import type { TriggerWork } from '../trigger/work.js';
import { type Formula, isLookback } from './formula.js';
import { columnsFor } from './frame.js';
import { isAggregated, keyOf, type ObjectFormula, objectsIn, partsOf, type RuleProgram } from './program.js';

export interface Layout extends Pick<RuleProgram, 'where' | 'value' | 'when' | 'until' | 'hasInstances'> {
  /** The value, and then the program's captures. They fill the sheet's first columns. */
  readonly captures: readonly Formula[];
  readonly columns: ReadonlyMap<Formula, number>;
  readonly width: number;
  /** Equal where the columns mean the same. */
  readonly signature: number;
  readonly queryOf: ReadonlyMap<Formula, number>;
  readonly marker: ObjectFormula | undefined;
  readonly markerQuery: number | undefined;
  /** The queries that give instances. */
  readonly wildcards: readonly number[];
  /** The objects that are tested, outside aggregates; and the queries of all that are tested, and of those inside. */
  readonly tested: readonly ObjectFormula[];
  readonly subjects: readonly number[];
  readonly aggregated: readonly number[];
  /** A count has a value even where there is nothing to count. */
  readonly counts: boolean;
  readonly filtersTable: boolean;
}

const layouts = new WeakMap<TriggerWork, Layout>();

function hashOf(text: string): number {
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return hash >>> 0;
}

function arranged(program: RuleProgram, queries: readonly Query[]): Layout {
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
  const [value, when] = [one(program.value), one(program.when)];
  const [where, until] = [program.where, program.until].map((formula) => formula && one(formula));
  const captures = [value, ...program.captures.map(one)];
  const positions = new Map(queries.map((query, at) => [keyOf(query), at]));
  const positionOf = (object: Query): number => positions.get(keyOf(object)) as number;
  const objects = (): ObjectFormula[] =>
    [...known.values()].filter((formula): formula is ObjectFormula => formula.op === 'object');
  const wildcards = objects()
    .filter(({ wildcard }) => wildcard)
    .map(positionOf);
  const markerQuery = queries[program.marker ?? -1];
  const marker = markerQuery && (one({ op: 'object', oid: markerQuery.oid, wildcard: true }) as ObjectFormula);
  const columns = new Map<Formula, number>();
  let width = captures.length;
  for (const formula of known.values()) {
    if (!isLookback(formula.op)) continue;
    columns.set(formula, width);
    width += columnsFor(formula.op);
  }
  const tests = [value, when, ...(until ? [until] : [])];
  const outside = [...new Set(tests.flatMap((formula) => objectsIn(formula, isAggregated)))];
  const aggregates = tests.flatMap((formula) => partsOf(formula)).filter(isAggregated);
  return {
    where,
    value,
    when,
    until,
    hasInstances: program.hasInstances,
    captures,
    columns,
    width,
    signature: hashOf(JSON.stringify([program.hasInstances, ...columns])),
    queryOf: new Map(objects().map((object) => [object, positionOf(object)])),
    marker,
    markerQuery: program.marker,
    wildcards,
    tested: withInstances(program.hasInstances, outside, where),
    subjects: [...new Set(tests.flatMap((formula) => objectsIn(formula)))].map(positionOf),
    aggregated: aggregates.flatMap((formula) => objectsIn(formula)).map(positionOf),
    counts: aggregates.some(({ op }) => op === 'count'),
    filtersTable: where !== undefined && objectsIn(where, isAggregated).some(({ wildcard }) => wildcard),
  };
}

/** A scalar goes with every instance, so it does not show that one is there. A rule may have its instances from `where` alone. */
function withInstances(
  hasInstances: boolean,
  objects: readonly ObjectFormula[],
  where: Formula | undefined,
): readonly ObjectFormula[] {
  if (!hasInstances) return objects;
  const columns = objects.filter(({ wildcard }) => wildcard);
  return columns.length > 0 || !where ? columns : objectsIn(where, isAggregated).filter(({ wildcard }) => wildcard);
}

export function layoutOf(work: TriggerWork): Layout {
  const layout = layouts.get(work) ?? arranged(work.rule as RuleProgram, work.queries);
  layouts.set(work, layout);
  return layout;
}
