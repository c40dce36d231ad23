import { randomUUID } from 'node:crypto';
import { Queue } from 'bullmq';
import { BusyMap } from '../../src/snmp/busy-map.js';
import {
  type Deadline,
  type Dropped,
  FULL,
  type JobKind,
  LATE,
  MAX_PENDING_TASKS,
  type Pool,
  type Result,
  type RoundTask,
  type Task,
} from '../contract.js';
import type { Link } from './link.js';
import {
  batchKey,
  HEARTBEAT_MS,
  memoryBytes,
  type Order,
  openReports,
  PARCEL_ID_LENGTH,
  type Progress,
  parcelKey,
  sealBatch,
} from './messages.js';
import { otherWorkerVersions, QUEUE_NAME, resultsChannel, VERSION_CHECK_MS, versionOf } from './versions.js';

export const MAX_TASKS_PER_JOB = 250;
/** A job takes no more tasks once it has this much of devices' memory. */
export const MAX_BYTES_PER_JOB = 2 << 20;
/** A worker that has said nothing of a job for this long is taken for dead. */
const SILENCE_MS = 3 * HEARTBEAT_MS;
/** For a worker's word to reach us. */
const GRACE_MS = 200;
const SWEEP_MS = 100;

const NO_REDIS: Dropped = { dropped: { reason: 'localResourceLack', detail: 'Redis cannot be reached' } };
const LOST: Dropped = { dropped: { reason: 'localResourceLack', detail: 'the worker that had the job went silent' } };

interface Waiting extends Order {
  resolve(outcome: object): void;
}

interface Job {
  readonly id: string;
  readonly startBy: number;
  readonly finishBy: number;
  /** By their position in the batch, until they settle. */
  readonly tasks: BusyMap<number, Waiting>;
  bytes: number;
  heardAt: number | undefined;
}

/** The agent's end of the BullMQ pool. Tasks that are asked for together, with one deadline, travel as one job. */
export class RedisPool implements Pool {
  pending = 0;
  readonly roundsPerSlot = MAX_TASKS_PER_JOB;
  readonly #queue: Queue<string>;
  readonly #name = randomUUID();
  readonly #jobs = new BusyMap<string, Job>();
  readonly #filling = new BusyMap<string, Job>();
  /** It runs only while there are jobs. */
  #sweeper: NodeJS.Timeout | undefined;
  #serial = 0;
  readonly #versionCheck = setInterval(() => this.#checkWorkers(), VERSION_CHECK_MS).unref();
  #otherVersions = new Set<string>();

