// What a rule holds its value against.
import { argumentsOf, type Formula } from './formula.js';
import type { Layout } from './layout.js';
import { conjunctsOf } from './program.js';

interface Limit {
  /** Where the value is wrong. */
  readonly side: 'above' | 'from' | 'below' | 'up to';
  readonly formula: Formula;
}

const SIDES: Readonly<Record<string, readonly [valueLeft: Limit['side'], valueRight: Limit['side']]>> = {
  '>': ['above', 'below'],
  '>=': ['from', 'up to'],
  '<': ['below', 'above'],
  '<=': ['up to', 'from'],
};

/** The other side of the comparison in `when`. A layout has made equal formulas one. */
export function limitOf({ value, when }: Layout): Limit | undefined {
  for (const test of conjunctsOf(when)) {
    const args = argumentsOf(test);
    const at = args.indexOf(value);
    const [side, formula] = [SIDES[test.op]?.[at], args[1 - at]];
    if (side && formula) return { side, formula };
  }
  return undefined;
}
