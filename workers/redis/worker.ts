import { randomUUID } from 'node:crypto';
import type { Redis } from 'ioredis';
import { DEFAULT_SITE, LATE, type Pool } from '../contract.js';
import type { Link } from './link.js';
import {
  type Batch,
  batchKey,
  HEARTBEAT_MS,
  MAX_PUBLISHED_BYTES,
  memoryBytes,
  openBatch,
  PlanCache,
  type Progress,
  parcelKey,
  SET_FETCH_MS,
  sealReports,
  type TaskResult,
} from './messages.js';
import { PatientWorker } from './patient-worker.js';
import { WrongSecret } from './vault.js';
import { agentMismatch, queueOf, VERSION_CHECK_MS } from './versions.js';

/** A job with a dead device in it stays open for that device's timeouts, so many are open at once. */
const CONCURRENCY = 1000;
/** Results wait this long for others to share their message. */
const GATHER_MS = 50;
/** The agent handles a message in one turn, during which it answers no manager. */
const MAX_RESULTS_PER_MESSAGE = 250;
const MAX_MEMORY_PER_MESSAGE = MAX_PUBLISHED_BYTES / 2;
/** A parcel that no agent fetches is gone after this. */
const PARCEL_MS = 30_000;

/** A job that is open for longer lists its running tasks, so that a result which was lost is not awaited to its end. */
const LASTING_MS = 5000;

interface OpenJob extends Pick<Batch, 'id' | 'channel'> {
  readonly openedAt: number;
  /** Positions in the batch. */
  readonly running: Set<number>;
}

/** Takes jobs from BullMQ, runs their tasks on a pool of this process, and reports each result as it comes. */
export class JobWorker {
  jobs = 0;
  lateJobs = 0;
  /** Why it gets no jobs, while the agent is of another version. */
  mismatch: string | undefined;
  /** Rejects if the worker cannot go on. */
  readonly failed: Promise<never>;
  readonly #worker: PatientWorker;
  /** It waits for a Redis that is away. */
  readonly #connection: Redis;
  readonly #plans = new PlanCache();
  readonly #versionCheck = setInterval(() => this.checkAgent(), VERSION_CHECK_MS).unref();
  readonly #open = new Set<OpenJob>();
  readonly #heartbeat = setInterval(() => this.#open.forEach((job) => void this.#report(job)), HEARTBEAT_MS);
  #unsent = new Map<OpenJob, TaskResult[]>();
  #unsentBytes = 0;
  #unsentCount = 0;
  #timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly link: Link,
    private readonly pool: Pool,
    site = DEFAULT_SITE,
  ) {
    this.#connection = link.connect({ maxRetriesPerRequest: null });
    // The agent decides what is tried again, so BullMQ must never hand a job out twice.
    const options = {
      connection: this.#connection,
      prefix: link.prefix,
      concurrency: CONCURRENCY,
      maxStalledCount: 0,
      skipVersionCheck: true,
      runRetryDelay: 500,
    };
    this.#worker = new PatientWorker(queueOf(site), (job) => this.#run(job.data), options);
    this.#worker.on('error', (error) => link.report('the queue reports an error', error));
    this.failed = new Promise((_, reject) =>
      this.#worker.on('failed', (_job, error) =>
        error instanceof WrongSecret ? reject(error) : link.report('a job has failed', error),
      ),
    );
  }

  /** Logs where a mismatch of versions begins and ends. */
  async checkAgent(): Promise<void> {
    const mismatch = await agentMismatch(this.link).catch(() => this.mismatch);
    if (mismatch === this.mismatch) return;
    this.mismatch = mismatch;
    if (mismatch) this.link.log.error(mismatch);
    else this.link.log.info('the agent of another version has gone');
  }

  /** Takes no more jobs, and finishes those that it has. */
  async close(): Promise<void> {
    clearInterval(this.#versionCheck);
    await this.#worker.close(!this.link.isUp);
    clearInterval(this.#heartbeat);
    await this.#flush();
  }

  async #run(id: string): Promise<void> {
    const { link } = this;
    this.jobs++;
    const askedAt = performance.now();
    // In a callback, so that the sealed batch is not kept while its tasks run.
    await link.take(batchKey(link, id), this.#connection).then((sealed) => {
      const batch = sealed && openBatch(link.vault, id, sealed, this.#plans);
      const isStale = performance.now() - askedAt > SET_FETCH_MS && batch?.orders.some(({ kind }) => kind === 'set');
      if (batch && !isStale) return this.#start(batch);
      // The agent has given it up, or will.
      this.lateJobs++;
    });
    // Nothing more of this batch will come, so there is nothing to wait for.
    await this.#flush();
  }

  #start({ id, channel, startBy, finishBy, orders }: Batch): Promise<unknown> {
    const job = { id, channel, openedAt: performance.now(), running: new Set(orders.keys()) };
    const startWithinMs = startBy - this.link.now();
    if (startWithinMs <= 0) this.lateJobs++;
    this.#open.add(job);
    this.#report(job);
    const done = orders.map(({ kind, task }, position) => {
      const deadline = { startWithinMs, finishWithinMs: finishBy - this.link.now() };
      const running = startWithinMs <= 0 ? Promise.resolve(LATE) : this.pool.run(kind, task, deadline);
      return running.then((result) => this.#report(job, [position, result]));
    });
    return Promise.all(done).finally(() => this.#open.delete(job));
  }

  #report(job: OpenJob, result?: TaskResult): void {
    const results = this.#unsent.get(job) ?? [];
    this.#unsent.set(job, results);
    if (result) {
      job.running.delete(result[0]);
      results.push(result);
      this.#unsentBytes += memoryBytes(result[1]);
    }
    if (++this.#unsentCount >= MAX_RESULTS_PER_MESSAGE || this.#unsentBytes >= MAX_MEMORY_PER_MESSAGE)
      void this.#flush();
    else this.#timer ??= setTimeout(() => this.#flush(), GATHER_MS);
  }

  async #flush(): Promise<void> {
    const byChannel = new Map<string, Progress[]>();
    for (const [{ id, channel, openedAt, running }, results] of this.#unsent) {
      const progress: Progress =
        performance.now() - openedAt > LASTING_MS ? [id, results, [...running]] : [id, results];
      byChannel.set(channel, [...(byChannel.get(channel) ?? []), progress]);
    }
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#unsent = new Map();
    this.#unsentCount = 0;
    this.#unsentBytes = 0;
    // What does not get through is silence to the agent, which it knows how to treat.
    const report = (error: unknown): void => this.link.report('results could not be sent to the agent', error);
    await Promise.all([...byChannel].map(([channel, reports]) => this.#publish(channel, reports).catch(report)));
  }

  async #publish(channel: string, reports: readonly Progress[]): Promise<unknown> {
    const { link } = this;
    const sealed = sealReports(link.vault, reports);
    if (sealed.length <= MAX_PUBLISHED_BYTES) return link.redis.publish(channel, sealed);
    const id = randomUUID();
    return Promise.all([link.redis.set(parcelKey(link, id), sealed, 'PX', PARCEL_MS), link.redis.publish(channel, id)]);
  }
}
