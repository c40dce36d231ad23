import { Worker } from 'bullmq';
import { LATE, type Pool } from '../contract.js';
import type { Link } from './link.js';
import { type Batch, HEARTBEAT_MS, type Progress, packResult, QUEUE_NAME } from './messages.js';
import { WrongSecret } from './vault.js';

/** A job with a dead device in it stays open for that device's timeouts, so many are open at once. */
const CONCURRENCY = 1000;
/** Results wait this long for others to share their message. */
const GATHER_MS = 10;
/** Well within what Redis buffers for a subscriber. */
const MAX_RESULTS_PER_MESSAGE = 100;

/** Takes jobs from BullMQ, runs their tasks on a pool of this process, and reports each result as it comes. */
export class JobWorker {
  jobs = 0;
  lateJobs = 0;
  /** Rejects if the worker cannot go on. */
  readonly failed: Promise<never>;
  readonly #worker: Worker<string>;
  readonly #open = new Set<Batch>();
  readonly #heartbeat = setInterval(() => this.#open.forEach((batch) => void this.#report(batch)), HEARTBEAT_MS);
  #unsent = new Map<Batch, Progress[1][number][]>();
  #unsentCount = 0;
  #timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly link: Link,
    private readonly pool: Pool,
  ) {
    // The agent decides what is tried again, so BullMQ must never hand a job out twice.
    const options = {
      connection: link.connect({ maxRetriesPerRequest: null }),
      prefix: link.prefix,
      concurrency: CONCURRENCY,
      maxStalledCount: 0,
      skipVersionCheck: true,
      runRetryDelay: 500,
    };
    this.#worker = new Worker<string>(QUEUE_NAME, (job) => this.#run(job.data), options);
    this.#worker.on('error', (error) => link.log.debug({ cause: error.message }, 'the queue reports an error'));
    this.failed = new Promise((_, reject) =>
      this.#worker.on('failed', (_job, error) => error instanceof WrongSecret && reject(error)),
    );
  }

  /** Takes no more jobs, and finishes those that it has. */
  async close(): Promise<void> {
    await this.#worker.close(!this.link.isUp);
    clearInterval(this.#heartbeat);
    await this.#flush();
  }

  async #run(data: string): Promise<void> {
    const batch: Batch = JSON.parse(this.link.vault.open('job', Buffer.from(data, 'base64')));
    const now = this.link.now();
    const deadline = { startWithinMs: batch.startBy - now, finishWithinMs: batch.finishBy - now };
    const isLate = deadline.startWithinMs <= 0;
    this.jobs++;
    if (isLate) this.lateJobs++;
    this.#open.add(batch);
    this.#report(batch);
    try {
      await Promise.all(
        batch.tasks.map(async ([kind, task], position) => {
          this.#report(batch, [
            position,
            packResult(kind, task, isLate ? LATE : await this.pool.run(kind, task, deadline)),
          ]);
        }),
      );
    } finally {
      this.#open.delete(batch);
    }
    // Nothing more of this batch will come, so there is nothing to wait for.
    await this.#flush();
  }

  #report(batch: Batch, result?: Progress[1][number]): void {
    const results = this.#unsent.get(batch) ?? [];
    this.#unsent.set(batch, results);
    if (result) results.push(result);
    if (++this.#unsentCount >= MAX_RESULTS_PER_MESSAGE) void this.#flush();
    else this.#timer ??= setTimeout(() => this.#flush(), GATHER_MS);
  }

  async #flush(): Promise<void> {
    const byChannel = new Map<string, Progress[]>();
    for (const [{ id, channel }, results] of this.#unsent)
      byChannel.set(channel, [...(byChannel.get(channel) ?? []), [id, results]]);
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#unsent = new Map();
    this.#unsentCount = 0;
    // What does not get through is silence to the agent, which it knows how to treat.
    await Promise.allSettled(
      [...byChannel].map(([channel, reports]) =>
        this.link.redis.publish(channel, this.link.vault.seal('results', JSON.stringify(reports))),
      ),
    );
  }
}