  private constructor(private readonly link: Link) {
    const defaultJobOptions = { removeOnComplete: true, removeOnFail: true };
    this.#queue = new Queue(QUEUE_NAME, {
      connection: link.redis,
      prefix: link.prefix,
      defaultJobOptions,
      streams: { events: { maxLen: 100 } },
      skipVersionCheck: true,
    });
    this.#queue.on('error', () => undefined);
  }

  /** Jobs that an earlier agent left waiting are removed: nobody wants their results. */
  static async open(link: Link): Promise<RedisPool> {
    const pool = new RedisPool(link);
    const subscriber = link.connect({ maxRetriesPerRequest: null });
    pool.#unsubscribe = () => subscriber.disconnect();
    subscriber.on('messageBuffer', (_channel: Buffer, message: Buffer) => pool.#receive(message));
    try {
      await Promise.all([subscriber.subscribe(pool.#channel), pool.#queue.drain()]);
    } catch (error) {
      await pool.close();
      throw error;
    }
    void pool.#checkWorkers();
    return pool;
  }

  #unsubscribe = (): void => undefined;

  get #channel(): string {
    return resultsChannel(this.link, this.#name);
  }

  run<K extends JobKind>(
    kind: K,
    task: Task<K>,
    { startWithinMs, finishWithinMs }: Deadline,
  ): Promise<Result<K> | Dropped> {
    if (startWithinMs <= 0) return Promise.resolve(LATE);
    if (this.pending >= MAX_PENDING_TASKS) return Promise.resolve(FULL);
    const key = `${startWithinMs} ${finishWithinMs}`;
    let job = this.#filling.get(key);
    const now = this.link.now();
    if (!job || job.tasks.size >= MAX_TASKS_PER_JOB || job.bytes >= MAX_BYTES_PER_JOB) {
      const fresh = this.#newJob(now + startWithinMs, now + finishWithinMs, []);
      this.#filling.set(key, fresh);
      setImmediate(() => {
        this.#filling.delete(key);
        void this.#submit(fresh);
      });
      job = fresh;
    }
    const { tasks } = job;
    job.bytes += memoryBytes(task);
    // The job's deadline is that of its first task, and a worker tells the agent's time by it.
    const early = now + finishWithinMs - job.finishBy;
    const sent = kind === 'round' && early > 0 ? { ...task, finishBy: (task as RoundTask).finishBy - early } : task;
    this.pending++;
    return new Promise((resolve) => tasks.set(tasks.size, { kind, task: sent, resolve }));
  }

  async close(): Promise<void> {
    clearInterval(this.#sweeper);
    clearInterval(this.#versionCheck);
    this.#unsubscribe();
    for (const job of this.#jobs.values()) this.#drop(job, NO_REDIS);
    await this.#queue.close();
  }

  /** Warns once of each other version, for as long as its workers stay. Redis may refuse to list them. */
  async #checkWorkers(): Promise<void> {
    const versions = await otherWorkerVersions(this.link).catch(() => this.#otherVersions);
    for (const version of versions) {
      if (this.#otherVersions.has(version)) continue;
      this.link.log.warn(
        `a worker gets no jobs: it is version ${version}, and this agent is version ${versionOf(QUEUE_NAME)}; run the same version of both`,
      );
    }
    this.#otherVersions = versions;
  }

  #newJob(startBy: number, finishBy: number, tasks: readonly Waiting[]): Job {
    return {
      id: `${this.#name}-${++this.#serial}`,
      startBy,
      finishBy,
      tasks: new BusyMap(tasks.entries()),
      bytes: 0,
      heardAt: undefined,
    };
  }

  async #submit(job: Job): Promise<void> {
    const { id, startBy, finishBy } = job;
    const { link } = this;
    this.#jobs.set(id, job);
    this.#sweeper ??= setInterval(() => setImmediate(() => this.#sweep()), SWEEP_MS).unref();
    try {
      const batch = { id, channel: this.#channel, startBy, finishBy, orders: [...job.tasks.values()] };
      const lifeMs = Math.max(Math.ceil(startBy - link.now()), 0) + GRACE_MS;
      // They share a connection, so the batch is there before its job.
      await Promise.all([
        link.redis.set(batchKey(link, id), sealBatch(link.vault, batch), 'PX', lifeMs),
        this.#queue.add('batch', id, { jobId: id }),
      ]);
    } catch {
      this.#drop(job, NO_REDIS);
    }
  }

  /** What cannot be fetched or opened is silence. */
  async #receive(message: Buffer): Promise<void> {
    let reports: Progress[];
    try {
      const sealed =
        message.length === PARCEL_ID_LENGTH ? await this.link.take(parcelKey(this.link, message.toString())) : message;
      reports = sealed ? openReports(this.link.vault, sealed) : [];
    } catch {
      return;
    }
    this.#settle(reports);
  }

  /** A result that is late, or comes twice, finds no task waiting for it. */
  #settle(reports: readonly Progress[]): void {
    const now = this.link.now();
    for (const [id, results] of reports) {
      const job = this.#jobs.get(id);
      if (!job || now > job.finishBy + 2 * GRACE_MS) continue;
      job.heardAt = now;
      for (const [position, result] of results) {
        const waiting = job.tasks.get(position);
        if (!waiting) continue;
        job.tasks.delete(position);
        this.pending--;
        waiting.resolve(result);
      }
      if (job.tasks.size === 0) this.#jobs.delete(id);
    }
  }

  #sweep(): void {
    const now = this.link.now();
    for (const job of this.#jobs.values()) {
      if (job.heardAt === undefined) {
        if (now > job.startBy + GRACE_MS) this.#drop(job, LATE);
      } else if (now > job.finishBy + 2 * GRACE_MS) this.#drop(job, LATE);
      else if (now - job.heardAt > SILENCE_MS) this.#recover(job, now);
    }
    if (this.#jobs.size > 0) return;
    clearInterval(this.#sweeper);
    this.#sweeper = undefined;
  }

  /** What a dead worker left undone goes to another, if it may still start. */
  #recover(job: Job, now: number): void {
    if (now >= job.startBy) {
      this.#drop(job, LOST);
      return;
    }
    this.#jobs.delete(job.id);
    void this.#submit(this.#newJob(job.startBy, job.finishBy, [...job.tasks.values()]));
  }

  #drop(job: Job, outcome: Dropped): void {
    if (!this.#jobs.delete(job.id)) return;
    this.pending -= job.tasks.size;
    for (const { resolve } of job.tasks.values()) resolve(outcome);
    // This is what bounds the queue while there is no worker.
    if (job.heardAt === undefined)
      void Promise.allSettled([this.#queue.remove(job.id), this.link.redis.unlink(batchKey(this.link, job.id))]);
  }
}
