import { setTimeout as sleep } from 'node:timers/promises';
import { DEFAULT_SITE, siteKey } from '../../workers/contract.js';
import { LocalPool } from '../../workers/local-pool.js';
import { JobWorker } from '../../workers/redis/worker.js';
import { httpEndpoint } from '../config/http-address.js';
import { compileEagerly, tuneCollector } from '../daemon/tuning.js';
import { VERSION } from '../package.js';
import { createLog } from './log.js';
import { linkOf, type StoreOptions } from './options.js';
import { stopSignal } from './terminal.js';

/** After this, the agent sees the rest as lost. */
const DRAIN_MS = 5000;

export async function worker(
  options: StoreOptions & { logLevel: string; httpAddress?: string; site?: string },
): Promise<void> {
  tuneCollector(true);
  const stopping = stopSignal();
  const site = siteKey(options.site ?? DEFAULT_SITE);
  if (site === '') throw new Error('--site needs a name');
  const log = createLog(options.logLevel);
  const link = await linkOf(options, log);
  const pool = new LocalPool();
  let jobs: JobWorker | undefined;
  if (options.httpAddress !== undefined) {
    const token = process.env.DISMAND_HTTP_TOKEN || undefined;
    const endpoint = httpEndpoint(options.httpAddress, token, 'DISMAND_HTTP_TOKEN');
    const [{ startWeb }, { workerMetrics }] = await Promise.all([
      import('../web/server.js'),
      import('../web/metrics.js'),
    ]);
    const whyNotReady = (): string | undefined => link.whyNotReady ?? (jobs ? jobs.mismatch : 'starting');
    await startWeb({ endpoint, token: () => token, metrics: workerMetrics(pool, () => jobs), whyNotReady });
  }
  if (!(await Promise.race([link.open().then(() => true), stopping]))) return;
  jobs = new JobWorker(link, pool, site);
  await jobs.checkAgent();
  compileEagerly();
  log.info({ version: VERSION, redis: link.where, site }, 'the worker is running');
  await Promise.race([stopping, jobs.failed]);
  await Promise.race([jobs.close(), sleep(DRAIN_MS)]);
  await pool.close();
  log.info('the worker has stopped');
}
