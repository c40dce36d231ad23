import { COMMAND_TIMEOUT_MS, type Link } from '../../workers/redis/link.js';
import type { Lease } from './lease.js';
import { checkFormat, SPACES, type Space, type Store, type Write } from './store.js';

/** A commit that reaches Redis later than this is void, for we may have given it up by then. */
const COMMIT_WITHIN_MS = COMMAND_TIMEOUT_MS - 700;

/** KEYS: the holder, then a hash for each space. ARGV: token, deadline, then hash number, field and value (empty removes). */
const COMMIT = `
  local holder = redis.call('GET', KEYS[1])
  if not holder then return 'empty' end
  if holder ~= ARGV[1] then return 'fenced' end
  local time = redis.call('TIME')
  if time[1] * 1000 + time[2] / 1000 > tonumber(ARGV[2]) then return 'late' end
  for at = 3, #ARGV, 3 do
    local hash = KEYS[tonumber(ARGV[at])]
    if ARGV[at + 2] == '' then redis.call('HDEL', hash, ARGV[at + 1])
    else redis.call('HSET', hash, ARGV[at + 1], ARGV[at + 2]) end
  end
  return 'done'`;

const REFUSALS: Partial<Record<string, string>> = {
  empty: 'Redis has lost its data',
  fenced: 'another agent has taken over',
  late: 'Redis was too slow',
};

/** It must be readable by any release, with any secret. */
const isPlain = (space: Space, key: string): boolean => space === 'meta' && key === 'format';

export async function readSpace(link: Link, space: Space): Promise<Map<string, string>> {
  const values = new Map<string, string>();
  const fields = await link.redis.hgetallBuffer(link.key(space));
  for (const [key, value] of Object.entries(fields))
    values.set(key, isPlain(space, key) ? value.toString() : link.vault.open(`${space}/${key}`, value));
  return values;
}

/** A hash for each space, with every value encrypted. Only the holder of the lease can write. */
class RedisStore implements Store {
  /** What Redis should hold. From it a commit of unknown outcome is undone, and a Redis that came back empty is filled. */
  readonly #mirror = new Map<Space, Map<string, string>>();
  readonly #doubtful = new Map<string, Pick<Write, 'space' | 'key'>>();
  #queue: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly link: Link,
    private readonly lease: Lease,
  ) {}

  async load(): Promise<void> {
    this.#mirror.set('meta', await readSpace(this.link, 'meta'));
    await checkFormat(this);
    for (const space of SPACES) this.#mirror.set(space, await readSpace(this.link, space));
    this.lease.onRenewed = (wasEmpty) => {
      if (wasEmpty) {
        this.link.log.warn('Redis has lost its data, which is now written again');
        for (const [space, values] of this.#mirror) for (const key of values.keys()) this.#doubt({ space, key });
      }
      if (this.#doubtful.size > 0) this.commit([]).catch(() => undefined);
    };
  }

  async read(space: Space): Promise<Map<string, string>> {
    return new Map(this.#mirror.get(space));
  }

  commit(writes: readonly Write[]): Promise<void> {
    // Counted from now, so that a line of commits behind a stalled one is refused with it.
    const deadline = this.link.now() + COMMIT_WITHIN_MS;
    const done = this.#queue.then(() => this.#commit(writes, deadline));
    this.#queue = done.catch(() => undefined);
    return done;
  }

  async close(): Promise<void> {
    await this.#queue;
    await this.lease.release();
  }

  #doubt({ space, key }: Pick<Write, 'space' | 'key'>): void {
    this.#doubtful.set(`${space}/${key}`, { space, key });
  }

  async #commit(writes: readonly Write[], deadline: number): Promise<void> {
    const { link, lease } = this;
    if (lease.isLost) throw new Error(REFUSALS.fenced);
    if (!link.isUp || link.now() > deadline) throw new Error('Redis cannot be reached');
    const repairs = [...this.#doubtful.values()].map(({ space, key }) => ({
      space,
      key,
      value: this.#mirror.get(space)?.get(key),
    }));
    const fields = [...repairs, ...writes].flatMap(({ space, key, value }) => [
      SPACES.indexOf(space) + 2,
      key,
      value === undefined ? '' : isPlain(space, key) ? value : link.vault.seal(`${space}/${key}`, value),
    ]);
    const keys = [link.key('holder'), ...SPACES.map((space) => link.key(space))];
    this.#doubtful.clear();
    try {
      // Sealing a large commit takes a while, which is no fault of Redis.
      const answer = await link.redis.call('EVAL', [
        COMMIT,
        keys.length,
        ...keys,
        lease.token,
        link.now() + COMMIT_WITHIN_MS,
        ...fields,
      ]);
      if (answer === 'fenced') lease.lose();
      if (answer !== 'done') throw new Error(REFUSALS[String(answer)]);
    } catch (error) {
      for (const write of [...repairs, ...writes]) this.#doubt(write);
      throw error;
    }
    for (const { space, key, value } of writes) {
      if (value === undefined) this.#mirror.get(space)?.delete(key);
      else this.#mirror.get(space)?.set(key, value);
    }
  }
}

/** For the holder of the lease, which closing the store releases. */
export async function openRedisStore(link: Link, lease: Lease): Promise<Store> {
  const store = new RedisStore(link, lease);
  try {
    await store.load();
  } catch (error) {
    await lease.release();
    throw new Error(`cannot use the data in Redis: ${(error as Error).message}`, { cause: error });
  }
  return store;
}
