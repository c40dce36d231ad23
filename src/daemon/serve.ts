import type { Logger } from 'pino';
import type { Config } from '../config/config.js';
import { VERSION } from '../package.js';
import { formatEndpoint } from '../snmp/address.js';
import { type Daemon, type DaemonParts, startDaemon } from './daemon.js';
import { compileEagerly } from './tuning.js';

/** What lasts for the whole process, however often it leads and stands by. */
export interface Session {
  config: Config;
  readonly log: Logger;
  readonly stopping: Promise<void>;
  /** While it leads. */
  daemon?: Daemon;
  onDaemon?(daemon: Daemon | undefined): void;
  whyNotReady?(): string | undefined;
}

/** Runs the daemon until `until`. */
export async function serve(
  session: Session,
  parts: Omit<DaemonParts, 'config' | 'log'>,
  until: Promise<unknown>,
): Promise<void> {
  const { config, log } = session;
  const daemon = await startDaemon({ ...parts, config, log });
  compileEagerly();
  for (const warning of config.warnings) log.warn(warning);
  log.info({ version: VERSION, addresses: daemon.addresses.map(formatEndpoint) }, 'dismand is running');
  session.daemon = daemon;
  session.onDaemon?.(daemon);
  // A reload may have come while it was starting.
  if (session.config !== config) await daemon.core.reload(session.config);
  await until;
  session.daemon = undefined;
  session.onDaemon?.(undefined);
  await daemon.stop();
}
