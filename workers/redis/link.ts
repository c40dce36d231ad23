import { setTimeout as sleep } from 'node:timers/promises';
import type { Redis, RedisOptions } from 'ioredis';
import type { Logger } from 'pino';
import { type Host, hostText, parseAddress, type RedisAddress } from './address.js';
import { RedisClock } from './clock.js';
import { Connection, type Owner } from './connection.js';
import { authWords, type Handshake } from './handshake.js';
import { Health, WRITE_PROBE } from './health.js';
import { Sentinels } from './sentinels.js';
import { cluster, conditionOf, REPLICA, refusalOf, replica, silent, Trouble, UNREACHABLE } from './trouble.js';
import { Vault, WrongSecret } from './vault.js';

export const COMMAND_TIMEOUT_MS = 2500;
const PROBE_MS = 1000;

interface RedisSettings {
  readonly url: string;
  readonly prefix: string;
  readonly secret: string | undefined;
}

const fieldOf = (info: string, name: string): string | undefined => new RegExp(`^${name}:(\\S+)`, 'm').exec(info)?.[1];
const policyOf = (info: string): string => fieldOf(info, 'maxmemory_policy') ?? 'noeviction';
const HASH_TAG = /^[^{]*\{[^}]+\}/;
const isFromRedis = (error: Error): boolean => error.name === 'ReplyError';

/** One process's way to Redis: connections, key names, the secret, and the clock that all processes share. */
export class Link {
  readonly vault: Vault;
  readonly prefix: string;
  /** For the log: the URL may hold a password. */
  readonly where: string;
  /** It fails a command at once while Redis is away, and never sends one later. */
  readonly redis: Redis;
  readonly clock = new RedisClock();
  /** When the connection was last made, by `performance.now()`. */
  readySince = 0;
  readonly #address: RedisAddress;
  readonly #connections = new Set<Connection>();
  readonly #owner: Owner;
  readonly #health: Health;
  readonly #sentinels: Sentinels | undefined;
  /** Export needs no more than to read, and a replica will do. */
  #isOneOff = false;
  #isClosed = false;
  #evictedKeys = 0;

