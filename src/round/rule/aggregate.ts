// sum, avg, count, highest and lowest, over all rows of a frame or over groups of them.
import { memoized } from '../../base/memoized.js';
import { NONE } from '../../snmp/sampling/cells.js';
import type { Joined } from '../join.js';
import { type AggregateFormula, type Formula, isCondition } from './formula.js';
import { type ObjectFormula, objectsIn } from './program.js';
import type { Scope } from './scope.js';
import { awaitedVector, isTrue, numbersOf, type Vector, valueAt } from './vectors.js';

interface Ranged {
  readonly scope: Scope;
  readonly watched: Vector | undefined;
  /** Whether the sample showed which rows there are. */
  readonly isWhole: boolean;
  evaluate(formula: Formula): Vector;
  joined(object: ObjectFormula): Joined;
}

const objectsOf = memoized((formula: Formula) => objectsIn(formula));

/**
 * One value for each of `count` groups, or for a single one without `groups`, which has each row's group or -1.
 * It is pending while a term is still to come, since a sum without it would be falsely low.
 */
export function aggregated(
  frame: Ranged,
  { op, args }: AggregateFormula,
  count = 1,
  groups?: readonly number[],
): Vector {
  const formula = args[0] as Formula;
  const vector = frame.evaluate(formula);
  const countsTrue = isCondition(formula);
  const { watched, scope } = frame;
  const objects = objectsOf(formula);
  if (!frame.isWhole || objects.some((object) => !scope.reading(object).complete)) return awaitedVector(count);
  const numbers = numbersOf(count);
  const columns = objects.filter(({ wildcard }) => wildcard).map((object) => frame.joined(object));
  const terms = numbersOf(count, 0);
  let pending: Vector['pending'];
  let hasRows = false;
  for (let row = 0; row < vector.numbers.length; row++) {
    const group = groups ? (groups[row] as number) : 0;
    const filter = watched ? (watched.numbers[row] as number) : 1;
    const value = valueAt(vector, row);
    if (filter === 0 || group < 0) continue;
    if ((value === undefined && vector.pending?.[row]) || (Number.isNaN(filter) && watched?.pending?.[row])) {
      pending ??= new Uint8Array(count);
      pending[group] = 1;
    }
    if (!isTrue(filter)) continue;
    hasRows ||= value !== undefined || columns.some((column) => column.type(row) !== NONE);
    if (value === undefined || (op === 'count' ? countsTrue && value === 0 : typeof value === 'string')) continue;
    const [term, sofar] = [Number(value), numbers[group] as number];
    if (terms[group] === 0) numbers[group] = term;
    else
      numbers[group] =
        op === 'highest' ? Math.max(sofar, term) : op === 'lowest' ? Math.min(sofar, term) : sofar + term;
    terms[group] = (terms[group] as number) + 1;
  }
  for (let group = 0; group < count; group++) {
    if (pending?.[group]) numbers[group] = Number.NaN;
    else if (op === 'count') numbers[group] = terms[group] as number;
    else if (op === 'avg') numbers[group] = (numbers[group] as number) / (terms[group] as number);
  }
  // A count of none is a value, but no share can be made of it. Where its past is awaited, nothing is missing.
  if (!hasRows && !groups && !pending && (op !== 'count' || !scope.layout.looksBack)) scope.lacksRows = true;
  return { numbers, texts: undefined, pending };
}
