// Where an RFC has GET show a placeholder or work in progress, triggers and expressions get what is settled instead.

import type { OrderedMap } from '../base/ordered-map.js';
import type { Oid } from '../snmp/oid.js';
import { columnObject, type MibObject, NO_VALUE, type ReadOnlyColumn, type RowSource } from './objects.js';

/** Columns whose settled values are those of `settled(row)`. Where that is undefined, they have no value for now. */
export function settledTable<V, R extends V = V>(
  entry: Oid,
  rows: RowSource<R>,
  settled: (row: R) => V | undefined,
  columns: Readonly<Record<string, ReadOnlyColumn<V>>>,
): MibObject[] {
  return Object.entries(columns).map(([name, column]) => ({
    ...columnObject<R>(name, entry, rows, column),
    settled(instance, scope) {
      const row = rows.get(instance);
      if (row === undefined) return undefined;
      const values = settled(row);
      return values === undefined ? NO_VALUE : column.read(values, scope);
    },
  }));
}

/** Of the rows that a test leaves as its results. */
export type Results = 'known' | 'coming' | 'unknown';

/** Columns whose rows lie below the index of a test, and are not absent while its results are not known. */
export function resultsOf<T>(
  tests: OrderedMap<Oid, T>,
  resultsOfTest: (test: T) => Results,
  objects: readonly MibObject[],
): MibObject[] {
  const isUnsettled = (instance: Oid): boolean => {
    const pair = tests.getPairOrNextLower(instance);
    return pair !== undefined && instance.startsWith(pair[0]) && resultsOfTest(pair[1]) !== 'known';
  };
  return objects.map((object) => ({
    ...object,
    settled: (instance, scope) => (isUnsettled(instance) ? NO_VALUE : object.get(instance, scope)),
    // A test that will not run again must not hide for good that other tests' rows have gone.
    awaitsRows: (prefix) =>
      isUnsettled(prefix) || tests.below(prefix).some(([, test]) => resultsOfTest(test) === 'coming'),
  }));
}
