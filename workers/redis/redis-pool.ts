import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Redis } from 'ioredis';
import { BusyMap } from '../../src/base/busy-map.js';
import {
  DEFAULT_SITE,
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
  SET_FETCH_MS,
  sealBatch,
  type TaskResult,
} from './messages.js';
import { SiteQueues } from './site-queues.js';
import { otherWorkerVersions, QUEUE_NAME, resultsChannel, VERSION_CHECK_MS, versionOf } from './versions.js';

const MAX_TASKS_PER_JOB = 250;
/** A job takes no more tasks once it has this much of devices' memory. */
const MAX_BYTES_PER_JOB = 2 << 20;
/** A worker that has said nothing of a job for this long is taken for dead. */
const SILENCE_MS = 3 * HEARTBEAT_MS;
/** For a worker's word to reach us. */
const GRACE_MS = 200;
const SWEEP_MS = 100;
const KNOCK_MS = 10_000;

const NO_REDIS: Dropped = { dropped: { reason: 'localResourceLack', detail: 'Redis cannot be reached' } };
const LOST: Dropped = { dropped: { reason: 'localResourceLack', detail: 'the worker that had the job went silent' } };
const MISLAID: Dropped = { dropped: { reason: 'localResourceLack', detail: "the worker's result did not arrive" } };

interface Waiting extends Order {
  resolve(outcome: object): void;
  /** When its worker first said that it no longer runs. */
  endedAt?: number;
}

interface Job {
  readonly id: string;
  readonly site: string;
  readonly startBy: number;
  readonly finishBy: number;
  /** Once Redis's clock has jumped back, the deadlines mean nothing. */
  readonly clockStepsBack: number;
  /** By their position in the batch, until they settle. */
  readonly tasks: BusyMap<number, Waiting>;
  bytes: number;
  /** When its worker last spoke, or when it was first seen to have left the queue. */
  heardAt: number | undefined;
  hasReported: boolean;
  /** When to look whether it is still in the queue. */
  lookAt: number;
}

/** The agent's end of the BullMQ pool. Tasks that are asked for together, with one deadline, travel as one job. */
export class RedisPool implements Pool {
  pending = 0;
  readonly roundsPerSlot = MAX_TASKS_PER_JOB;
  readonly sites: SiteQueues;
  readonly #name = randomUUID();
  readonly #jobs = new BusyMap<string, Job>();
  readonly #filling = new BusyMap<string, Job>();
  /** It runs only while there are jobs. */
  #sweeper: NodeJS.Timeout | undefined;
  #serial = 0;
  readonly #versionCheck = setInterval(() => this.#checkWorkers(), VERSION_CHECK_MS).unref();
  #otherVersions = new Set<string>();
  readonly #subscriber: Redis;

