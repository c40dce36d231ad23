// What passes between an agent and its workers: jobs through BullMQ, and reports back on the agent's channel.
import type { Reading, Sample } from '../../src/snmp/sample.js';
import { isDropped, type JobKind, type SampleTask, type Task } from '../contract.js';
import { type PackedReading, packReading, unpackReading } from './packed-reading.js';

/** In the queue's name, so that processes with different messages never meet. */
export const QUEUE_NAME = 'jobs-2';
export const HEARTBEAT_MS = 1000;

export interface Batch {
  readonly id: string;
  readonly channel: string;
  /** On Redis's clock. */
  readonly startBy: number;
  readonly finishBy: number;
  readonly tasks: readonly (readonly [JobKind, Task<JobKind>])[];
}

/** One with no results says that the worker has the batch, and is alive. */
export type Progress = readonly [id: string, results: readonly (readonly [position: number, packed: unknown])[]];

interface PackedSample {
  readonly readings: readonly PackedReading[];
  readonly sysUpTime?: number;
}

export function packResult(kind: JobKind, task: Task<JobKind>, result: object): unknown {
  if (kind !== 'sample' || isDropped(result)) return result;
  const { readings, sysUpTime } = result as Sample;
  return {
    readings: (task as SampleTask).queries.map(({ oid }, at) => packReading(readings[at] as Reading, oid)),
    sysUpTime,
  };
}

export function unpackResult(kind: JobKind, task: Task<JobKind>, packed: object): object {
  if (kind !== 'sample' || isDropped(packed)) return packed;
  const { readings, sysUpTime } = packed as PackedSample;
  return {
    readings: (task as SampleTask).queries.map(({ oid }, at) => unpackReading(readings[at] as PackedReading, oid)),
    sysUpTime,
  };
}
