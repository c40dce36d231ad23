// Readings of some rows of a column.

import { concat, type Oid } from '../oid.js';
import { Cells, NONE, PENDING } from './cells.js';
import { type Instances, joinInstances, NO_INSTANCES, rowsIn, splitInstances, unionOf } from './instances.js';
import { type Reading, type Stamp, UNASKED } from './sample.js';

export const namesOf = (root: Oid, rows: Instances): Oid[] => splitInstances(rows).map((row) => concat(root, row));

/** From the reading of each row. */
export function gathered(instances: Instances, each: readonly Reading[]): Reading {
  const cells = Cells.blank(each.length);
  for (const [row, one] of each.entries()) {
    if (one.count > 0) cells.set(row, one.cells.type(0), one.cells.get(0));
    else cells.set(row, one.failure ? PENDING : NONE);
  }
  const stamps = each.map((one) => one.stamps?.[0] as Stamp);
  const failure = each.find((one) => one.failure)?.failure;
  return { instances, count: each.length, cells, stamps, complete: !failure, failure, isPartial: true };
}

/** Which of the rows have not been asked for. Undefined stands for the whole column. */
export function unaskedOf(reading: Reading, rows: Instances | undefined): Instances | undefined {
  if (reading === UNASKED) return rows;
  if (!reading.isPartial || reading.instances === rows) return NO_INSTANCES;
  if (rows === undefined) return undefined;
  const found = rowsIn(reading.instances, rows);
  return joinInstances(splitInstances(rows).filter((_, at) => found[at] === -1));
}

/** Two readings of one column in one sample. */
export function merged(earlier: Reading | undefined, later: Reading): Reading {
  if (!earlier?.isPartial || !later.isPartial) return later;
  const instances = unionOf(earlier.instances, later.instances);
  const count = splitInstances(instances).length;
  const [cells, stamps] = [Cells.blank(count), new Array<Stamp>(count)];
  for (const part of [earlier, later]) {
    for (const [row, from] of rowsIn(part.instances, instances).entries()) {
      if (from < 0) continue;
      cells.set(row, part.cells.type(from), part.cells.get(from));
      stamps[row] = part.stamps?.[from] as Stamp;
    }
  }
  const failure = earlier.failure ?? later.failure;
  return { instances, count, cells, stamps, complete: !failure, failure, isPartial: true };
}
