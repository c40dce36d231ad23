import { homedir } from 'node:os';
import { join } from 'node:path';
import { LocalPool } from '../../workers/local-pool.js';
import { loadConfig } from '../config/load.js';
import { VERSION } from '../package.js';
import { formatEndpoint } from '../snmp/address.js';
import { openLmdbStore } from '../store/lmdb.js';
import { startDaemon } from './daemon.js';
import { createLog } from './log.js';
import { stopSignal } from './terminal.js';

export interface RunOptions {
  readonly config?: string;
  readonly dataDir?: string;
  readonly logLevel: string;
}

export function defaultDataDir(): string {
  if (process.getuid?.() === 0) return '/var/lib/dismand';
  return join(process.env.XDG_STATE_HOME || join(homedir(), '.local', 'state'), 'dismand');
}

export async function run(options: RunOptions): Promise<void> {
  const stopping = stopSignal();
  const log = createLog(options.logLevel);
  const config = await loadConfig(options.config);
  const store = await openLmdbStore(options.dataDir ?? defaultDataDir());
  const pool = new LocalPool();
  try {
    const daemon = await startDaemon({ config, store, pool, log });
    for (const warning of config.warnings) log.warn(warning);
    log.info({ version: VERSION, addresses: daemon.addresses.map(formatEndpoint) }, 'dismand is running');
    await stopping;
    await daemon.stop();
    log.info('dismand has stopped');
  } finally {
    await pool.close();
    await store.close();
  }
}
