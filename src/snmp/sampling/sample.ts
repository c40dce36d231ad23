import type { Failure } from '../errors.js';
import { concat, type Oid, suffix } from '../oid.js';
import type { Binding, Datum, Tag } from '../value.js';
import { Cells, type CellType, NONE, PENDING } from './cells.js';
import { type Instances, joinInstances, NO_INSTANCES, splitInstances } from './instances.js';

/** One instance to get, or a subtree to walk. */
export interface Query {
  readonly oid: Oid;
  readonly wildcard: boolean;
  /** Only these instances of the subtree are needed. It is walked all the same where that is cheaper. */
  readonly rows?: Instances | undefined;
}

/** When one reply was taken. */
export interface Stamp {
  /** By the device, where sysUpTime rode along. */
  readonly upTime: number | undefined;
  /** When it arrived, by `performance.now()`. */
  readonly time: number;
}

/** The answer to one query, as a column. */
export interface Reading {
  /** What follows the query's OID in each name. */
  readonly instances: Instances;
  readonly count: number;
  /** One for each instance, from the first on. No exceptions. One of the type NONE counts as not listed. */
  readonly cells: Cells;
  /** For each instance, of the reply that carried it. */
  readonly stamps?: readonly Stamp[] | undefined;
  /** Whether an instance that is not listed is known to be absent. Never true beside a failure. */
  readonly complete: boolean;
  readonly failure?: Failure | undefined;
  /** It lists just the rows that were asked for, and says nothing of the others. */
  readonly isPartial?: true;
  /** Why some of an expression's instances are PENDING, where a limit is to blame. */
  readonly shortage?: Failure | undefined;
  /** The query is for an expression that does not run in this context, so nothing is missing. */
  readonly outsideFleet?: boolean;
}

export interface Sample {
  /** One for each query, in their order. */
  readonly readings: readonly Reading[];
  /** sysUpTime.0, where it was asked for and the device has it. All readings are from that one boot. */
  readonly sysUpTime?: number | undefined;
  /** The device's last answer while the sample was taken, if it gave any, by `performance.now()`. */
  readonly heardAt?: number | undefined;
}

export const ABSENT: Reading = { instances: NO_INSTANCES, count: 0, cells: Cells.blank(0), complete: true };

/** For an object that is read only when a round wants it, and has not been. */
export const UNASKED: Reading = { ...ABSENT };

/** Without a failure, it is just not known yet which instances there are. */
export const failedReading = (failure: Failure | undefined): Reading => ({ ...ABSENT, complete: false, failure });

export const failedSample = (queries: readonly Query[], failure: Failure): Sample => ({
  readings: queries.map(() => failedReading(failure)),
});

export interface Entry {
  readonly oid: Oid;
  readonly type: CellType;
  readonly value: Datum;
}

/** A whole reading, from entries under their full names, in ascending order. */
export function readingOf(root: Oid, entries: readonly Entry[]): Reading {
  const cells = Cells.blank(entries.length);
  for (const [row, { type, value }] of entries.entries()) cells.set(row, type, value);
  const instances = joinInstances(entries.map(({ oid }) => suffix(oid, root)));
  return { instances, count: entries.length, cells, complete: true };
}

export const entriesOf = (root: Oid, { instances, cells }: Reading): Entry[] =>
  splitInstances(instances)
    .map((instance, row) => ({ oid: concat(root, instance), type: cells.type(row), value: cells.get(row) }))
    .filter(({ type }) => type !== NONE);

export const bindingsOf = (root: Oid, reading: Reading): Binding[] =>
  entriesOf(root, reading).filter((entry): entry is Entry & { type: Tag } => entry.type !== PENDING);
