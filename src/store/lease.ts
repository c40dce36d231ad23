import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Link } from '../../workers/redis/link.js';
import { FIRST_COMMIT, formatTerm, type Lineage } from './lineage.js';

const LEASE_MS = 5000;
const RENEW_MS = 1000;
const POLL_MS = 100;
/** After Redis was away or emptied, the agent that led gets this long to renew before a standby steps in. */
const HEAD_START_MS = 2500;

/** `lease` expires. `holder` stays, and names the only agent that may write. `repairing` names one that has seized it. */
const KEY_NAMES = ['lease', 'holder', 'proof', 'lineage', 'repairing'];

const LATEST = `
  local function latest(token) return tonumber(string.match(redis.call('HGET', KEYS[4], token) or '0', '%d+')) end`;

/** The lease comes last: one left by a script that failed halfway would pass for another agent's. */
const ACQUIRE = `
  if ARGV[4] == 'unless empty' and not redis.call('GET', KEYS[2]) then return 'empty' end
  local lease = redis.call('GET', KEYS[1])
  if lease and redis.pcall('PTTL', KEYS[1]) == -1 then
    return redis.error_reply('ERR the key ' .. KEYS[1] .. ' never expires, so no agent wrote it; delete it')
  end
  if lease and lease ~= ARGV[1] then return 'busy' end
  redis.call('HSET', KEYS[4], ARGV[1], '${formatTerm(FIRST_COMMIT)}')
  redis.call('SET', KEYS[3], ARGV[3], 'NX')
  redis.call('SET', KEYS[2], ARGV[1])
  redis.call('SET', KEYS[1], ARGV[1], 'PX', ARGV[2])
  return 'held'`;

/** Only from the state that was judged, and not from an agent that is itself in the middle of a repair. */
const SEIZE = `${LATEST}
  local lease = redis.call('GET', KEYS[1])
  if lease and lease ~= ARGV[1] and lease == redis.call('GET', KEYS[5]) then return 'busy' end
  local seen = cjson.decode(ARGV[4])
  if (redis.call('HGET', KEYS[4], 'imported') or '0') ~= ARGV[5] then return 'busy' end
  local fields = redis.call('HGETALL', KEYS[4])
  for at = 1, #fields, 2 do
    local token = fields[at]
    if string.match(token, '^%d') then
      if not seen[token] or (ARGV[6] == 'unchanged' and latest(token) ~= seen[token]) then return 'busy' end
    end
  end
  redis.call('SET', KEYS[1], ARGV[1], 'PX', ARGV[2])
  redis.call('SET', KEYS[2], ARGV[1])
  redis.call('SET', KEYS[3], ARGV[3])
  redis.call('SET', KEYS[5], ARGV[1])
  if ARGV[6] ~= 'unchanged' then redis.call('HSET', KEYS[4], ARGV[1], '${formatTerm(FIRST_COMMIT)}') end
  return 'held'`;

const RENEW = `${LATEST}
  local holder = redis.call('GET', KEYS[2])
  if holder ~= ARGV[1] then return holder and 'fenced' or 'vacant' end
  redis.call('SET', KEYS[1], ARGV[1], 'PX', ARGV[2])
  return latest(ARGV[1]) < tonumber(ARGV[3]) and 'behind' or 'held'`;

const RELEASE = `if redis.call('GET', KEYS[1]) == ARGV[1] then redis.call('DEL', KEYS[1]) end`;

/** What a renewal found: all is well, Redis lacks commits of ours, it names another holder, or it names none. */
export type Renewal = 'held' | 'behind' | 'fenced' | 'vacant';

