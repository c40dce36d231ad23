// The formulas that choose for each row, and so spare a device the questions that no row needs.

import { scratch } from '../../snmp/sampling/cells.js';
import type { Sheet } from '../sheet.js';
import type { Formula } from './formula.js';
import { areNone, type Needed, narrowed } from './needs.js';
import { AWAITED, cellAt, isTrue, numbersOf, type Vector, valueAt, vectorOf } from './vectors.js';

export interface Choosing {
  readonly sheet: Sheet;
  readonly needed: Needed;
  evaluateFor(needed: Needed, formula: Formula): Vector;
}

/** A choice whose value is still to come is waited for. */
export function firstOf(frame: Choosing, choices: readonly Formula[]): Vector {
  const { count } = frame.sheet;
  const result = { numbers: numbersOf(count), texts: undefined as Vector['texts'], pending: scratch(count) };
  const open = scratch(count).fill(1);
  let { needed } = frame;
  for (const choice of choices) {
    if (choice !== choices[0] && choice.op !== 'constant' && (count === 0 || areNone(needed))) break;
    const vector = frame.evaluateFor(needed, choice);
    for (let row = 0; row < count; row++) {
      if (!open[row]) continue;
      const value = valueAt(vector, row);
      if (typeof value === 'string') {
        result.texts ??= new Array<string | undefined>(count).fill(undefined);
        result.texts[row] = value;
      } else if (value !== undefined) result.numbers[row] = value;
      else result.pending[row] = vector.pending?.[row] ?? 0;
      if (value !== undefined || result.pending[row]) open[row] = 0;
    }
    needed = narrowed(needed, count, (row) => open[row] === 1);
  }
  return result;
}

export function branched(frame: Choosing, [condition, ...branches]: readonly Formula[]): Vector {
  const { numbers, pending } = frame.evaluateFor(frame.needed, condition as Formula);
  const branchAt = (row: number): number => (isTrue(numbers[row] as number) ? 0 : numbers[row] === 0 ? 1 : -1);
  const vectors = branches.map((branch, at) => {
    const taking = narrowed(frame.needed, numbers.length, (row) => branchAt(row) === at);
    const isTaken = numbers.length > 0 && !areNone(taking);
    return isTaken || branch.op === 'constant' ? frame.evaluateFor(taking, branch) : undefined;
  });
  return vectorOf(numbers.length, (row) => {
    const at = branchAt(row);
    if (at < 0) return pending?.[row] ? AWAITED : undefined;
    const vector = vectors[at];
    return vector && cellAt(vector, row);
  });
}
