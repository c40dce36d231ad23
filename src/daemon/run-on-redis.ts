import { setTimeout as sleep } from 'node:timers/promises';
import { LATE, type Pool } from '../../workers/contract.js';
import type { Link } from '../../workers/redis/link.js';
import { RedisPool } from '../../workers/redis/redis-pool.js';
import { messageOf } from '../snmp/errors.js';
import { Lease } from '../store/lease.js';
import { openRedisStore, type RedisStore, reclaim } from '../store/redis.js';
import { Refusal } from '../store/redis-transfer.js';
import type { HeldState } from '../store/state.js';
import { keepLookout } from './lookout.js';
import { RECORDS } from './records.js';
import { type Session, serve } from './serve.js';

const RETRY_MS = 250;
const NO_LEASE = 'Redis fails when asked for the lease';

/** An agent that wakes from a pause must not have devices written to before it knows that it still leads. */
const fenced = (pool: Pool, lease: Lease): Pool => ({
  run(kind, task, deadline, site) {
    const mayAct = lease.mayAct();
    if (mayAct === true) return pool.run(kind, task, deadline, site);
    return Promise.resolve(mayAct).then((may) => (may ? pool.run(kind, task, deadline, site) : LATE));
  },
  get pending() {
    return pool.pending;
  },
  sites: pool.sites,
  roundsPerSlot: pool.roundsPerSlot,
  close: () => pool.close(),
});

async function lead(session: Session, link: Link, lease: Lease, store: RedisStore, tookOver: boolean): Promise<void> {
  let pool: Pool | undefined;
  try {
    pool = fenced(await RedisPool.open(link), lease);
    await serve(
      session,
      { store, pool, mayAct: () => lease.mayAct(), whyNoRedis: () => link.whyNotReady, waitForPorts: tookOver },
      Promise.race([session.stopping, lease.lost]),
    );
  } finally {
    await pool?.close();
    await store.close();
  }
}

type Hear = (obstacle: 'busy' | Error) => void;

/** Tries until it has the lease, and says whether it has. It gives up once Redis no longer lacks what is held. */
async function takeBack(link: Link, lease: Lease, held: HeldState, signal: AbortSignal, hear: Hear): Promise<boolean> {
  for (;;) {
    const outcome = await reclaim(link, lease, held).catch((error: Error) => error);
    if (outcome === 'held' || outcome === 'superseded' || signal.aborted) return outcome === 'held';
    hear(outcome);
    await sleep(RETRY_MS);
  }
}

const passes = (error: unknown): boolean =>
  error instanceof Error &&
  (error instanceof Refusal || /timed out|^(READONLY|LOADING|BUSY)/.test(error.message) || passes(error.cause));

/** Leads while it holds the lease, and stands by while another agent does. */
export async function runOnRedis(session: Session, link: Link): Promise<void> {
  const { log } = session;
  /** Why this agent does not have the lease. Only Redis's word that it is taken says that another agent leads. */
  let obstacle: 'busy' | 'failing' | undefined;
  const hear: Hear = (found) => {
    const before = obstacle;
    obstacle = found === 'busy' ? 'busy' : 'failing';
    if (found === 'busy') {
      if (before !== 'busy') log.info('dismand is standing by: another agent holds the lease');
    } else if (link.whyNotReady) obstacle = undefined;
    else if (before !== 'failing') log.error({ cause: found.message }, `${NO_LEASE}; trying again`);
  };
  session.whyNotReady = () => link.whyNotReady ?? (obstacle === 'failing' ? NO_LEASE : undefined);
  const stop = new AbortController();
  const stopped = session.stopping.then(() => stop.abort());
  let wasAway = false;
  link.redis.once('reconnecting', () => {
    wasAway = true;
  });
  const reached = Promise.race([link.open().then(() => link.untilReady()), stopped]);
  // It sends its last word beside the start, which must not wait for a receiver.
  const lookout = keepLookout(
    session,
    () => link.whyNotReady,
    reached.catch(() => undefined),
  ).catch((err: unknown) => log.error({ err }, 'nobody could be told that Redis is away'));
  await reached;
  if (stop.signal.aborted) await lookout;
  /** Possibly the only copy of acknowledged rows, so it is kept until Redis has it. */
  let held: HeldState | undefined;
  for (let first = true; !stop.signal.aborted; first = false) {
    const lease = new Lease(link);
    if (held && !(await takeBack(link, lease, held, stop.signal, hear))) held = undefined;
    const atOnce = first && !wasAway && (await lease.tryAcquire().catch(() => false));
    if (!atOnce && !held) {
      const givesWay = first && wasAway;
      if (givesWay) log.info('dismand is standing by: Redis was away, and another agent may hold newer data');
      try {
        await lease.acquire(stop.signal, givesWay, hear);
      } catch {
        return;
      }
    }
    obstacle = undefined;
    const { readySince } = link;
    let store: RedisStore | undefined;
    try {
      store = await openRedisStore(link, lease, RECORDS, held);
      if (held) log.info('the data of both agents is merged, and Redis holds it');
      held = undefined;
      await lead(session, link, lease, store, !atOnce);
      if (!stop.signal.aborted && !store.diverged) log.warn('another agent has taken over, so this one steps down');
    } catch (error) {
      // Only trouble with Redis itself passes.
      if (!link.whyNotReady && link.readySince === readySince && !passes(error) && !held && !store?.diverged)
        throw error;
      log.error({ cause: messageOf(error) }, 'dismand could not start, and will try again');
      await Promise.race([sleep(4 * RETRY_MS).then(() => link.untilReady()), stopped]);
    }
    if (store) {
      held = store.diverged;
      if (held) log.warn('Redis lost data and another agent went on without it; this one takes over to merge the two');
    }
  }
  if (held) await saveOnExit(link, held);
}

async function saveOnExit(link: Link, held: HeldState): Promise<void> {
  const lease = new Lease(link);
  if ((await reclaim(link, lease, held)) === 'held') await (await openRedisStore(link, lease, RECORDS, held)).close();
}
