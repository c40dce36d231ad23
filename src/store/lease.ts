import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Link } from '../../workers/redis/link.js';

export const LEASE_MS = 5000;
const RENEW_MS = 1000;
const POLL_MS = 100;
/** After Redis was away, the agent that led gets this long to renew before a standby steps in. */
const HEAD_START_MS = 2500;

/** `lease` expires. `holder` stays, and names the only agent that may write. */
const ACQUIRE = `
  if not redis.call('SET', KEYS[1], ARGV[1], 'NX', 'PX', ARGV[2]) then return 0 end
  redis.call('SET', KEYS[2], ARGV[1])
  redis.call('SET', KEYS[3], ARGV[3], 'NX')
  return 1`;

const RENEW = `
  local holder = redis.call('GET', KEYS[2])
  if not holder then return 'empty' end
  if holder ~= ARGV[1] then return 'fenced' end
  redis.call('SET', KEYS[1], ARGV[1], 'PX', ARGV[2])
  return 'held'`;

const RELEASE = `if redis.call('GET', KEYS[1]) == ARGV[1] then redis.call('DEL', KEYS[1]) end`;

/** The right to serve and to write. One that ran out is still good if no other agent has had it since. */
export class Lease {
  readonly token = randomUUID();
  /** Resolves when another agent has taken over. */
  readonly lost: Promise<void>;
  /** Hears of each renewal, and whether Redis had lost its data. */
  onRenewed: (wasEmpty: boolean) => void = () => undefined;
  isLost = false;
  #markLost = (): void => undefined;
  #validUntil = 0;
  #renewal: Promise<void> | undefined;
  #timer: NodeJS.Timeout | undefined;

  constructor(private readonly link: Link) {
    this.lost = new Promise((resolve) => {
      this.#markLost = resolve;
    });
  }

  async tryAcquire(): Promise<boolean> {
    if (!(await this.#take())) return false;
    this.#timer = setInterval(() => this.#renew(), RENEW_MS);
    return true;
  }

  /** Tries until it has the lease, or is aborted. */
  async acquire(signal: AbortSignal): Promise<void> {
    const since = this.link.readySince;
    for (;;) {
      await sleep(POLL_MS, undefined, { signal });
      const { readySince } = this.link;
      const mayTry = readySince === since || performance.now() - readySince > HEAD_START_MS;
      if (mayTry && (await this.tryAcquire().catch(() => false))) return;
    }
  }

  /** Whether to act on the world. After a pause it asks Redis first; if Redis is away, nobody else can have taken over through it. */
  mayAct(): boolean | Promise<boolean> {
    if (this.isLost || performance.now() < this.#validUntil || !this.link.isUp) return !this.isLost;
    return this.#renew().then(() => !this.isLost);
  }

  lose(): void {
    this.isLost = true;
    clearInterval(this.#timer);
    this.#markLost();
  }

  async release(): Promise<void> {
    this.lose();
    await this.#eval(RELEASE).catch(() => undefined);
  }

  #eval(script: string, ...extra: Buffer[]): Promise<unknown> {
    const { link } = this;
    return link.redis.eval(
      script,
      3,
      link.key('lease'),
      link.key('holder'),
      link.key('proof'),
      this.token,
      LEASE_MS,
      ...extra,
    );
  }

  async #take(): Promise<boolean> {
    const asked = performance.now();
    if ((await this.#eval(ACQUIRE, this.link.vault.seal('proof', 'dismand'))) !== 1) return false;
    this.#validUntil = asked + LEASE_MS;
    return true;
  }

  #renew(): Promise<void> {
    this.#renewal ??= this.#ask()
      .catch(() => undefined)
      .finally(() => {
        this.#renewal = undefined;
      });
    return this.#renewal;
  }

  async #ask(): Promise<void> {
    const asked = performance.now();
    const answer = await this.#eval(RENEW);
    if (this.isLost) return;
    if (answer === 'fenced' || (answer === 'empty' && !(await this.#take()))) return this.lose();
    this.#validUntil = asked + LEASE_MS;
    this.onRenewed(answer === 'empty');
  }
}
