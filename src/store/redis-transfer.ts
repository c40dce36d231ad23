// State on its way to and from Redis, in pieces that each pass well within the wait for one command.
import { COMMAND_TIMEOUT_MS, type Link } from '../../workers/redis/link.js';
import { formatLineage, formatTerm, type Lineage, parseLineage, tenureOf } from './lineage.js';
import { copyOf, type State } from './state.js';
import { SPACES, type Space, type Write } from './store.js';

/** A commit that reaches Redis later than this is void, for we may have given it up by then. */
export const COMMIT_WITHIN_MS = COMMAND_TIMEOUT_MS - 700;
const [MIN_PIECE_BYTES, MAX_PIECE_BYTES] = [32 << 10, 512 << 10];
const PIECE_MS = 250;
const STAGING_MS = 60_000;

const REFUSALS = {
  behind: 'Redis has lost data, which is being written again',
  fenced: 'another agent has taken over',
  late: 'Redis was too slow',
  incomplete: 'Redis has lost part of its data',
  changed: 'the data in Redis changed on the way',
  away: 'Redis cannot be reached',
};

/** Trouble that passes, or that the lease settles. */
export class Refusal extends Error {
  constructor(readonly reason: keyof typeof REFUSALS) {
    super(REFUSALS[reason]);
  }
}

const SCAN = `
  local cursor, bytes, found = ARGV[1], 0, {}
  repeat
    local step = redis.call('HSCAN', KEYS[1], cursor, 'COUNT', 4)
    cursor = step[1]
    for _, text in ipairs(step[2]) do found[#found + 1] = text; bytes = bytes + #text end
  until cursor == '0' or bytes >= tonumber(ARGV[2])
  return {cursor, found}`;

/** KEYS: holder, lineage, the mark of a repair, the staged commit's name, a hash for each space, and one to stage each. */
const AS_HOLDER = `
  local SPACES, token, number = ${SPACES.length}, ARGV[1], tonumber(ARGV[2])
  local holder = redis.call('GET', KEYS[1])
  if holder ~= token then return holder and 'fenced' or 'behind' end
  local function live(space) return KEYS[4 + space] end
  local function staged(space) return KEYS[4 + SPACES + space] end`;

/** ARGV: token, commit number, whether it is the first piece, then space, field and value. */
const STAGE = `${AS_HOLDER}
  local name = token .. ' ' .. number
  if ARGV[3] == 'first' then for space = 1, SPACES do redis.call('UNLINK', staged(space)) end
  elseif redis.call('GET', KEYS[4]) ~= name then return 'changed' end
  redis.call('SET', KEYS[4], name, 'PX', ${STAGING_MS})
  for at = 4, #ARGV, 3 do redis.call('HSET', staged(tonumber(ARGV[at])), ARGV[at + 1], ARGV[at + 2]) end
  for space = 1, SPACES do redis.call('PEXPIRE', staged(space), ${STAGING_MS}) end
  return 'done'`;

/**
 * ARGV: token, commit number, deadline, the commit that Redis must have (0 replaces all), fields of the lineage, how
 * many values are staged, then space, field and value (empty removes).
 */
const COMMIT = `${AS_HOLDER}
  local function put(space, field, value)
    if value == '' then redis.call('HDEL', live(space), field) else redis.call('HSET', live(space), field, value) end
  end
  local base, count = tonumber(ARGV[4]), tonumber(ARGV[6])
  local latest = tonumber(string.match(redis.call('HGET', KEYS[2], token) or '0', '%d+'))
  if latest < base then return 'behind' end
  local time = redis.call('TIME')
  if latest >= number or time[1] * 1000 + time[2] / 1000 > tonumber(ARGV[3]) then return 'late' end
  if count > 0 then
    for space = 1, SPACES do count = count - redis.call('HLEN', staged(space)) end
    if count ~= 0 or redis.call('GET', KEYS[4]) ~= token .. ' ' .. number then return 'changed' end
  end
  -- A full Redis refuses a script only at its first write, and only if that is one that can add data.
  redis.call('SET', KEYS[1], token)
  if base == 0 then
    redis.call('UNLINK', KEYS[2], KEYS[3])
    for space = 1, SPACES do redis.call('UNLINK', live(space)) end
  end
  if ARGV[6] ~= '0' then
    for space = 1, SPACES do
      if base == 0 and redis.call('HLEN', staged(space)) > 0 then
        redis.call('RENAME', staged(space), live(space))
        redis.call('PERSIST', live(space))
      else
        local fields = redis.call('HGETALL', staged(space))
        for at = 1, #fields, 2 do put(space, fields[at], fields[at + 1]) end
      end
      redis.call('UNLINK', staged(space), KEYS[4])
    end
  end
  for at = 7, #ARGV, 3 do put(tonumber(ARGV[at]), ARGV[at + 1], ARGV[at + 2]) end
  for field, value in pairs(cjson.decode(ARGV[5])) do redis.call('HSET', KEYS[2], field, value) end
  return 'done'`;

/** ARGV: token, commit number, then how many fields each space must have. */
const COUNT = `${AS_HOLDER}
  for space = 1, SPACES do
    if redis.call('HLEN', live(space)) < tonumber(ARGV[2 + space]) then return 'incomplete' end
  end
  return 'done'`;

/** It must be readable by any release, with any secret. */
const isPlain = (space: Space, key: string): boolean => space === 'meta' && key === 'format';

export const readLineage = async (link: Link): Promise<Lineage> =>
  parseLineage(await link.redis.hgetall(link.key('lineage')));

