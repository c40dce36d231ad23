// A config file is good only if the MIBs take its rows too.

import { pino } from 'pino';
import type { Config } from '../config/config.js';
import { Draft } from '../config/draft.js';
import { draftConfig, inLineOrder } from '../config/load.js';
import { idleSilences, overfullTables } from '../config/row-checks.js';
import { snmpTargetAddrTable } from '../fleet/targets/tables.js';
import { ConfigError } from '../tables/config-rows.js';
import { type Core, type CoreParts, createCore } from './core.js';

const never = (): Promise<never> => new Promise(() => undefined);
const nothing = (): void => undefined;

/** For a daemon that has no store, no network and no time. */
export const inertParts = (): Omit<CoreParts, 'config'> => ({
  clock: { now: () => 0, wall: () => 0, wake: () => nothing, tickEachMinute: () => nothing },
  store: { read: async () => new Map(), commit: async () => undefined, close: never },
  pool: { run: never, pending: 0, close: never },
  sender: { request: never, send: never, tell: never },
  log: pino({ level: 'silent' }),
});

export const inertCore = (config: Config): Promise<Core> => createCore({ ...inertParts(), config });

/** What the MIBs make of the rows. */
async function rowProblems(config: Config): Promise<readonly string[]> {
  try {
    await (await inertCore(config)).start();
    return [];
  } catch (error) {
    if (error instanceof ConfigError) return error.problems;
    throw error;
  }
}

export async function checked({ config, problems }: Draft, always: boolean): Promise<Config> {
  problems.push(...overfullTables(config.rows));
  // A file that is refused anyway must not hold a running agent up with the addresses of its whole fleet.
  const rows = always ? config.rows : config.rows.filter(({ table }) => table !== snmpTargetAddrTable.name);
  if (always || problems.length > 0) problems.push(...(await rowProblems({ ...config, rows })));
  if (problems.length > 0) throw new ConfigError(inLineOrder(problems));
  config.warnings.push(...idleSilences(config));
  return config;
}

/** Like `loadConfig`, but a file with mistakes has those of its rows found in the same pass. */
export async function checkedConfig(
  path: string | undefined,
  { always = false, owner = undefined as string | undefined } = {},
): Promise<Config> {
  return checked(await draftConfig(path, new Draft(owner)), always);
}
