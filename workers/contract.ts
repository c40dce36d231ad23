// What the agent may ask of a worker. Tasks and results are plain data, so they can cross a process boundary.

import type { Judgement, Plan, RoundOptions } from '../src/round/plan.js';
import type { Memory } from '../src/round/sheet.js';
import type { Failure } from '../src/snmp/errors.js';
import type { Oid } from '../src/snmp/oid.js';
import type { Peer } from '../src/snmp/peer.js';
import type { Binding, Octets } from '../src/snmp/value.js';
import type { LookupResult, LookupTask, ProbeResult, ProbeTask, TracerouteTask } from './probe-contract.js';

/** Samples a device, and judges it. */
export interface RoundTask {
  readonly peer: Peer;
  readonly contextName: Octets;
  readonly plan: Plan;
  /** Of each step, and then of the expressions that lend their values without being due. */
  readonly memory: readonly (Memory | undefined)[];
  readonly terms: RoundOptions;
  /** The deadline for finishing on the agent's clock, by which a worker tells that clock's time. */
  readonly finishBy: number;
  /** The sample ends before its deadline once it has got no further for this long. */
  readonly patienceMs?: number;
}

export interface RoundResult extends Judgement {
  /** The device's last answer during the round, on the agent's clock. */
  readonly heardAt?: number | undefined;
}

/** Reads instances by name: a notification's payload, say. */
export interface GetTask {
  readonly peer: Peer;
  readonly contextName: Octets;
  readonly names: readonly Oid[];
}

interface GetResult {
  /** Those that could be read. */
  readonly bindings: readonly Binding[];
}

interface SetTask {
  readonly peer: Peer;
  readonly contextName: Octets;
  readonly bindings: readonly Binding[];
}

interface SetResult {
  readonly failure?: Failure;
}

export interface Jobs {
  round: { task: RoundTask; result: RoundResult };
  get: { task: GetTask; result: GetResult };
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

export const DEFAULT_SITE = 'default';

/** Names of sites match in any case, as a spreadsheet and a command line seldom agree on that. */
export const siteKey = (name: string): string => name.trim().normalize().toLowerCase();

/** Which sites have workers. A site is given by its key. */
export interface Sites {
  /** Hears when a site has had work and no worker for 10 s, and when a worker has come. */
  onChange(site: string, hasWorker: boolean): void;
  /** Takes up the wait for a site's worker, or gives it up. */
  seek(site: string, isSought: boolean): void;
}

export interface Pool {
  /** Settles exactly once, by the deadline, and never rejects. */
  run<K extends JobKind>(kind: K, task: Task<K>, deadline: Deadline, site?: string): Promise<Result<K> | Dropped>;
  /** A pool without them ignores sites. */
  readonly sites?: Sites | undefined;
  /** Where each job has a price: how many rounds of a large fleet had best begin together. */
  readonly roundsPerSlot?: number;
  /** Tasks that have not settled yet. */
  readonly pending: number;
  close(): Promise<void>;
}
