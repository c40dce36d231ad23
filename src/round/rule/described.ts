// What is made of descriptions alone is worked out now and then, and kept in a column of the sheet.

import { NONE } from '../../snmp/sampling/cells.js';
import { Tag } from '../../snmp/value.js';
import type { Sheet } from '../sheet.js';
import type { Choosing } from './choices.js';
import { argumentsOf, type Formula } from './formula.js';
import type { Layout } from './layout.js';
import { areNone, isNeeded, type Needed, narrowed } from './needs.js';
import type { Scope } from './scope.js';
import { AWAITED, cellAt, type Vector, vectorOf } from './vectors.js';

export function described(frame: Choosing & { readonly scope: Scope }, formula: Formula): Vector {
  const { scope } = frame;
  const { cells, count } = frame.sheet;
  const start = (scope.layout.columns.get(formula) as number) * count;
  const lacking = narrowed(frame.needed, count, (row) => cells.type(start + row) === NONE);
  if (count > 0 && !areNone(lacking)) {
    const { isOccasional } = scope;
    scope.isOccasional = true;
    const fresh = frame.evaluateFor(lacking, argumentsOf(formula)[0] as Formula);
    scope.isOccasional = isOccasional;
    for (let row = 0; row < count; row++) {
      const cell = isNeeded(lacking, row) ? cellAt(fresh, row) : AWAITED;
      if (cell !== AWAITED) cells.set(start + row, cell === undefined ? Tag.null : Tag.integer, cell);
    }
  }
  return vectorOf(count, (row) => {
    const type = cells.type(start + row);
    return type === NONE ? AWAITED : type === Tag.null ? undefined : (cells.get(start + row) as number | string);
  });
}

/** But for the rows that `kept` gives. */
export function forgetDescriptions(layout: Layout, sheet: Sheet, kept?: (formula: Formula) => Needed | false): void {
  const { cells, count, width } = sheet;
  for (const formula of width > 0 ? layout.described : []) {
    const start = (layout.columns.get(formula) as number) * count;
    const rows = kept ? kept(formula) : false;
    if (rows === undefined) continue;
    for (let row = 0; row < count; row++)
      if ((rows === false || rows[row] === 0) && cells.type(start + row) !== NONE) cells.set(start + row, NONE);
  }
}
