import { checkedConfig } from '../daemon/checked-config.js';
import { reload } from '../daemon/reload.js';
import { type Session, serve } from '../daemon/serve.js';
import { tuneCollector } from '../daemon/tuning.js';
import { isDiskFull } from '../store/disk.js';
import { createLog } from './log.js';
import { dataDirOf, linkOf, type StoreOptions } from './options.js';
import { stopSignal } from './terminal.js';

interface RunOptions extends StoreOptions {
  readonly config?: string;
  readonly logLevel: string;
}

async function runAlone(session: Session, dataDir: string): Promise<void> {
  const [{ openLmdbStore }, { LocalPool }] = await Promise.all([
    import('../store/lmdb.js'),
    import('../../workers/local-pool.js'),
  ]);
  const store = await openLmdbStore(dataDir);
  const pool = new LocalPool();
  try {
    await serve(session, { store, pool, isDiskFull: () => isDiskFull(dataDir) }, session.stopping);
  } finally {
    await pool.close();
    await store.close();
  }
}

async function runOn(session: Session, store: StoreOptions): Promise<void> {
  const { httpAddress } = session.config;
  if (httpAddress) await (await import('../daemon/web.js')).serveWeb(session, httpAddress, Boolean(store.redis));
  if (!store.redis) return runAlone(session, dataDirOf(store));
  await (await import('../daemon/run-on-redis.js')).runOnRedis(session, await linkOf(store, session.log));
}

export async function run(options: RunOptions): Promise<void> {
  tuneCollector(Boolean(options.redis));
  const stopping = stopSignal();
  const log = createLog(options.logLevel);
  const opening = checkedConfig(options.config).then((config): Session => ({ config, log, stopping }));
  let reloads: Promise<unknown> = opening;
  process.on('SIGHUP', () => {
    reloads = reloads.then(
      async () => reload(await opening, options.config),
      () => undefined,
    );
  });
  const session = await opening;
  if (options.redis && options.dataDir !== undefined && !options.isUndecided)
    log.info('using the Redis that --redis names, and not the data folder of --data-dir');
  const store = options.isUndecided
    ? await (await import('./choose-store.js')).storeToRun(options, log, stopping)
    : options;
  if (store) await runOn(session, store);
  log.info('dismand has stopped');
}