export class Transfer {
  #pieceBytes = MIN_PIECE_BYTES;

  constructor(private readonly link: Link) {}

  /** Undefined if a commit was made meanwhile. */
  async read(): Promise<State | undefined> {
    const { link } = this;
    const lineage = await readLineage(link);
    const spaces = copyOf();
    for (const space of SPACES) spaces[space] = await this.readSpace(space);
    const after = await readLineage(link);
    const commits = ({ terms }: Lineage): string =>
      `${[...terms].map(([token, { commit }]) => `${token} ${commit}`).sort()}`;
    return commits(after) === commits(lineage) ? { spaces, lineage } : undefined;
  }

  async readSpace(space: Space): Promise<Map<string, string>> {
    const { link } = this;
    const values = new Map<string, string>();
    let cursor = '0';
    do {
      const piece = link.redis.callBuffer('EVAL', SCAN, 1, link.key(space), cursor, this.#pieceBytes);
      const [next, found] = await this.#paced(piece as Promise<[Buffer, Buffer[]]>, ([at]) => `${at}` !== '0');
      cursor = next.toString();
      for (let at = 0; at < found.length; at += 2) {
        const key = String(found[at]);
        values.set(key, this.#open(space, key, found[at + 1] as Buffer));
      }
    } while (cursor !== '0');
    return values;
  }

  /** One moment's state, while an agent may be writing. It changes nothing, so a replica or a full Redis will do. */
  async snapshot(): Promise<State['spaces']> {
    const { link } = this;
    // Release 0.1.0 writes without counting, so under a lease there is no telling whether pieces fit together.
    const atRest = (await link.redis.get(link.key('lease'))) === null ? await this.read() : undefined;
    if (atRest) return atRest.spaces;
    // Redis answers a transaction from one moment, and this connection waits for as long as the answer takes.
    const transaction = link.connect({ maxRetriesPerRequest: 0 }).multi();
    for (const space of SPACES) transaction.hgetallBuffer(link.key(space));
    const answers = await transaction.exec();
    const spaces = copyOf();
    for (const [at, space] of SPACES.entries()) {
      const [error, fields] = answers?.[at] ?? [new Refusal('changed')];
      if (error) throw error;
      for (const [key, value] of Object.entries(fields as Record<string, Buffer>))
        spaces[space].set(key, this.#open(space, key, value));
    }
    return spaces;
  }

  /**
   * All or nothing, with each key at most once. The writes go on top of the token's commit `base`, or with a `base`
   * of 0 replace all. What exceeds one piece is staged, and the last step switches to it.
   */
  async write(token: string, lineage: Lineage, base: number, writes: Iterable<Write>): Promise<void> {
    const { link } = this;
    const term = tenureOf(lineage, token);
    let piece: (string | number | Buffer)[] = [];
    let [bytes, staged] = [0, 0];
    const stage = async (): Promise<void> => {
      await this.#paced(this.#run(STAGE, [token, term.commit, staged === 0 ? 'first' : 'next', ...piece]), true);
      staged += piece.length / 3;
      [piece, bytes] = [[], 0];
    };
    for (const { space, key, value } of writes) {
      const size = key.length + (value?.length ?? 0) + 64;
      if (bytes > 0 && bytes + size > this.#pieceBytes) await stage();
      const sealed = value === undefined || isPlain(space, key) ? value : link.vault.seal(`${space}/${key}`, value);
      piece.push(SPACES.indexOf(space) + 1, key, sealed ?? '');
      bytes += size;
    }
    const fields = JSON.stringify(base === 0 ? formatLineage(lineage) : { [token]: formatTerm(term) });
    const last = this.#run(COMMIT, [token, term.commit, link.now() + COMMIT_WITHIN_MS, base, fields, staged, ...piece]);
    await this.#paced(last, false);
  }

  /** Whether Redis has fewer values than these. Eviction takes single keys, and leaves the lineage as it was. */
  lacksPartOf(token: string, spaces: State['spaces']): Promise<boolean> {
    return this.#run(COUNT, [token, 0, ...SPACES.map((space) => spaces[space].size)]).then(
      () => false,
      (error) => error instanceof Refusal && error.reason === 'incomplete',
    );
  }

  #open(space: Space, key: string, value: Buffer): string {
    return isPlain(space, key) ? value.toString() : this.link.vault.open(`${space}/${key}`, value);
  }

  async #run(script: string, args: (string | number | Buffer)[]): Promise<void> {
    const names = ['holder', 'lineage', 'repairing', 'staging', ...SPACES, ...SPACES.map((name) => `staging:${name}`)];
    const keys = names.map((name) => this.link.key(name));
    const answer = await this.link.redis.call('EVAL', [script, keys.length, ...keys, ...args]);
    if (answer !== 'done') throw new Refusal(answer as Refusal['reason']);
  }

  /** Pieces grow while full ones pass quickly, and shrink when any does not. */
  async #paced<T>(request: Promise<T>, isFull: boolean | ((answer: T) => boolean)): Promise<T> {
    const [began, bytes] = [performance.now(), this.#pieceBytes];
    this.#pieceBytes = MIN_PIECE_BYTES;
    const answer = await request;
    const ms = performance.now() - began;
    const mayGrow = ms < PIECE_MS && (typeof isFull === 'boolean' ? isFull : isFull(answer));
    const next = mayGrow ? bytes * 2 : ms > 3 * PIECE_MS ? bytes / 2 : bytes;
    this.#pieceBytes = Math.min(MAX_PIECE_BYTES, Math.max(MIN_PIECE_BYTES, next));
    return answer;
  }
}
