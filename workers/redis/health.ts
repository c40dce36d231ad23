import type { Logger } from 'pino';
import { conditionOf, refusalOf, Trouble } from './trouble.js';

/** The request that stands for all writes: once it succeeds, no condition of the whole server holds any more. */
export const WRITE_PROBE = `return redis.call('SET', KEYS[1], '', 'XX')`;

/** dismand works without these. */
const OPTIONAL = new Set(['client', 'pubsub', 'ping']);
/** A request that fails and succeeds by turns is one trouble. */
const SETTLE_MS = 1500;
/** A right that has not been needed for this long may have been granted, and no longer keeps a process unready. */
const STALE_MS = 10_000;
const REPEAT_MS = 60_000;
const MAX_REMEMBERED = 100;

interface Failure {
  readonly trouble: Trouble;
  readonly at: number;
  hasSucceededSince: boolean;
}

/** Keeps what is wrong with Redis, and logs where each trouble begins and ends. */
export class Health {
  /** By the request whose success ends them. */
  readonly #failures = new Map<string, Failure>();
  readonly #warnedAt = new Map<string, number>();
  #logged = new Set<string>();

  constructor(
    private readonly log: Logger,
    private readonly where: string,
    private readonly ofConnections: () => Trouble[],
  ) {}

  get trouble(): Trouble | undefined {
    const fresh = [...this.#failures.values()].find(({ at }) => performance.now() - at < STALE_MS);
    return this.ofConnections()[0] ?? fresh?.trouble;
  }

  succeeded(request: string): void {
    const failure = this.#failures.get(request);
    if (failure) failure.hasSucceededSince = true;
  }

  /** Takes an error that Redis sent, and tells what it means. */
  failed(request: string, said: string): Trouble | undefined {
    if (OPTIONAL.has(request) || /^(NOSCRIPT|EXECABORT) /.test(said)) return undefined;
    const condition = conditionOf(said);
    const unforeseen =
      request === WRITE_PROBE
        ? new Trouble('Redis refuses a script that writes', 'dismand needs EVAL and SET', said)
        : undefined;
    const trouble = condition ?? refusalOf(said) ?? unforeseen;
    if (trouble) {
      this.#failures.set(condition ? WRITE_PROBE : request, {
        trouble,
        at: performance.now(),
        hasSucceededSince: false,
      });
      this.review();
    } else if (request !== 'auth') this.warn('Redis answers with an error', said);
    return trouble;
  }

  /** For an error that has no known end. The same words come once a minute at most. */
  warn(what: string, cause: string): void {
    const [kind, now] = [`${what} ${cause.replace(/[\da-f-]*\d[\da-f-]*/g, '')}`, performance.now()];
    for (const [old, at] of this.#warnedAt) if (now - at > REPEAT_MS) this.#warnedAt.delete(old);
    if (this.#warnedAt.has(kind) || this.#warnedAt.size >= MAX_REMEMBERED) return;
    this.#warnedAt.set(kind, now);
    this.log.warn({ redis: this.where, cause }, what);
  }

  /** Logs what has changed. */
  review(): void {
    const settled = [...this.#failures].filter(([, { at }]) => performance.now() - at > SETTLE_MS);
    // One success speaks for all requests that were refused for the same reason: some may not come again for long.
    const over = settled.flatMap(([, { trouble, hasSucceededSince }]) => (hasSucceededSince ? [trouble.what] : []));
    for (const [request, { trouble }] of settled) if (over.includes(trouble.what)) this.#failures.delete(request);
    const standing = [...this.ofConnections(), ...[...this.#failures.values()].map(({ trouble }) => trouble)];
    for (const { what, said, fix } of standing) {
      if (!this.#logged.has(what)) this.log.error({ redis: this.where, cause: said }, `${what}; ${fix}`);
      this.#logged.add(what);
    }
    const now = new Set(standing.map(({ what }) => what));
    if (now.size < this.#logged.size && !this.trouble)
      this.log.info({ redis: this.where }, 'Redis is reached, and works');
    this.#logged = now;
  }
}
