import { setTimeout as sleep } from 'node:timers/promises';
import type { Link } from '../../workers/redis/link.js';
import { WrongSecret } from '../../workers/redis/vault.js';
import { messageOf } from '../snmp/errors.js';
import type { Lease, Renewal } from './lease.js';
import { compare, FIRST_COMMIT, type Lineage, leadOver, MAX_TERMS, tenureOf, trimmed, withTerm } from './lineage.js';
import { COMMIT_WITHIN_MS, Refusal, readLineage, Transfer } from './redis-transfer.js';
import {
  apply,
  copyOf,
  type HeldState,
  merge,
  nameOf,
  type Records,
  type Spaces,
  type State,
  writesOf,
} from './state.js';
import { checkFormat, refuseNewerFormat, type Space, type Store, type Write } from './store.js';

/** Rows that were removed count too, so the list of edited rows needs an end. */
const MAX_EDITED_ROWS = 200_000;

export const readSpace = (link: Link, space: Space): Promise<Map<string, string>> =>
  new Transfer(link).readSpace(space);

/** A hash for each space, with every value encrypted. Only the holder of the lease can write. */
export class RedisStore implements Store {
  /** What Redis should hold. From it a commit of unknown outcome is undone, and a Redis that went back is repaired. */
  #spaces = copyOf();
  #lineage: Lineage = { terms: new Map(), imported: 0, forgotten: 0 };
  readonly #transfer: Transfer;
  readonly #doubtful = new Map<string, Write>();
  /** The engine's own writes that Redis has not taken. Unlike a refused SET, they have happened. */
  readonly #unsaved = new Map<string, Write>();
  readonly #edited = new Map<string, number>();
  /** Each attempt has a number of its own, so that one which arrives late cannot pass for another. */
  #attempt = FIRST_COMMIT.commit;
  #queue: Promise<unknown> = Promise.resolve();
  #writing: Promise<unknown> = Promise.resolve();
  #repair: Promise<void> | undefined;
  #audit: Promise<void> | undefined;
  #isFailing = false;
  #hasDiverged = false;

  constructor(
    private readonly link: Link,
    private readonly lease: Lease,
    private readonly records: Records,
  ) {
    this.#transfer = new Transfer(link);
  }

