// Ways through a formula's tree, and what can be made of it before any sample.
import type { Query } from '../../snmp/sampling/sample.js';
import { argumentsOf, type Formula, isAggregate, isLookback } from './formula.js';

export type ObjectFormula = Extract<Formula, { op: 'object' }>;

export const keyOf = ({ oid, wildcard }: Query): string => `${wildcard ? '*' : '='}${oid}`;

/** Itself and all below it, left to right. With `stops`, not below those. */
export function partsOf(formula: Formula, stops = (_: Formula): boolean => false): Formula[] {
  const parts: Formula[] = [];
  const add = (part: Formula): void => {
    parts.push(part);
    if (!stops(part)) for (const one of argumentsOf(part)) add(one);
  };
  add(formula);
  return parts;
}

export const objectsIn = (formula: Formula, stops?: (one: Formula) => boolean): ObjectFormula[] =>
  partsOf(formula, stops).filter((part): part is ObjectFormula => part.op === 'object');

export const isAggregated = ({ op }: Formula): boolean => isAggregate(op);

export const withArguments = (formula: Formula, change: (one: Formula) => Formula): Formula =>
  'args' in formula ? ({ ...formula, args: argumentsOf(formula).map(change) } as Formula) : formula;

/** The table that an aggregate or a link looks into, if that is not the one that it stands in. */
export const tableOf = (formula: Formula): string | undefined => ('table' in formula ? formula.table : undefined);

/** Begins the name of a table that is opened only to read descriptions. */
export const DESCRIPTIVE_TABLE = '~';

export const conjunctsOf = (formula: Formula): Formula[] =>
  formula.op === '&&' ? formula.args.flatMap(conjunctsOf) : [formula];

/** The arguments that can give rows to the table that a formula stands in. */
export function ownArgumentsOf(formula: Formula): readonly Formula[] {
  if (formula.op === 'link') return formula.args.slice(1);
  return ['label', 'above', 'described'].includes(formula.op) || tableOf(formula) !== undefined
    ? []
    : argumentsOf(formula);
}

/** The objects among those, at any depth. With `stops`, not below those. */
export function ownObjectsIn(formula: Formula, stops?: (one: Formula) => boolean): ObjectFormula[] {
  if (formula.op === 'object') return formula.isParent ? [] : [formula];
  return stops?.(formula) ? [] : ownArgumentsOf(formula).flatMap((one) => ownObjectsIn(one, stops));
}

/** The columns that give a formula its rows. */
export const columnsIn = (formula: Formula): ObjectFormula[] =>
  ownObjectsIn(formula, isAggregated).filter(({ wildcard }) => wildcard);

/** Those that are not only in a fallback of first() or of a label or, unless `withBranches`, in a branch of if(). */
export function firstChoicesIn(formula: Formula, withBranches = false): ObjectFormula[] {
  if (formula.op === 'object') return [formula];
  if (formula.op === 'described') return [];
  const chooses = formula.op === 'first' || formula.op === 'label' || (formula.op === 'if' && !withBranches);
  return argumentsOf(formula)
    .slice(0, chooses ? 1 : undefined)
    .flatMap((one) => firstChoicesIn(one, withBranches));
}

/** A counter's wrap can be seen only on the counter itself, so a rate or a delta is moved inwards where that is the same. */
export function inward(formula: Formula): Formula {
  if (formula.op === 'match') return { ...formula, args: [inward(formula.args[0])] };
  if (!('args' in formula) || formula.op === 'label') return formula;
  const { op } = formula;
  const [inner] = formula.args;
  if (isLookback(op) && inner && 'args' in inner && inner.op !== 'match' && inner.op !== 'label') {
    const around = (one: Formula): Formula => inward({ ...formula, args: [one] });
    const scaled = inner.args.filter((one) => one.op !== 'constant');
    if (inner.op === 'first' && scaled.length === inner.args.length)
      return { op: 'first', args: inner.args.map(around) };
    const branches = inner.args.slice(1);
    if ((op === 'rate' || op === 'delta') && inner.op === 'if' && branches.every((one) => one.op !== 'constant'))
      return { op: 'if', args: [inward(inner.args[0] as Formula), ...branches.map(around)] };
    if ((op === 'rate' || op === 'delta') && (inner.op === '+' || inner.op === '-') && scaled.length === 2)
      return { op: inner.op, args: inner.args.map(around) };
    if (
      (op === 'rate' || op === 'delta') &&
      scaled.length === 1 &&
      (inner.op === '*' || (inner.op === '/' && inner.args[0] === scaled[0]))
    )
      return { op: inner.op, args: inner.args.map((one) => (one.op === 'constant' ? one : around(one))) };
  }
  return { ...formula, args: formula.args.map(inward) };
}

/** With the `value` clause in the place of its name. */
export function withValue(formula: Formula, value: Formula): Formula {
  return formula.op === 'value' ? value : withArguments(formula, (one) => withValue(one, value));
}

/** What can stand for a rule's value. A raw counter tells nobody anything, and a first choice may be missing. */
export const isMeasure = (formula: Formula): boolean =>
  (['object', 'rate', 'delta', 'first'].includes(formula.op) || isAggregated(formula)) && objectsIn(formula).length > 0;
