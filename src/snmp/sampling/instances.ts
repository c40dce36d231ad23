import type { Oid } from '../oid.js';

/**
 * The instances of a table, ascending and distinct, in one string in which END follows each. Two columns have the same
 * rows if their lists are `===`, which is the usual case and costs no work for each row.
 */
export type Instances = string & { readonly brand: 'Instances' };

/** No Oid holds this unit. */
export const END = '\uffff';
export const END_UNIT = 0xffff;
export const NO_INSTANCES = '' as Instances;
/** An exact name has one instance, which is empty. */
export const SOLE_INSTANCE = END as Instances;

export const joinInstances = (list: readonly Oid[]): Instances =>
  (list.length === 0 ? '' : list.join(END) + END) as Instances;

/** The lists that were made last. A table's columns, and devices of one model, get one string between them. */
const recent: Instances[] = Array.from({ length: 8 }, () => NO_INSTANCES);
let oldest = 0;
/** Arguments in one call. */
const CHUNK_UNITS = 4096;

function spells(units: Uint16Array, instances: Instances): boolean {
  for (let at = instances.length - 1; at >= 0; at--) if (units[at] !== instances.charCodeAt(at)) return false;
  return true;
}

/** From the first `length` of these code units. */
export function instancesFrom(units: Uint16Array, length: number): Instances {
  for (const known of recent) if (known.length === length && spells(units, known)) return known;
  const chunks: string[] = [];
  for (let at = 0; at < length; at += CHUNK_UNITS) {
    chunks.push(Reflect.apply(String.fromCharCode, null, units.subarray(at, Math.min(length, at + CHUNK_UNITS))));
  }
  const instances = chunks.join('') as Instances;
  recent[oldest] = instances;
  oldest = (oldest + 1) % recent.length;
  return instances;
}

/** A round goes to and fro between all of a table's rows and some of them. */
const split: (readonly [Instances, readonly Oid[]])[] = Array.from({ length: 4 }, () => [NO_INSTANCES, []]);

export function splitInstances(instances: Instances): readonly Oid[] {
  for (const [known, list] of split) if (known === instances) return list;
  const list = instances.split(END).slice(0, -1) as Oid[];
  split.pop();
  split.unshift([instances, list]);
  return list;
}

export function countOf(instances: Instances): number {
  let count = 0;
  for (let at = 0; at < instances.length; at++) if (instances.charCodeAt(at) === END_UNIT) count++;
  return count;
}

export function unionOf(left: Instances, right: Instances): Instances {
  if (left === right || right === '') return left;
  if (left === '') return right;
  return joinInstances([...new Set([...splitInstances(left), ...splitInstances(right)])].sort());
}

let found: readonly [held: Instances, wanted: Instances, rows: readonly number[]] = [NO_INSTANCES, NO_INSTANCES, []];

/** For each of `wanted`, its row in `held`, or -1. */
export function rowsIn(held: Instances, wanted: Instances): readonly number[] {
  if (found[0] === held && found[1] === wanted) return found[2];
  const have = splitInstances(held);
  let row = 0;
  const rows = splitInstances(wanted).map((instance) => {
    if (have[row] === instance) return row++;
    while (row < have.length && (have[row] as Oid) < instance) row++;
    return have[row] === instance ? row++ : -1;
  });
  found = [held, wanted, rows];
  return rows;
}

/** The first row whose instance is above this one. */
export function rowAfter(list: readonly Oid[], instance: Oid): number {
  let low = 0;
  for (let high = list.length; low < high; ) {
    const middle = (low + high) >> 1;
    if ((list[middle] as Oid) <= instance) low = middle + 1;
    else high = middle;
  }
  return low;
}
