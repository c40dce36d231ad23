// What passes between an agent and its workers. A BullMQ job names a batch, which lies in a key of its own, since
// BullMQ carries only text. Reports come back on the agent's channel. A change here raises JOB_FORMAT.
import { memoized } from '../../src/base/memoized.js';
import type { Judgement, Plan } from '../../src/round/plan.js';
import type { JobKind, RoundTask, Task } from '../contract.js';
import { fromJson, type Json, openFrame, sealFrame, toJson } from './frame.js';
import type { Link } from './link.js';
import type { Vault } from './vault.js';

export const HEARTBEAT_MS = 1000;
/** A worker that was held up for longer while it fetched a SET leaves it to the agent, which may have handed it on. */
export const SET_FETCH_MS = 1500;
export const MAX_CACHED_PLANS = 1000;
/** Redis cuts off a subscriber that has 32 MiB waiting. A larger message goes into a key, and only its name is published. */
export const MAX_PUBLISHED_BYTES = 1 << 20;

export const batchKey = (link: Link, id: string): string => link.key(`batch:${id}`);
export const parcelKey = (link: Link, id: string): string => link.key(`parcel:${id}`);
/** A message of this length is a parcel's id. Any sealed report is longer. */
export const PARCEL_ID_LENGTH = 36;

export interface Order {
  readonly kind: JobKind;
  readonly task: Task<JobKind>;
}

export interface Batch {
  readonly id: string;
  readonly channel: string;
  /** On Redis's clock. */
  readonly startBy: number;
  readonly finishBy: number;
  readonly orders: readonly Order[];
}

/** It has the hash in place of the plan, and lengths in place of the memory. */
type PackedRound = Omit<RoundTask, 'plan' | 'memory'> & { readonly plan: string; readonly memory: (number | null)[] };

type PackedBatch = Omit<Batch, 'orders'> & {
  readonly plans: Record<string, Json>;
  readonly orders: readonly (readonly [JobKind, object])[];
};

export const memoryBytes = (of: object): number =>
  (of as Partial<RoundTask>).memory?.reduce((sum, piece) => sum + (piece?.length ?? 0), 0) ?? 0;

const jsonOf = memoized((plan: Plan) => toJson(plan));

export function sealBatch(vault: Vault, batch: Batch): Buffer {
  const plans: PackedBatch['plans'] = {};
  const pieces: Uint8Array[] = [];
  const packRound = (task: RoundTask): PackedRound => {
    plans[task.plan.hash] ??= jsonOf(task.plan);
    for (const piece of task.memory) if (piece) pieces.push(piece);
    return { ...task, plan: task.plan.hash, memory: task.memory.map((piece) => piece?.length ?? null) };
  };
  const orders = batch.orders.map(
    ({ kind, task }) => [kind, kind === 'round' ? packRound(task as RoundTask) : task] as const,
  );
  return sealFrame(vault, `job/${batch.id}`, toJson({ ...batch, plans, orders } satisfies PackedBatch), pieces);
}

/** One object for each hash, since what is compiled from a plan is kept by the plan's identity. */
export class PlanCache {
  /** The least recently used comes first. */
  readonly #plans = new Map<string, Plan>();

  get(hash: string, json: Json): Plan {
    const plan = this.#plans.get(hash) ?? fromJson<Plan>(json);
    this.#plans.delete(hash);
    this.#plans.set(hash, plan);
    if (this.#plans.size > MAX_CACHED_PLANS) this.#plans.delete(this.#plans.keys().next().value as string);
    return plan;
  }
}

export function openBatch(vault: Vault, id: string, sealed: Buffer, cache: PlanCache): Batch {
  const { value, pieces } = openFrame<PackedBatch>(vault, `job/${id}`, sealed);
  const { plans: texts, orders, ...header } = value;
  const plans = new Map(Object.entries(texts).map(([hash, json]) => [hash, cache.get(hash, json)]));
  const unpackRound = (task: PackedRound): RoundTask => ({
    ...task,
    plan: plans.get(task.plan) as Plan,
    memory: task.memory.map((length) => (length === null ? undefined : pieces.next(length))),
  });
  return {
    ...header,
    orders: orders.map(([kind, task]) => ({
      kind,
      task: kind === 'round' ? unpackRound(task as PackedRound) : (task as Task<JobKind>),
    })),
  };
}

export type TaskResult = readonly [position: number, result: object];

/** One with no results says that the worker has the batch, and is alive. A job that lasts also tells which of its tasks still run. */
export type Progress = readonly [id: string, results: readonly TaskResult[], running?: readonly number[]];

export function sealReports(vault: Vault, reports: readonly Progress[]): Buffer {
  const pieces: Uint8Array[] = [];
  const pack = ([position, result]: TaskResult): TaskResult => {
    const { memory } = result as Partial<Judgement>;
    if (!memory) return [position, result];
    for (const piece of memory) pieces.push(piece);
    return [position, { ...result, memory: memory.map(({ length }) => length) }];
  };
  return sealFrame(
    vault,
    'results',
    toJson(reports.map(([id, results, ...running]) => [id, results.map(pack), ...running])),
    pieces,
  );
}

/** The memory in them is a view of the whole message. */
export function openReports(vault: Vault, sealed: Buffer): Progress[] {
  const { value: reports, pieces } = openFrame<Progress[]>(vault, 'results', sealed);
  for (const [, results] of reports) {
    for (const [, result] of results) {
      const packed = result as { memory?: number[] | Uint8Array[] };
      if (packed.memory) packed.memory = (packed.memory as number[]).map((length) => pieces.next(length));
    }
  }
  return reports;
}
