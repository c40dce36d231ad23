// Says in a formula how each part meets the rows that it is evaluated for, so that a round needs no MIB.

import { type AggregateFormula, argumentsOf, type Formula, type LinkFormula } from '../round/rule/formula.js';
import { isAggregated, keyOf, type ObjectFormula, withArguments } from '../round/rule/program.js';
import type { Tables } from './tables.js';

export interface Place {
  readonly tables: Tables;
  /** A column that has the rows. Undefined for the device. */
  readonly rows: ObjectFormula | undefined;
  /** What is evaluated for them. */
  readonly formulas: readonly Formula[];
  /** Whether an aggregate over this column ranges over the rule's own table. */
  isOwn(column: ObjectFormula): boolean;
  /** What `label` is for the rows of a column: in the rule's own table, or in another. */
  labelOf(rows: ObjectFormula | undefined, isOwn: boolean): Formula;
  /** Undefined in the rule's own table. */
  readonly table?: string | undefined;
  /** The place of the rows that these are below. */
  readonly above?: Place | undefined;
}

function placedObject(object: ObjectFormula, { tables, rows, formulas }: Place): Formula {
  if (!object.wildcard || !rows) return object;
  const [index, at] = [tables.indexOf(rows), tables.placeIn(rows, object)];
  const inIndex = index && at >= 0 ? { index, at } : undefined;
  if (inIndex && !tables.areSame(object, rows) && !tables.isAbove(object, rows))
    return { op: 'index', name: index?.[at]?.name ?? '', inIndex };
  return { ...object, ...(tables.isParent(object, rows, formulas) && { isParent: true }), ...(inIndex && { inIndex }) };
}

function placedAggregate(formula: AggregateFormula, place: Place): Formula {
  const { tables, rows: outer, above } = place;
  const rows = tables.rowsOf(formula.args);
  const within = (inner: Place): Formula[] => formula.args.map((one) => placed(one, inner));
  if (!rows) return { ...formula, args: within(place) };
  const isBelow = outer !== undefined && tables.isAbove(outer, rows);
  if (above && !isBelow) return { op: 'above', args: [placed(formula, above)] };
  if (place.isOwn(rows)) return { ...formula, args: within({ ...place, rows, formulas: formula.args }) };
  const table = `${isBelow ? `${place.table ?? ''}/` : ''}${tables.keyOf(rows)}`;
  const isOwn = (column: ObjectFormula): boolean => tables.areSame(column, rows);
  const args = within({ ...place, rows, formulas: formula.args, isOwn, table, above: isBelow ? place : undefined });
  return { ...formula, args, table, ...(isBelow && { isBelow }) };
}

function placedLink({ args: [column, ...keys] }: LinkFormula, place: Place): LinkFormula {
  const index = place.tables.indexOf(column as ObjectFormula);
  return { op: 'link', args: [column as Formula, ...keys.map((key) => placed(key, place))], index };
}

export function placed(formula: Formula, place: Place): Formula {
  const { tables, rows, above } = place;
  if (formula.op === 'object') return placedObject(formula, place);
  if (formula.op === 'link') return placedLink(formula, place);
  if (isAggregated(formula)) return placedAggregate(formula as AggregateFormula, place);
  if (formula.op === 'label') {
    if (above) return { op: 'above', args: [placed(formula, above)] };
    const label = formula.args ? formula : place.labelOf(rows, place.table === undefined);
    return withArguments(label, (one) => placed(one, place));
  }
  if (formula.op === 'index') {
    const [index, at] = [rows && tables.indexOf(rows), rows ? tables.placeIn(rows, formula.name) : -1];
    if (index && at >= 0) return { ...formula, inIndex: { index, at } };
    return above ? { op: 'above', args: [placed(formula, above)] } : formula;
  }
  const [inner] = argumentsOf(formula);
  if ((formula.op === 'rate' || formula.op === 'delta') && inner?.op === 'link') {
    // The past is that of the row pointed to. Else a pointer that moves would give the step between two counters.
    const link = placedLink(inner, place);
    const [column, ...keys] = link.args as [ObjectFormula, ...Formula[]];
    return { ...link, args: [{ ...formula, args: [column] }, ...keys], table: keyOf(column) };
  }
  return withArguments(formula, (one) => placed(one, place));
}
