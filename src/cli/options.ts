import { homedir } from 'node:os';
import { join } from 'node:path';
import type { Command } from 'commander';
import type { Logger } from 'pino';
import type { Link } from '../../workers/redis/link.js';
import { complain } from './terminal.js';

export interface StoreOptions {
  readonly dataDir?: string;
  readonly redis?: string;
  readonly redisPrefix: string;
  /** Both --data-dir and DISMAND_REDIS are given, which choose-store.ts settles. */
  readonly isUndecided?: boolean;
}

/** Of two stores that are both typed, Redis is used. */
export function noteTwoStores(command: Command): void {
  const { dataDir, redis } = command.opts<StoreOptions>();
  if (dataDir === undefined || !redis) return;
  if (command.getOptionValueSource('redis') === 'env') command.setOptionValue('isUndecided', true);
  else if (command.name() !== 'run')
    complain('dismand: using the Redis that --redis names, and not the data folder of --data-dir');
}

export function dataDirOf({ dataDir }: StoreOptions): string {
  if (dataDir !== undefined) return dataDir;
  if (process.getuid?.() === 0) return '/var/lib/dismand';
  return join(process.env.XDG_STATE_HOME || join(homedir(), '.local', 'state'), 'dismand');
}

export async function linkOf({ redis = '', redisPrefix }: StoreOptions, log: Logger): Promise<Link> {
  const { Link } = await import('../../workers/redis/link.js');
  return new Link({ url: redis, prefix: redisPrefix, secret: process.env.DISMAND_SECRET }, log);
}
