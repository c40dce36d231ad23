// Ways through a formula's tree.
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

export const looksBack = (formula: Formula): boolean => partsOf(formula).some(({ op }) => isLookback(op));

/** These must see every sample, also where only an alarm's words use them. */
export const needsEverySample = (formula: Formula): boolean =>
  isLookback(formula.op) || isAggregated(formula) || tableOf(formula) !== undefined;

export function allOf(conditions: readonly (Formula | undefined)[]): Formula | undefined {
  const args = conditions.filter((one) => one !== undefined);
  return args.length > 1 ? { op: '&&', args } : args[0];
}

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
