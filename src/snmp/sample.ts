import type { Failure } from './errors.js';
import type { Oid } from './oid.js';
import type { Binding } from './value.js';

/** One instance to get, or a subtree to walk. */
export interface Query {
  readonly oid: Oid;
  readonly wildcard: boolean;
}

export interface Reading {
  /** The instances that exist, under their full names, ascending and distinct. No exceptions. */
  readonly bindings: readonly Binding[];
  /** For each binding, the sysUpTime.0 of the reply that carried it. Only where that rode along in all of them. */
  readonly upTime?: readonly number[];
  /** Instances of an expression that have no value for now, and yet are not absent. */
  readonly pending?: readonly Oid[];
  /** The query is for an expression that does not run in this context, so nothing is missing. */
  readonly outsideFleet?: boolean;
  /** Whether an instance that is not listed is known to be absent. Never true beside a failure. */
  readonly complete: boolean;
  readonly failure?: Failure;
}

export interface Sample {
  /** One for each query, in their order. */
  readonly readings: readonly Reading[];
  /** sysUpTime.0, where it was asked for and the device has it. All readings are from that one boot. */
  readonly sysUpTime?: number;
}

export const failedReading = (failure: Failure): Reading => ({ bindings: [], complete: false, failure });

export const failedSample = (queries: readonly Query[], failure: Failure): Sample => ({
  readings: queries.map(() => failedReading(failure)),
});