  /** The state to merge, if the lease was given up because Redis holds another agent's that lacks part of this one. */
  get diverged(): HeldState | undefined {
    if (!this.#hasDiverged) return undefined;
    const spaces = copyOf(this.#spaces);
    apply(spaces, this.#unsaved.values());
    return { spaces, lineage: this.#lineage, token: this.lease.token, edited: this.#edited };
  }

  async load(held?: HeldState): Promise<void> {
    const { lease } = this;
    const stored = await this.#readStored(held);
    if (!stored?.lineage.terms.has(lease.token)) throw new Refusal('changed');
    refuseNewerFormat(stored.spaces.meta.get('format'));
    const { spaces, lineage } = held ? merge(held, stored, this.records) : stored;
    [this.#spaces, this.#lineage] = [spaces, lineage];
    // Forgetting terms takes a write of all, so it is done for many at once.
    if (held || lineage.terms.size > 2 * MAX_TERMS) await this.#writeAll(spaces, trimmed(lineage, lease.token));
    lease.onRenewed = (found) => this.#renewed(found);
    await checkFormat(this);
  }

  async read(space: Space): Promise<Map<string, string>> {
    return new Map(this.#spaces[space]);
  }

  commit(writes: readonly Write[]): Promise<void> {
    // Counted from now, so that a line of commits behind a stalled one is refused with it.
    const deadline = performance.now() + COMMIT_WITHIN_MS;
    const done = this.#queue.then(() => this.#commit(writes, deadline));
    this.#queue = done.then(
      () => this.#note(writes, true),
      () => this.#note(writes, false),
    );
    return done;
  }

  /** For an import: the result outranks whatever state an agent still holds. */
  async replace(writes: readonly Write[]): Promise<void> {
    const spaces = copyOf(this.#spaces);
    apply(spaces, writes);
    const imported = Math.max(this.link.now(), this.#lineage.imported + 1);
    await this.#alone(() => this.#writeAll(spaces, { ...this.#lineage, imported }));
  }

  async close(): Promise<void> {
    await this.#queue;
    // Redis may have gone back since the last renewal, and this is the last chance to put that right.
    await this.#audit;
    await this.lease.renew();
    await this.#audit;
    await this.#repair;
    await this.lease.release();
  }

  async #readStored(held: HeldState | undefined): Promise<State | undefined> {
    try {
      return await this.#transfer.read();
    } catch (error) {
      if (!held || !(error instanceof WrongSecret)) throw error;
      // An agent with another secret found Redis empty. That must not cost the state that is held.
      const { terms, ...rest } = await readLineage(this.link);
      const idle = [...terms].map(([token, term]) => [token, { ...term, work: 0, edits: 0 }] as const);
      return { spaces: copyOf(), lineage: { ...rest, terms: new Map(idle) } };
    }
  }

  #note(writes: readonly Write[], isSaved: boolean): void {
    this.#isFailing = !isSaved;
    if (isSaved) for (const write of this.#unsaved.size > 0 ? writes : []) this.#unsaved.delete(nameOf(write));
    else if (writes.every(({ space }) => space !== 'rows' && space !== 'meta'))
      for (const write of writes) this.#unsaved.set(nameOf(write), write);
  }

  /** Commits and repairs take turns. */
  #alone(write: () => Promise<void>): Promise<void> {
    const done = this.#writing.then(write);
    this.#writing = done.catch(() => undefined);
    return done;
  }

  async #renewed(found: Renewal): Promise<void> {
    const { link, lease } = this;
    if (found === 'held') {
      if (this.#doubtful.size > 0) this.commit([]).catch(() => undefined);
      else if (!this.#repair) this.#audit ??= this.#alone(() => this.#checkWhole());
      return;
    }
    if (this.#repair) return;
    const stored = await readLineage(link);
    // Where only the holder's name is gone, nobody has taken over.
    const isOnlyOurs =
      found === 'vacant' &&
      stored.imported <= this.#lineage.imported &&
      [...stored.terms.keys()].every((token) => this.#lineage.terms.has(token));
    const judged = compare(this.#lineage, lease.token, stored);
    const standing = judged === 'superseded' && isOnlyOurs ? 'newer' : judged;
    if (standing === 'newer' && (await lease.seizeToRepair(stored))) this.#startRepair(stored);
    else if (standing !== 'superseded' || found !== 'behind') {
      this.#hasDiverged = standing !== 'superseded';
      if (stored.imported > this.#lineage.imported)
        link.log.warn('an import has replaced the state that this agent held');
      lease.lose();
    }
  }

  async #checkWhole(): Promise<void> {
    const isLacking = this.#doubtful.size === 0 && (await this.#transfer.lacksPartOf(this.lease.token, this.#spaces));
    this.#audit = undefined;
    if (isLacking && !this.#repair) this.#startRepair(this.#lineage);
  }

  /** It runs beside the renewals, which keep the lease alive for as long as it takes. */
  #startRepair(stored: Lineage): void {
    const { log } = this.link;
    const commits = leadOver(this.#lineage, stored, 'work');
    const isPartial = leadOver(this.#lineage, stored, 'commit') === 0;
    const loss = isPartial ? 'has lost part of its data (evicted or deleted)' : 'has gone back to older data';
    log.warn({ commits }, `Redis ${stored.terms.size === 0 ? 'has lost its data' : loss}, which is now written again`);
    this.#repair = this.#alone(() => this.#writeAll(this.#spaces, this.#lineage))
      .then(
        () => log.info('Redis holds all data again'),
        (error) => log.error({ cause: messageOf(error) }, 'the data could not be written to Redis; trying again'),
      )
      .finally(() => {
        this.#repair = undefined;
      });
  }

  async #writeAll(spaces: Spaces, from: Lineage): Promise<void> {
    const { token } = this.lease;
    const lineage = withTerm(from, token, { ...tenureOf(from, token), commit: ++this.#attempt });
    await this.#transfer.write(token, lineage, 0, writesOf(spaces));
    [this.#spaces, this.#lineage, this.lease.commit] = [spaces, lineage, this.#attempt];
    this.#doubtful.clear();
  }

  async #commit(writes: readonly Write[], deadline: number): Promise<void> {
    try {
      await this.#tryCommit(writes, deadline);
    } catch (error) {
      if (!(error instanceof Refusal && (error.reason === 'behind' || error.reason === 'fenced'))) throw error;
      await this.lease.renew();
      await this.#tryCommit(writes, deadline);
    }
  }

  async #tryCommit(writes: readonly Write[], deadline: number): Promise<void> {
    const { link, lease } = this;
    // A long repair must not hold back alarms, which wait for their commit to end one way or the other.
    if (this.#repair)
      await Promise.race([this.#repair, sleep(Math.max(0, deadline - performance.now()), undefined, { ref: false })]);
    if (lease.isLost) throw new Refusal('fenced');
    if (this.#repair) throw new Refusal('behind');
    if (!link.isUp || (this.#isFailing && performance.now() > deadline)) throw new Refusal('away');
    await this.#alone(() => this.#write(writes));
  }

  async #write(writes: readonly Write[]): Promise<void> {
    const { lease } = this;
    const all = new Map<string, Write>();
    for (const [name, { space, key }] of this.#doubtful)
      all.set(name, { space, key, value: this.#spaces[space].get(key) });
    for (const write of writes) all.set(nameOf(write), write);
    const { work, edits } = tenureOf(this.#lineage, lease.token);
    const rows = writes.filter(this.records.isEdit);
    const commit = ++this.#attempt;
    const lineage = withTerm(this.#lineage, lease.token, {
      commit,
      work: work + Number(writes.some(({ space }) => space !== 'meta')),
      edits: edits + Number(rows.length > 0),
    });
    try {
      await this.#transfer.write(lease.token, lineage, lease.commit, all.values());
    } catch (error) {
      for (const [name, write] of all) this.#doubtful.set(name, write);
      throw error;
    }
    this.#doubtful.clear();
    apply(this.#spaces, writes);
    [this.#lineage, lease.commit] = [lineage, commit];
    for (const key of rows.map(nameOf)) {
      this.#edited.delete(key);
      this.#edited.set(key, commit);
    }
    for (const key of this.#edited.keys()) {
      if (this.#edited.size <= MAX_EDITED_ROWS) break;
      this.#edited.delete(key);
    }
  }
}

/** For the holder of the lease, which closing the store releases. A state that is `held` is merged with Redis's. */
export async function openRedisStore(
  link: Link,
  lease: Lease,
  records: Records,
  held?: HeldState,
): Promise<RedisStore> {
  const store = new RedisStore(link, lease, records);
  try {
    await store.load(held);
  } catch (error) {
    await lease.release();
    throw new Error(`cannot use the data in Redis: ${messageOf(error)}`, { cause: error });
  }
  return store;
}

/** Takes the lease in order to merge a held state. `superseded` says that Redis has no need of it any more. */
export async function reclaim(link: Link, lease: Lease, held: HeldState): Promise<'held' | 'busy' | 'superseded'> {
  const stored = await readLineage(link);
  if (compare(held.lineage, held.token, stored) === 'superseded') return 'superseded';
  return (await lease.seizeToMerge(stored)) ? 'held' : 'busy';
}
