// What passes between an agent and its workers: jobs through BullMQ, and reports back on the agent's channel.
import type { Failure } from '../../src/snmp/errors.js';
import { concat, type Oid, suffix } from '../../src/snmp/oid.js';
import type { Query, Reading, Sample } from '../../src/snmp/sample.js';
import { type Binding, Tag } from '../../src/snmp/value.js';
import { isDropped, type JobKind, type SampleTask, type Task } from '../contract.js';

/** In the queue's name, so that processes with different messages never meet. */
export const QUEUE_NAME = 'jobs-1';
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

/** Columns, without the query's OID before each name. */
type PackedReading = readonly [
  complete: boolean,
  failure: Failure | null,
  instances: Oid[],
  types: Tag[],
  values: (number | string | null)[],
];

interface PackedSample {
  readonly readings: readonly PackedReading[];
  readonly sysUpTime?: number;
}

function packReading({ bindings, complete, failure }: Reading, { oid: root }: Query): PackedReading {
  const values = bindings.map(({ value }) => (typeof value === 'bigint' ? String(value) : value));
  return [
    complete,
    failure ?? null,
    bindings.map(({ oid }) => suffix(oid, root)),
    bindings.map(({ type }) => type),
    values,
  ];
}

function unpackReading([complete, failure, instances, types, values]: PackedReading, { oid: root }: Query): Reading {
  const bindings = instances.map((instance, at): Binding => {
    const type = types[at] as Tag;
    const value = values[at] ?? null;
    return {
      oid: concat(root, instance),
      type,
      value: type === Tag.counter64 && typeof value === 'string' ? BigInt(value) : value,
    };
  });
  return failure ? { bindings, complete, failure } : { bindings, complete };
}

export function packResult(kind: JobKind, task: Task<JobKind>, result: object): unknown {
  if (kind !== 'sample' || isDropped(result)) return result;
  const { readings, sysUpTime } = result as Sample;
  return {
    readings: (task as SampleTask).queries.map((query, at) => packReading(readings[at] as Reading, query)),
    sysUpTime,
  };
}

export function unpackResult(kind: JobKind, task: Task<JobKind>, packed: object): object {
  if (kind !== 'sample' || isDropped(packed)) return packed;
  const { readings, sysUpTime } = packed as PackedSample;
  return {
    readings: (task as SampleTask).queries.map((query, at) => unpackReading(readings[at] as PackedReading, query)),
    sysUpTime,
  };
}
