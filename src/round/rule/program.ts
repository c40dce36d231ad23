// Ways through a formula's tree, and what can be made of it before any sample.
import type { Query } from '../../snmp/sampling/sample.js';
import { argumentsOf, type Formula, isAggregate, isLookback } from './formula.js';

export type ObjectFormula = Extract<Formula, { op: 'object' }>;

export const keyOf = ({ oid, wildcard }: Query): string => `${wildcard ? '*' : '='}${oid}`;

/** Itself and all below it, left to right. With `stops`, not below those. */
export function partsOf(formula: Formula, stops = (_: Formula): boolean => false): Formula[] {
  return [formula, ...(stops(formula) ? [] : argumentsOf(formula).flatMap((one) => partsOf(one, stops)))];
}

export const objectsIn = (formula: Formula, stops?: (one: Formula) => boolean): ObjectFormula[] =>
  partsOf(formula, stops).filter((part): part is ObjectFormula => part.op === 'object');

export const isAggregated = ({ op }: Formula): boolean => isAggregate(op);

/** Those that are not only in a fallback of first(). */
export function firstChoicesIn(formula: Formula): ObjectFormula[] {
  if (formula.op === 'object') return [formula];
  return argumentsOf(formula)
    .slice(0, formula.op === 'first' ? 1 : undefined)
    .flatMap(firstChoicesIn);
}

/** A counter's wrap can be seen only on the counter itself, so a rate or a delta is moved inwards where that is the same. */
export function inward(formula: Formula): Formula {
  if (formula.op === 'match') return { ...formula, args: [inward(formula.args[0])] };
  if (!('args' in formula)) return formula;
  const { op } = formula;
  const [inner] = formula.args;
  if (isLookback(op) && inner && 'args' in inner && inner.op !== 'match') {
    const around = (one: Formula): Formula => inward({ ...formula, args: [one] });
    const scaled = inner.args.filter((one) => one.op !== 'constant');
    if (inner.op === 'first' && scaled.length === inner.args.length)
      return { op: 'first', args: inner.args.map(around) };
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
  if (formula.op === 'value') return value;
  if (formula.op === 'match') return { ...formula, args: [withValue(formula.args[0], value)] };
  return 'args' in formula ? { ...formula, args: formula.args.map((one) => withValue(one, value)) } : formula;
}

/** What can stand for a rule's value. A raw counter tells nobody anything, and a first choice may be missing. */
export const isMeasure = (formula: Formula): boolean =>
  (['object', 'rate', 'delta', 'first'].includes(formula.op) || isAggregated(formula)) && objectsIn(formula).length > 0;
