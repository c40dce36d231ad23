// Evaluates one formula on values that a person gives, by the same steps as a round.

import { examine } from '../round/rule/examine.js';
import type { Formula } from '../round/rule/formula.js';
import { layoutOf } from '../round/rule/layout.js';
import { listSheets } from '../round/rule/memory.js';
import { keyOf, objectsIn, partsOf } from '../round/rule/program.js';
import { valueAt } from '../round/rule/vectors.js';
import { type Memory, Sheet } from '../round/sheet.js';
import type { Names } from '../smi/names.js';
import { concat, fromArcs, type Oid, SYS_UP_TIME_INSTANCE, suffix } from '../snmp/oid.js';
import { ABSENT, type Query, type Reading, readingOf } from '../snmp/sampling/sample.js';
import { bind, type Value } from '../snmp/value.js';
import { compileFormula } from './compile.js';

/** For each of an object's instances, its values in the samples so far. A column's instances count from 1. */
export interface Given {
  readonly object: Query;
  readonly series: readonly (readonly Value[])[];
}

const UP_TIME: Query = { oid: SYS_UP_TIME_INSTANCE, wildcard: false };

const isFor = (query: Query, { object }: Given): boolean =>
  keyOf(object) === keyOf(query) || (query.wildcard && !object.wildcard && object.oid.startsWith(query.oid));

/** All series end now, so a shorter one begins by standing still. */
const valueAgo = (series: readonly Value[], ago: number): Value =>
  series[Math.max(0, series.length - 1 - ago)] as Value;

/** The instances that are given of the columns which have this one's INDEX. */
function instancesLike(column: Oid, given: readonly Given[], names: Names): Oid[] {
  const indexOf = (name: Oid): string | undefined =>
    names
      .holding(name)
      ?.index?.map((one) => one.name)
      .join();
  const named = given.flatMap(({ object: { oid, wildcard } }) => {
    const own = names.holding(oid)?.oid;
    return !wildcard && own && indexOf(oid) === indexOf(column) ? [suffix(oid, own)] : [];
  });
  const listed = Math.max(...given.map(({ series }) => series.length));
  const counted = Array.from({ length: listed > 1 || named.length === 0 ? listed : 0 }, (_, at) => fromArcs([at + 1]));
  return [...named, ...counted];
}

function readingFor(query: Query, given: readonly Given[], ago: number, names: Names): Reading {
  const values = new Map<Oid, Value>();
  const own = given.filter((one) => isFor(query, one));
  for (const { object, series } of own.filter((one) => one.object.wildcard)) {
    // A single value goes with every instance.
    const instances =
      series.length === 1 ? instancesLike(object.oid, given, names) : series.map((_, at) => fromArcs([at + 1]));
    for (const [at, instance] of instances.entries()) {
      const one = series[at] ?? series[0];
      if (one) values.set(concat(object.oid, instance), valueAgo(one, ago));
    }
  }
  for (const { object, series } of own)
    if (!object.wildcard && series[0]) values.set(object.oid, valueAgo(series[0], ago));
  if (own.length === 0) return ABSENT;
  return readingOf(
    query.oid,
    [...values.keys()].sort().map((name) => bind(name, values.get(name) as Value)),
  );
}

/** One result for each instance, or one for the device. */
export function evaluateFormula(
  formula: Formula,
  given: readonly Given[],
  facts: Readonly<Record<string, string>>,
  names: Names,
  label?: string,
): (number | string | undefined)[] {
  const work = compileFormula(formula, names, label === undefined ? undefined : { op: 'constant', value: label });
  const parts = partsOf(formula);
  const uses = (op: Formula['op']): boolean => parts.some((part) => part.op === op);
  const used = [formula, ...(uses('label') ? work.labels : [])].flatMap((one): Query[] => objectsIn(one));
  if (uses('rebooted')) used.push(UP_TIME);
  // An object of an INDEX has its rows from a column that the expression need not name.
  if (uses('index')) used.push(...work.queries);
  const unused = given.find((one) => !used.some((query) => isFor(query, one)));
  if (unused) throw new Error(`the expression does not use ${names.nameOf(unused.object.oid)}`);
  const upTimes = uses('rebooted') ? given.find((one) => isFor(UP_TIME, one))?.series[0] : undefined;
  const steps = Math.max(1, ...given.flatMap(({ series }) => series.map(({ length }) => length - 1)));
  // The samples cover the longest window, which would otherwise have no value.
  const windows = parts.map((part) => ('windowMs' in part && part.op !== 'changes' ? (part.windowMs ?? 0) : 0));
  const stepMs = Math.max(...windows) / steps || 1000;
  let memory: Memory | undefined;
  let results: (number | string | undefined)[] = [];
  for (let ago = steps; ago >= 0; ago--) {
    const readings = work.queries.map((query) => readingFor(query, given, ago, names));
    const time = (steps - ago) * stepMs;
    const sysUpTime = upTimes && Number(valueAgo(upTimes, ago).value);
    const moment = { time, beganAt: time, sysUpTime, follows: true, clockShift: 0, facts };
    const { frame, sheets } = examine(layoutOf(work), memory, readings, { ...moment, want: () => undefined }, false);
    const vector = frame.evaluate(layoutOf(work).value);
    results = Array.from(vector.numbers, (_, row) => valueAt(vector, row));
    memory = Sheet.close(listSheets(sheets));
  }
  return results.length > 0 ? results : [undefined];
}