  constructor(
    settings: RedisSettings,
    readonly log: Logger,
  ) {
    const address = parseAddress(settings.url);
    const { hosts, master } = address;
    if (!/^[\w.{}-]{1,64}$/.test(settings.prefix))
      throw new Error('the Redis prefix must be 1 to 64 letters, digits, dots or dashes');
    this.vault = new Vault(settings.secret);
    this.prefix = settings.prefix;
    this.where = address.path ?? hosts.map(hostText).join() + (master ? `/${master}` : '');
    this.#address = address;
    this.#health = new Health(log, this.where, () => [...this.#connections].flatMap(({ trouble }) => trouble ?? []));
    this.#sentinels = master ? this.#followSentinels(master) : undefined;
    this.#owner = {
      address,
      connections: this.#connections,
      locate: (): Host | Promise<Host> => this.#sentinels?.master() ?? hosts[0],
      greet: (handshake, connection) => this.#greet(handshake, connection),
      // A process that gives up says why in its last words.
      onFailure: (_, { isFinal }) => (isFinal && this.readySince === 0) || this.#health.review(),
      // The others have most likely shared its fate, and one that is sending much would be slow to notice.
      onSilence: () => this.#reconnect(silent()),
      onAnswer: (request, error) => this.#hear(request, error),
    };
    this.redis = this.connect({
      enableOfflineQueue: false,
      autoResendUnfulfilledCommands: false,
      maxRetriesPerRequest: 0,
      commandTimeout: COMMAND_TIMEOUT_MS,
    });
    this.redis.on('ready', () => {
      this.readySince = performance.now();
    });
  }

  get isUp(): boolean {
    return this.redis.status === 'ready';
  }

  /** What keeps this process from working with Redis, in words that anyone may see. */
  get whyNotReady(): string | undefined {
    return this.#health.trouble?.what ?? (this.isUp ? undefined : UNREACHABLE);
  }

  /** A further connection. It and its duplicates are watched, and follow the first to another server. */
  connect(options: RedisOptions): Redis {
    const connection = new Connection(this.#owner, { ...options, db: this.#address.database });
    return connection.on('ready', () => this.#health.review());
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
    return this.clock.now();
  }

  /** Logs a failure that nobody waits for, unless the log has its cause already. */
  report(what: string, error: unknown): void {
    const cause = error instanceof Error ? error : new Error(String(error));
    if (!isFromRedis(cause) && !this.whyNotReady && !this.#isClosed) this.#health.warn(what, cause.message);
  }

  /** Waits for Redis, and refuses one that cannot be used. With `wait` false, it neither waits nor tries to write. */
  async open(wait = true): Promise<void> {
    this.#isOneOff = !wait;
    for (; ; await sleep(20)) {
      const trouble = this.isUp ? await this.#inspect() : (this.redis as Connection).trouble;
      if (trouble === 'none') break;
      if (this.#isClosed) throw new Error('the link to Redis is closed');
      if (trouble && (!wait || trouble.isFinal))
        throw new Error(`cannot use Redis at ${this.where}: ${trouble.message}`);
      if (trouble) await sleep(PROBE_MS / 4);
    }
    if (!wait) return;
    await this.#probe();
    void this.#keepProbing();
  }

  /** Waits while Redis is full, say, or refuses a right. The log has the reason. */
  async untilReady(): Promise<void> {
    while (this.whyNotReady && !this.#isClosed) await sleep(20);
  }

  /** An agent leaves a sealed word for others to try their secret on. */
  async checkSecret(): Promise<void> {
    const proof = await this.redis.getBuffer(this.key('proof'));
    if (proof) this.vault.open('proof', proof);
  }

  close(): void {
    this.#isClosed = true;
    this.#sentinels?.close();
    for (const connection of this.#connections) connection.disconnect();
  }

  /** Throws for settings that do not suit. */
  async #inspect(): Promise<Trouble | 'none'> {
    let info: string;
    try {
      [info] = await Promise.all([this.redis.info(), this.checkSecret()]);
    } catch (error) {
      if (error instanceof WrongSecret) throw error;
      const said = (error as Error).message;
      return (
        conditionOf(said) ?? refusalOf(said) ?? new Trouble(UNREACHABLE, 'try again', said, isFromRedis(error as Error))
      );
    }
    const policy = policyOf(info);
    if (policy !== 'noeviction')
      throw new Error(`Redis has the maxmemory-policy ${policy}, which would drop rows and jobs; set it to noeviction`);
    if (fieldOf(info, 'aof_enabled') === '0')
      this.log.warn('persistence by AOF is off in Redis (appendonly no), so a crash can lose rows and alarms');
    return 'none';
  }

  #followSentinels(master: string): Sentinels {
    return new Sentinels(this.#address, master, {
      isMasterUp: () => this.isUp,
      onTrouble: ({ what, said, fix }) => this.log.warn({ cause: said }, `${what}; ${fix}`),
      onSwitch: (to) => {
        this.log.warn({ redis: this.where, master: hostText(to) }, 'Sentinel names another master');
        this.#reconnect();
      },
    });
  }

  async #greet(handshake: Handshake, connection: Connection): Promise<void> {
    await handshake.logIn(this.#address.login);
    const info = String(await handshake.ask('INFO'));
    if (fieldOf(info, 'redis_mode') === 'sentinel')
      throw new Trouble(
        'the server is a sentinel',
        'use redis+sentinel://HOST:PORT/MASTER',
        'redis_mode:sentinel',
        true,
      );
    if (fieldOf(info, 'cluster_enabled') === '1' && !HASH_TAG.test(this.prefix)) throw cluster('cluster_enabled:1');
    await handshake.select(this.#address.database);
    if (fieldOf(info, 'loading') === '1') throw new Error('LOADING Redis is loading the dataset in memory');
    if (fieldOf(info, 'role') === 'slave' && (this.#sentinels || !this.#isOneOff)) throw replica('role:slave');
    if (connection === this.redis) await this.clock.sync(() => handshake.ask('TIME'));
    // The address has moved. A subscriber that stayed behind would get no error, and no message.
    connection.server = fieldOf(info, 'run_id');
    for (const other of this.#connections) {
      if (other.server === undefined || other.server === connection.server) continue;
      other.server = undefined;
      other.hangUp();
    }
  }

  #hear(request: string, error: Error | undefined): void {
    if (!error) this.#health.succeeded(request);
    else if (isFromRedis(error)) {
      const trouble = this.#health.failed(request, error.message);
      if (trouble?.what === REPLICA && !this.#isOneOff) this.#reconnect(trouble);
    }
  }

  #reconnect(trouble?: Trouble): void {
    for (const connection of this.#connections) {
      connection.trouble ??= trouble;
      connection.hangUp();
    }
    this.#health.review();
  }

  async #keepProbing(): Promise<void> {
    while (!this.#isClosed) {
      await sleep(PROBE_MS, undefined, { ref: false });
      if (this.isUp) await this.#probe();
    }
  }

  /** Tries what work would need, and changes nothing. The answers reach `#hear`, like all others. */
  async #probe(): Promise<void> {
    const { redis } = this;
    const { login } = this.#address;
    await Promise.allSettled([
      this.clock.sync(() => redis.time()),
      // A proxy in front of a cluster shows itself only by refusing two keys at once.
      redis.eval(WRITE_PROBE, 2, this.key('probe'), this.key('lease')),
      redis.publish(this.key('results:probe'), ''),
      // A connection outlives its password, and the next one would fail.
      login && redis.call('AUTH', authWords(login)),
      redis.info().then((info) => this.#watch(info)),
    ]);
    this.#health.review();
  }

  /** INFO tells all of this, where CONFIG is often forbidden. */
  #watch(info: string): void {
    // A replica may be set to take writes, which it then loses.
    if (fieldOf(info, 'role') === 'slave') this.#reconnect(replica('role:slave'));
    const [policy, evicted] = [policyOf(info), Number(fieldOf(info, 'evicted_keys') ?? 0)];
    if (policy !== 'noeviction')
      this.#health.warn(
        'Redis may now evict rows, alarms and jobs; set its maxmemory-policy to noeviction',
        `maxmemory_policy:${policy}`,
      );
    if (evicted > this.#evictedKeys)
      this.#health.warn('Redis has evicted keys, which may have held rows, alarms or jobs', `evicted_keys:${evicted}`);
    this.#evictedKeys = evicted;
  }
}