  private constructor(private readonly link: Link) {
    this.sites = new SiteQueues(link, (site) => this.#knock(site));
    this.#subscriber = link.connect({ maxRetriesPerRequest: null });
    this.#subscriber.on('messageBuffer', (_channel: Buffer, message: Buffer) => this.#receive(message));
  }

  static async open(link: Link): Promise<RedisPool> {
    const pool = new RedisPool(link);
    try {
      await Promise.all([pool.#subscriber.subscribe(pool.#channel), pool.sites.open(DEFAULT_SITE)]);
    } catch (error) {
      await pool.close();
      throw error;
    }
    void pool.#checkWorkers();
    return pool;
  }

  get #channel(): string {
    return resultsChannel(this.link, this.#name);
  }

  run<K extends JobKind>(
    kind: K,
    task: Task<K>,
    { startWithinMs, finishWithinMs }: Deadline,
    site = DEFAULT_SITE,
  ): Promise<Result<K> | Dropped> {
    if (startWithinMs <= 0) return Promise.resolve(LATE);
    if (this.pending >= MAX_PENDING_TASKS) return Promise.resolve(FULL);
    const key = `${startWithinMs} ${finishWithinMs} ${site}`;
    let job = this.#filling.get(key);
    const now = this.link.now();
    if (!job || job.tasks.size >= MAX_TASKS_PER_JOB || job.bytes >= MAX_BYTES_PER_JOB) {
      const fresh = this.#newJob(site, now + startWithinMs, now + finishWithinMs, []);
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
    this.#subscriber.disconnect();
    for (const job of this.#jobs.values()) this.#drop(job, NO_REDIS);
    await this.sites.close();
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

  #newJob(site: string, startBy: number, finishBy: number, tasks: readonly Waiting[]): Job {
    return {
      id: `${this.#name}-${++this.#serial}`,
      site,
      startBy,
      finishBy,
      clockStepsBack: this.link.clock.stepsBack,
      tasks: new BusyMap(tasks.entries()),
      bytes: 0,
      heardAt: undefined,
      hasReported: false,
      lookAt: Number.POSITIVE_INFINITY,
    };
  }

  /** An empty job, which only a worker of the site can answer. */
  #knock(site: string): void {
    if ([...this.#jobs.values()].some((job) => job.site === site)) return;
    const until = this.link.now() + KNOCK_MS;
    void this.#submit(this.#newJob(site, until, until, []));
  }

  async #submit(job: Job): Promise<void> {
    const { id, site, startBy, finishBy } = job;
    const { link } = this;
    this.#jobs.set(id, job);
    this.#sweeper ??= setInterval(() => setImmediate(() => this.#sweep()), SWEEP_MS).unref();
    try {
      const queue = await this.sites.open(site);
      if (!this.#jobs.get(id)) return;
      const batch = { id, channel: this.#channel, startBy, finishBy, orders: [...job.tasks.values()] };
      const lifeMs = Math.max(Math.ceil(startBy - link.now()), 0) + GRACE_MS;
      // They share a connection, so the batch is there before its job.
      await Promise.all([
        link.redis.set(batchKey(link, id), sealBatch(link.vault, batch), 'PX', lifeMs),
        queue.add('batch', id, { jobId: id }),
      ]);
      job.lookAt = link.now() + HEARTBEAT_MS;
      if (!job.hasReported) this.sites.gotWork(site);
    } catch (error) {
      link.report('a job could not be queued', error);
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
    for (const [id, results, running] of reports) {
      const job = this.#jobs.get(id);
      if (!job || now > job.finishBy + 2 * GRACE_MS) continue;
      job.heardAt = now;
      job.hasReported = true;
      this.sites.heardFrom(job.site);
      for (const [position, result] of running ? [...results, ...this.#mislaid(job, running, now)] : results) {
        const waiting = job.tasks.get(position);
        if (!waiting) continue;
        job.tasks.delete(position);
        this.pending--;
        waiting.resolve(result);
      }
      if (job.tasks.size === 0) this.#jobs.delete(id);
    }
  }

  /** A large report may be overtaken by the next, so a result is given some time. */
  #mislaid({ tasks }: Job, running: readonly number[], now: number): TaskResult[] {
    const lost: TaskResult[] = [];
    const runs = new Set(running);
    for (let position = 0; position < MAX_TASKS_PER_JOB; position++) {
      const waiting = tasks.get(position);
      if (!waiting || runs.has(position)) continue;
      waiting.endedAt ??= now;
      if (now - waiting.endedAt > SILENCE_MS) lost.push([position, MISLAID]);
    }
    return lost;
  }

  #sweep(): void {
    const now = this.link.now();
    for (const job of this.#jobs.values()) {
      if (job.clockStepsBack !== this.link.clock.stepsBack) this.#drop(job, NO_REDIS);
      else if (job.heardAt === undefined) {
        if (now > job.startBy + GRACE_MS) this.#drop(job, LATE);
        else if (now > job.lookAt) void this.#lookFor(job);
      } else if (now > job.finishBy + 2 * GRACE_MS) this.#drop(job, LATE);
      else if (now - job.heardAt > SILENCE_MS) void this.#recover(job);
    }
    if (this.#jobs.size > 0) return;
    clearInterval(this.#sweeper);
    this.#sweeper = undefined;
  }

  /** A worker may die before its first word, and Redis may lose a job. Silence counts from when it has left the queue. */
  async #lookFor(job: Job): Promise<void> {
    job.lookAt = Number.POSITIVE_INFINITY;
    const key = this.sites.queue(job.site).toKey(job.id);
    const [name, takenAt] = await this.link.redis.hmget(key, 'name', 'processedOn').catch(() => ['unknown']);
    job.lookAt = this.link.now() + HEARTBEAT_MS;
    if (!name || takenAt) job.heardAt ??= this.link.now();
  }

  /** What a dead worker left undone goes to another, if it may still start. */
  async #recover(job: Job): Promise<void> {
    const { link } = this;
    if (!job.hasReported) {
      // The worker may only be held up. It must not fetch the batch later, nor still act on a SET that it has fetched.
      job.heardAt = Number.POSITIVE_INFINITY;
      const wasThere = await link.redis.unlink(batchKey(link, job.id)).catch(() => 0);
      if (!wasThere && [...job.tasks.values()].some(({ kind }) => kind === 'set')) await sleep(SET_FETCH_MS);
      if (job.hasReported) return;
    }
    if (link.now() >= job.startBy) this.#drop(job, LOST);
    else if (this.#jobs.delete(job.id))
      void this.#submit(this.#newJob(job.site, job.startBy, job.finishBy, [...job.tasks.values()]));
  }

  #drop(job: Job, outcome: Dropped): void {
    if (!this.#jobs.delete(job.id)) return;
    this.pending -= job.tasks.size;
    for (const { resolve } of job.tasks.values()) resolve(outcome);
    // This is what bounds the queue while there is no worker.
    if (job.heardAt === undefined)
      void Promise.allSettled([
        this.sites.queue(job.site).remove(job.id),
        this.link.redis.unlink(batchKey(this.link, job.id)),
      ]);
  }
}
