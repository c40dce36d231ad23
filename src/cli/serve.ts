import type { Logger } from 'pino';
import type { Config } from '../config/config.js';
import { VERSION } from '../package.js';
import { formatEndpoint } from '../snmp/address.js';
import { type DaemonParts, startDaemon } from './daemon.js';

/** What lasts for the whole process, however often it leads and stands by. */
export interface Session {
  config: Config;
  readonly log: Logger;
  readonly stopping: Promise<void>;
}

/** Runs the daemon until `until`. */
export async function serve(
  session: Session,
  parts: Omit<DaemonParts, 'config' | 'log'>,
  until: Promise<unknown>,
): Promise<void> {
  const { config, log } = session;
  const daemon = await startDaemon({ ...parts, config, log });
  for (const warning of config.warnings) log.warn(warning);
  log.info({ version: VERSION, addresses: daemon.addresses.map(formatEndpoint) }, 'dismand is running');
  await until;
  await daemon.stop();
}