/** The right to serve and to write. One that ran out is still good if no other agent has had it since. */
export class Lease {
  readonly token: string;
  /** Resolves when this agent must stop serving. */
  readonly lost: Promise<void>;
  /** The latest commit of this term that Redis has acknowledged. */
  commit = FIRST_COMMIT.commit;
  /** Whoever holds the state decides what follows. Until one does, there is nothing to defend. */
  onRenewed = async (found: Renewal): Promise<void> => {
    if (found !== 'held') this.lose();
  };
  isLost = false;
  #markLost = (): void => undefined;
  #validUntil = 0;
  #renewal: Promise<void> | undefined;
  #timer: NodeJS.Timeout | undefined;

  constructor(private readonly link: Link) {
    this.token = `${link.now()}-${randomUUID()}`;
    this.lost = new Promise((resolve) => {
      this.#markLost = resolve;
    });
  }

  async tryAcquire(): Promise<boolean> {
    return (await this.#take(ACQUIRE, 'even if empty')) === 'held';
  }

  /** Tries until it has the lease, or is aborted. `hear` learns what stood in the way of each try. */
  async acquire(signal: AbortSignal, wasAway = false, hear?: (obstacle: 'busy' | Error) => void): Promise<void> {
    const since = wasAway ? undefined : this.link.readySince;
    let emptySince = wasAway ? 0 : Infinity;
    for (;;) {
      await sleep(POLL_MS, undefined, { signal });
      const [{ readySince }, now] = [this.link, performance.now()];
      if (readySince !== since && now - readySince < HEAD_START_MS) continue;
      const when = now - emptySince > HEAD_START_MS ? 'even if empty' : 'unless empty';
      const answer = await this.#take(ACQUIRE, when).catch((error: Error) => error);
      if (answer === 'held') return;
      if (answer === 'busy' || answer instanceof Error) hear?.(answer);
      emptySince = answer === 'empty' ? Math.min(emptySince, now) : Infinity;
    }
  }

  /** Takes the lease from whoever has it, to overwrite the state `seen`. It fails if that has had a commit since. */
  seizeToRepair(seen: Lineage): Promise<boolean> {
    return this.#seize(seen, 'unchanged');
  }

  /** The same for a new term, which will read the state first. So the agents that were seen may have gone on. */
  seizeToMerge(seen: Lineage): Promise<boolean> {
    return this.#seize(seen, 'same terms');
  }

  /** Whether to act on the world. After a pause it asks Redis first; if Redis is away, nobody else can have taken over through it. */
  mayAct(): boolean | Promise<boolean> {
    if (this.isLost || performance.now() < this.#validUntil || !this.link.isUp) return !this.isLost;
    return this.renew().then(() => !this.isLost);
  }

  renew(): Promise<void> {
    this.#renewal ??= this.#ask()
      .catch(() => undefined)
      .finally(() => {
        this.#renewal = undefined;
      });
    return this.#renewal;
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

  #eval(script: string, ...extra: (Buffer | string | number)[]): Promise<unknown> {
    const keys = KEY_NAMES.map((name) => this.link.key(name));
    return this.link.redis.eval(script, keys.length, ...keys, this.token, LEASE_MS, ...extra);
  }

  async #seize({ terms, imported }: Lineage, provided: string): Promise<boolean> {
    const commits = Object.fromEntries([...terms].map(([token, { commit }]) => [token, commit]));
    return (await this.#take(SEIZE, JSON.stringify(commits), `${imported}`, provided)) === 'held';
  }

  async #take(script: string, ...extra: string[]): Promise<unknown> {
    const asked = performance.now();
    const answer = await this.#eval(script, this.link.vault.seal('proof', 'dismand'), ...extra);
    if (answer === 'held' && !this.isLost) {
      this.#validUntil = asked + LEASE_MS;
      this.#timer ??= setInterval(() => this.renew(), RENEW_MS);
    }
    return answer;
  }

  async #ask(): Promise<void> {
    if (this.isLost) return;
    const asked = performance.now();
    const found = (await this.#eval(RENEW, this.commit)) as Renewal;
    if (this.isLost) return;
    this.#validUntil = found === 'fenced' || found === 'vacant' ? 0 : asked + LEASE_MS;
    await this.onRenewed(found);
  }
}
