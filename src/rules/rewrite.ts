// Rewrites a clause's formula into the one that a round evaluates.

import { type Formula, isLookback } from '../round/rule/formula.js';
import { withArguments } from '../round/rule/program.js';

const varies = ({ op }: Formula): boolean => op !== 'constant';

/** A counter's wrap can be seen only on the counter itself, so a rate or a delta is moved inwards where that is the same. */
export function inward(formula: Formula): Formula {
  const inner = isLookback(formula.op) && 'args' in formula ? formula.args?.[0] : undefined;
  const around = (one: Formula): Formula => (varies(one) ? inward(withArguments(formula, () => one)) : one);
  if (inner?.op === 'first' && inner.args.every(varies)) return withArguments(inner, around);
  if (inner && (formula.op === 'rate' || formula.op === 'delta')) {
    if (isLinear(inner)) return withArguments(inner, around);
    const [condition, ...branches] = inner.op === 'if' ? inner.args : [];
    if (condition && branches.every(varies)) return { op: 'if', args: [inward(condition), ...branches.map(around)] };
  }
  return withArguments(formula, inward);
}

/** A sum or a difference of two that vary, or one that is scaled by a constant. */
function isLinear(formula: Formula): boolean {
  if (formula.op === '+' || formula.op === '-') return formula.args.every(varies);
  if (formula.op !== '*' && formula.op !== '/') return false;
  const [left, right] = formula.args.map(varies);
  return left !== right && (formula.op === '*' || left === true);
}

/** With the `value` clause in the place of its name. */
export const withValue = (formula: Formula, value: Formula): Formula =>
  formula.op === 'value' ? value : withArguments(formula, (one) => withValue(one, value));
