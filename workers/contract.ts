// What the agent may ask of a worker. Tasks and results are plain data, so they can cross a process boundary.

import type { Failure } from '../src/snmp/errors.js';
import type { Peer } from '../src/snmp/peer.js';
import type { Query, Sample } from '../src/snmp/sample.js';
import type { Binding, Octets } from '../src/snmp/value.js';
import type { LookupResult, LookupTask, ProbeResult, ProbeTask, TracerouteTask } from './probe-contract.js';

export interface SampleTask {
  readonly peer: Peer;
  readonly contextName: Octets;
  /** Distinct, though one may lie inside another's subtree. */
  readonly queries: readonly Query[];
  readonly withSysUpTime: boolean;
}

export interface SetTask {
  readonly peer: Peer;
  readonly contextName: Octets;
  readonly bindings: readonly Binding[];
}

export interface SetResult {
  readonly failure?: Failure;
}

export interface Jobs {
  sample: { task: SampleTask; result: Sample };
  set: { task: SetTask; result: SetResult };
  probe: { task: ProbeTask; result: ProbeResult };
  traceroute: { task: TracerouteTask; result: ProbeResult };
  lookup: { task: LookupTask; result: LookupResult };
}

export type JobKind = keyof Jobs;
export type Task<K extends JobKind> = Jobs[K]['task'];
export type Result<K extends JobKind> = Jobs[K]['result'];

/** Both are counted from the call to `run`. */
export interface Deadline {
  /** Work that has not begun by then is dropped. */
  readonly startWithinMs: number;
  /** Nothing is sent after this, and no result is awaited. */
  readonly finishWithinMs: number;
}

/** The pool's own answer, where a task gave no result. */
export interface Dropped {
  readonly dropped: Failure;
}

export const MAX_PENDING_TASKS = 200_000;

export const LATE: Dropped = { dropped: { reason: 'sampleOverrun', detail: 'no worker did the job in time' } };
export const FULL: Dropped = { dropped: { reason: 'localResourceLack', detail: 'too many jobs are waiting' } };

export const isDropped = (outcome: object): outcome is Dropped => 'dropped' in outcome;

export interface Pool {
  /** Settles exactly once, by the deadline, and never rejects. */
  run<K extends JobKind>(kind: K, task: Task<K>, deadline: Deadline): Promise<Result<K> | Dropped>;
  /** Where each job has a price, a large fleet's rounds should begin this far apart, to fill fewer jobs. It divides a second. */
  readonly slotMs?: number;
  /** Tasks that have not settled yet. */
  readonly pending: number;
  close(): Promise<void>;
}
