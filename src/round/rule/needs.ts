// The rows of a sheet for which a value is needed. A device is asked for those alone.

import { scratch } from '../../snmp/sampling/cells.js';
import { type Instances, joinInstances, splitInstances } from '../../snmp/sampling/instances.js';

/** 1 for each such row. Undefined for all. */
export type Needed = Uint8Array | undefined;

export const isNeeded = (needed: Needed, row: number): boolean => !needed || needed[row] === 1;

export const areNone = (needed: Needed): boolean => needed !== undefined && !needed.includes(1);

/** Those that `holds` is true of. If that is all, it is the same list. */
export function narrowed(needed: Needed, count: number, holds: (row: number) => boolean): Needed {
  let result: Uint8Array | undefined;
  for (let row = 0; row < count; row++) {
    if (!isNeeded(needed, row) || holds(row)) continue;
    if (!result) {
      result = scratch(count);
      if (needed) result.set(needed);
      else result.fill(1);
    }
    result[row] = 0;
  }
  return result ?? needed;
}

/** Both together. If that adds none to the first, it is the same list. */
export function widened(first: Needed, second: Needed): Needed {
  if (!first || first === second) return first;
  if (!second) return undefined;
  return second.every((bit, row) => bit <= (first[row] as number))
    ? first
    : first.map((bit, row) => bit | (second[row] as number));
}

let latest: readonly [Needed, Instances, Instances] | undefined;

export function instancesAmong(all: Instances, needed: Needed): Instances {
  if (!needed) return all;
  if (latest?.[0] !== needed || latest[1] !== all)
    latest = [needed, all, joinInstances(splitInstances(all).filter((_, row) => needed[row] === 1))];
  return latest[2];
}
