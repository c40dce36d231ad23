import { homedir } from 'node:os';
import { join } from 'node:path';
import type { Logger } from 'pino';
import type { Link } from '../../workers/redis/link.js';

export interface StoreOptions {
  readonly dataDir?: string;
  readonly redis?: string;
  readonly redisPrefix: string;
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
