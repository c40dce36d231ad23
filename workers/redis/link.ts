import { setTimeout as sleep } from 'node:timers/promises';
import { Redis, type RedisOptions } from 'ioredis';
import type { Logger } from 'pino';
import { Vault } from './vault.js';

export const COMMAND_TIMEOUT_MS = 2500;
const RECONNECT_MS = 250;
const CLOCK_SYNC_MS = 5000;

export interface RedisSettings {
  readonly url: string;
  readonly prefix: string;
  readonly secret: string | undefined;
}

/** For the log: the URL may hold a password. */
function describe(url: string): string {
  const parsed = URL.canParse(url) ? new URL(url) : undefined;
  if (!parsed || !/^rediss?:$/.test(parsed.protocol) || !parsed.hostname)
    throw new Error('the Redis URL must be redis://[USER:PASSWORD@]HOST[:PORT][/DB], or rediss:// for TLS');
  return parsed.host;
}

/** Waiting will not cure these. */
const isRefusal = ({ message, code = '' }: NodeJS.ErrnoException): boolean =>
  /WRONGPASS|NOAUTH|NOPERM|invalid password/.test(message) || /CERT|SELF_SIGNED|VERIFY|ERR_SSL/.test(code);

/** One process's way to Redis: connections, key names, the secret, and the clock that all processes share. */
export class Link {
  readonly vault: Vault;
  readonly prefix: string;
  readonly where: string;
  /** It fails a command at once while Redis is away, and never sends one later. */
  readonly redis: Redis;
  /** When the connection was last made, by `performance.now()`. */
  readySince = 0;
  readonly #connections: Redis[] = [];
  #offset = 0;
  #error: Error | undefined;
  #clockSync: NodeJS.Timeout | undefined;

  constructor(
    private readonly settings: RedisSettings,
    readonly log: Logger,
  ) {
    this.where = describe(settings.url);
    if (!/^[\w.{}-]{1,64}$/.test(settings.prefix))
      throw new Error('the Redis prefix must be 1 to 64 letters, digits, dots or dashes');
    this.vault = new Vault(settings.secret);
    this.prefix = settings.prefix;
    this.redis = this.connect({
      enableOfflineQueue: false,
      autoResendUnfulfilledCommands: false,
      maxRetriesPerRequest: 0,
      commandTimeout: COMMAND_TIMEOUT_MS,
    });
    this.redis.on('error', (error) => {
      if (!this.#error && !isRefusal(error))
        log.error({ redis: this.where, cause: error.message }, 'Redis cannot be reached; trying again');
      this.#error = error;
    });
    this.redis.on('ready', () => {
      if (this.#error) log.info({ redis: this.where }, 'Redis is reached');
      this.#error = undefined;
      this.readySince = performance.now();
    });
  }

  get isUp(): boolean {
    return this.redis.status === 'ready';
  }

  connect(options: RedisOptions): Redis {
    const connection = new Redis(this.settings.url, { retryStrategy: () => RECONNECT_MS, keepAlive: 5000, ...options });
    // The first connection speaks for all in the log.
    connection.on('error', () => undefined);
    this.#connections.push(connection);
    return connection;
  }

  key(name: string): string {
    return `${this.prefix}:${name}`;
  }

  /** Reads a key, and removes it. GETDEL would take Redis 6.2. */
  take(key: string, connection = this.redis): Promise<Buffer | null> {
    const value = connection.getBuffer(key);
    connection.unlink(key).catch(() => undefined);
    return value;
  }

  /** Redis's own clock, in milliseconds, by which deadlines pass between hosts. It is never ahead. */
  now(): number {
    return Math.floor(performance.now() + this.#offset);
  }

  /** Waits for Redis, unless `wait` is false, and refuses one that cannot be used. */
  async open(wait = true): Promise<void> {
    for (; !this.isUp; await sleep(20)) {
      if (this.#error && (!wait || isRefusal(this.#error)))
        throw new Error(`cannot use Redis at ${this.where}: ${this.#error.message}`);
    }
    const info = await this.redis.info();
    const [, policy = 'noeviction'] = /^maxmemory_policy:(\S+)/m.exec(info) ?? [];
    if (policy !== 'noeviction')
      throw new Error(`Redis has the maxmemory-policy ${policy}, which would drop rows and jobs; set it to noeviction`);
    if (/^aof_enabled:0/m.test(info))
      this.log.warn('persistence by AOF is off in Redis (appendonly no), so a crash can lose rows and alarms');
    await this.checkSecret();
    await this.#syncClock();
    this.#clockSync = setInterval(() => this.#syncClock().catch(() => undefined), CLOCK_SYNC_MS);
  }

  /** An agent leaves a sealed word for others to try their secret on. */
  async checkSecret(): Promise<void> {
    const proof = await this.redis.getBuffer(this.key('proof'));
    if (proof) this.vault.open('proof', proof);
  }

  close(): void {
    clearInterval(this.#clockSync);
    for (const connection of this.#connections) connection.disconnect();
  }

  async #syncClock(): Promise<void> {
    const asked = performance.now();
    const [seconds, microseconds] = await this.redis.time();
    // An answer that was held up would set the clock back.
    if (this.#offset === 0 || performance.now() - asked < 100)
      this.#offset = Number(seconds) * 1000 + Number(microseconds) / 1000 - performance.now();
  }
}
