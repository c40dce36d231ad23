// A BullMQ queue for each site, and whether any worker serves it.
import { Queue } from 'bullmq';
import type { Sites } from '../contract.js';
import type { Link } from './link.js';
import { queueOf } from './versions.js';

/** Counted in checks that Redis answered, so that neither its absence nor a pause of the agent is held against a site. */
const CHECKS_WITHOUT_WORKER = 10;
const CHECK_MS = 1000;

interface Site {
  readonly queue: Queue<string>;
  /** Resolves when the jobs that an earlier agent left are gone: nobody wants their results. */
  drained: Promise<void> | undefined;
  /** Since it got work that no worker has spoken of. Undefined while nothing waits. */
  checks: number | undefined;
  isSought: boolean;
}

export class SiteQueues implements Sites {
  onChange: Sites['onChange'] = () => undefined;
  readonly #sites = new Map<string, Site>();
  readonly #timer = setInterval(() => this.#check(), CHECK_MS).unref();

  constructor(
    private readonly link: Link,
    /** Sees to it that the site has a job, even if an empty one, for a worker to show itself by. */
    private readonly knock: (site: string) => void,
  ) {}

  /** Resolves when jobs may be added. */
  async open(name: string): Promise<Queue<string>> {
    const site = this.#site(name);
    site.drained ??= site.queue.drain().catch((error: unknown) => {
      site.drained = undefined;
      throw error;
    });
    await site.drained;
    return site.queue;
  }

  queue(name: string): Queue<string> {
    return this.#site(name).queue;
  }

  gotWork(name: string): void {
    this.#site(name).checks ??= 0;
  }

  heardFrom(name: string): void {
    const site = this.#site(name);
    site.checks = undefined;
    if (!site.isSought) return;
    site.isSought = false;
    this.onChange(name, true);
  }

  seek(name: string, isSought: boolean): void {
    Object.assign(this.#site(name), { isSought, checks: undefined });
  }

  async close(): Promise<void> {
    clearInterval(this.#timer);
    await Promise.all([...this.#sites.values()].map(({ queue }) => queue.close()));
  }

  #site(name: string): Site {
    const known = this.#sites.get(name);
    if (known) return known;
    const queue = new Queue<string>(queueOf(name), {
      connection: this.link.redis,
      prefix: this.link.prefix,
      defaultJobOptions: { removeOnComplete: true, removeOnFail: true },
      streams: { events: { maxLen: 100 } },
      skipVersionCheck: true,
      skipWaitingForReady: true,
    });
    queue.on('error', (error) => this.link.report('the queue reports an error', error));
    const site = { queue, drained: undefined, checks: undefined, isSought: false };
    this.#sites.set(name, site);
    return site;
  }

  async #check(): Promise<void> {
    const waiting = [...this.#sites].filter(([, { checks, isSought }]) => isSought || checks !== undefined);
    if (waiting.length === 0) return;
    const isUsable = await this.link.redis.ping().then(
      () => true,
      () => false,
    );
    for (const [name, site] of waiting) {
      if (isUsable) this.knock(name);
      if (site.isSought || site.checks === undefined) continue;
      site.checks = isUsable ? site.checks + 1 : 0;
      if (site.checks <= CHECKS_WITHOUT_WORKER) continue;
      site.isSought = true;
      this.onChange(name, false);
    }
  }
}
