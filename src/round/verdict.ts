import type { Failure } from '../snmp/errors.js';
import type { Oid } from '../snmp/oid.js';

/** Devices drop a row from a walk now and then, so it has gone only when so many whole samples running lack it. */
export const MISSES_TO_GO = 3;

export const NO_ROOM: Failure = { reason: 'localResourceLack', detail: 'mteResourceSampleInstanceMaximum is reached' };

/** What the rounds of a trigger and of a rule both say. */
export interface WatchVerdict {
  /** The instances that it holds. */
  readonly size: number;
  /** The sample showed which instances there are. */
  readonly isWhole: boolean;
  /** The lowest and the highest value tested. */
  readonly range?: readonly [number, number] | undefined;
  /** The first thing that went wrong, and the object that it concerns. */
  readonly failure?: (Failure & { readonly oid: Oid }) | undefined;
  /** New instances for which there was no room. */
  readonly lacks?: number | undefined;
}
