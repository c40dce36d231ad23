import { setTimeout as sleep } from 'node:timers/promises';
import { LocalPool } from '../../workers/local-pool.js';
import { JobWorker } from '../../workers/redis/worker.js';
import { VERSION } from '../package.js';
import { createLog } from './log.js';
import { linkOf, type StoreOptions } from './options.js';
import { stopSignal } from './terminal.js';

/** After this, the agent sees the rest as lost. */
const DRAIN_MS = 5000;

export async function worker(options: StoreOptions & { logLevel: string }): Promise<void> {
  const stopping = stopSignal();
  const log = createLog(options.logLevel);
  const link = await linkOf(options, log);
  if (!(await Promise.race([link.open().then(() => true), stopping]))) return;
  const pool = new LocalPool();
  const jobs = new JobWorker(link, pool);
  log.info({ version: VERSION, redis: link.where }, 'the worker is running');
  await Promise.race([stopping, jobs.failed]);
  await Promise.race([jobs.close(), sleep(DRAIN_MS)]);
  await pool.close();
  log.info('the worker has stopped');
}
