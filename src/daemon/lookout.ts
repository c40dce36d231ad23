import { setTimeout as sleep } from 'node:timers/promises';
import { LATE, type Pool } from '../../workers/contract.js';
import type { Store } from '../store/store.js';
import { startDaemon } from './daemon.js';
import type { Session } from './serve.js';

/** A start that finds Redis at once needs no lookout. */
const AFTER_MS = 1000;

const NO_STORE: Store = { read: async () => new Map(), commit: async () => undefined, close: async () => undefined };
const NO_POOL: Pool = { run: async () => LATE, pending: 0, close: async () => undefined };

/**
 * Until a starting agent reaches Redis, a daemon without rows or ports stands in, to tell that Redis is away.
 * SNMP receivers and Alertmanager are left out: they know an agent by an identity that only Redis holds.
 */
export async function keepLookout(session: Session, whyNoRedis: () => string | undefined, until: Promise<unknown>) {
  if (await Promise.race([until.then(() => true), sleep(AFTER_MS, false, { ref: false })])) return;
  const receivers = session.config.receivers.filter(({ kind }) => kind !== 'alertmanager');
  const config = { ...session.config, rows: [], agentAddresses: [], trapAddresses: [], subagent: false, receivers };
  const daemon = await startDaemon({ config, log: session.log, store: NO_STORE, pool: NO_POOL, whyNoRedis });
  await until;
  await daemon.stop();
}
