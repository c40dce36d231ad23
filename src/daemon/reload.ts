import { statSync } from 'node:fs';
import type { Config } from '../config/config.js';
import { messageOf } from '../snmp/errors.js';
import { ConfigError } from '../tables/config-rows.js';
import { checkedConfig } from './checked-config.js';
import type { Session } from './serve.js';

/** Each setting by the name of its directive. */
const READ_AT_START: Readonly<Record<string, keyof Config>> = {
  agentAddress: 'agentAddresses',
  trapAddress: 'trapAddresses',
  engineID: 'engineId',
  subagent: 'subagent',
  agentXSocket: 'agentXSocket',
  httpAddress: 'httpAddress',
};

export async function reload(session: Session, path: string | undefined): Promise<void> {
  const { log } = session;
  try {
    // A failed write or a full disk leaves such a file, and it would end every rule and lock everyone out.
    if (path !== undefined && statSync(path, { throwIfNoEntry: false })?.size === 0)
      throw new Error(`${path} is empty`);
    const config = await checkedConfig(path, { always: !session.daemon });
    await session.daemon?.core.reload(config);
    for (const [directive, setting] of Object.entries(READ_AT_START)) {
      if (JSON.stringify(config[setting]) !== JSON.stringify(session.config[setting]))
        log.warn(`the new ${directive} will apply after a restart`);
    }
    session.config = config;
    for (const warning of config.warnings) log.warn(warning);
    log.info('the config file is reloaded');
  } catch (error) {
    for (const problem of error instanceof ConfigError ? error.problems : [messageOf(error)]) log.error(problem);
    log.error('the config file was not reloaded, so the running rules stay as they are');
  }
}
