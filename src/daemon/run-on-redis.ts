import { LATE, type Pool } from '../../workers/contract.js';
import type { Link } from '../../workers/redis/link.js';
import { RedisPool } from '../../workers/redis/redis-pool.js';
import { messageOf } from '../snmp/errors.js';
import { Lease } from '../store/lease.js';
import { openRedisStore } from '../store/redis.js';
import { type Session, serve } from './serve.js';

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

async function lead(session: Session, link: Link, lease: Lease, tookOver: boolean): Promise<void> {
  const store = await openRedisStore(link, lease);
  let pool: Pool | undefined;
  try {
    pool = fenced(await RedisPool.open(link), lease);
    await serve(
      session,
      { store, pool, mayAct: () => lease.mayAct(), waitForPorts: tookOver },
      Promise.race([session.stopping, lease.lost]),
    );
  } finally {
    await pool?.close();
    await store.close();
  }
}

/** Leads while it holds the lease, and stands by while another agent does. */
export async function runOnRedis(session: Session, link: Link): Promise<void> {
  const { log } = session;
  session.whyNotReady = () => link.whyNotReady;
  const stop = new AbortController();
  const stopped = session.stopping.then(() => stop.abort());
  await Promise.race([link.open(), stopped]);
  for (let first = true; !stop.signal.aborted; first = false) {
    const lease = new Lease(link);
    const atOnce = first && (await lease.tryAcquire().catch(() => false));
    if (!atOnce) {
      log.info('dismand is standing by: another agent holds the lease');
      if (
        !(await lease.acquire(stop.signal).then(
          () => true,
          () => false,
        ))
      )
        return;
    }
    const { readySince } = link;
    try {
      await lead(session, link, lease, !atOnce);
      if (!stop.signal.aborted) log.warn('another agent has taken over, so this one steps down');
    } catch (error) {
      // Only trouble with Redis itself passes.
      if (link.isUp && link.readySince === readySince && !/timed out|too slow/.test(messageOf(error))) throw error;
      log.error({ cause: messageOf(error) }, 'dismand could not start, and will try again');
    }
  }
}
