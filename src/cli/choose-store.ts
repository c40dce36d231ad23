// With both --data-dir and DISMAND_REDIS, release 0.1.0 used Redis and 0.2.0 the folder. So the data decides.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import type { Link } from '../../workers/redis/link.js';
import { holdsData } from '../daemon/records.js';
import { messageOf } from '../snmp/errors.js';
import { hasDataFile, readLmdbFolder } from '../store/lmdb.js';
import { createLog } from './log.js';
import { dataDirOf, linkOf, type StoreOptions } from './options.js';

const LOOK_MS = 5000;
const RETRY_MS = 1000;

const USE_REDIS = 'to use Redis, take --data-dir off the command line (ExecStart, under systemd)';
const USE_FOLDER = 'to use the folder, unset DISMAND_REDIS (in /etc/default/dismand, under systemd)';

/** A `bare` folder has only what any start writes: an identity and a log. */
type Contents =
  | { readonly holds: 'nothing' | 'bare' }
  | { readonly holds: 'data'; readonly rows: number }
  | { readonly holds: 'unknown'; readonly why: string };

async function lookInFolder(dir: string): Promise<Contents> {
  try {
    if (!hasDataFile(dir)) return { holds: 'nothing' };
    const read = readLmdbFolder(dir);
    if (await holdsData(read)) return { holds: 'data', rows: (await read('rows')).size };
    return { holds: (await read('meta')).size > 0 ? 'bare' : 'nothing' };
  } catch (error) {
    return { holds: 'unknown', why: messageOf(error) };
  }
}

async function lookInRedis(options: StoreOptions): Promise<Contents> {
  let link: Link | undefined;
  const look = async (at: Link): Promise<Contents> => {
    await at.open(false);
    const [meta, rows] = await Promise.all([at.redis.hlen(at.key('meta')), at.redis.hlen(at.key('rows'))]);
    return meta + rows > 0 ? { holds: 'data', rows } : { holds: 'nothing' };
  };
  try {
    link = await linkOf(options, createLog('silent'));
    const silent: Contents = { holds: 'unknown', why: `Redis at ${link.where} does not answer` };
    return await Promise.race([look(link), sleep(LOOK_MS, silent, { ref: false })]);
  } catch (error) {
    return { holds: 'unknown', why: messageOf(error) };
  } finally {
    link?.close();
  }
}

interface Choice {
  readonly store: 'folder' | 'redis';
  readonly why: string;
  /** The other store may have data too. */
  readonly isDoubtful?: boolean;
}

/** Undefined while only Redis could tell. */
function choose(folder: Contents, redis: Contents): Choice | undefined {
  if (redis.holds === 'data') {
    if (folder.holds === 'unknown') return { store: 'redis', why: folder.why, isDoubtful: true };
    if (folder.holds !== 'data') return { store: 'redis', why: "only Redis has dismand's data" };
    throw new Error(
      `both the data folder of --data-dir (${folder.rows} rows made by SET) and the Redis of DISMAND_REDIS ` +
        `(${redis.rows}) have dismand's data, so choose one: ${USE_REDIS}; ${USE_FOLDER}`,
    );
  }
  if (folder.holds === 'unknown') throw new Error(folder.why);
  // Only Redis can have data, or get it back from another agent. A start on Redis waits until it answers.
  if (folder.holds === 'nothing') {
    const why = redis.holds === 'nothing' ? "neither has dismand's data yet" : 'the folder has no data of dismand';
    return { store: 'redis', why };
  }
  if (redis.holds !== 'unknown') return { store: 'folder', why: "only the folder has dismand's data" };
  if (folder.holds === 'bare') return undefined;
  return { store: 'folder', why: `the folder has dismand's data, and ${redis.why}`, isDoubtful: true };
}

const onFolder = (options: StoreOptions): StoreOptions => ({ ...options, redis: '' });

const wordsFor = ({ store, why }: Choice): string =>
  store === 'redis'
    ? `using the Redis of DISMAND_REDIS, and not the data folder of --data-dir: ${why}`
    : `using the data folder that --data-dir names, and not the Redis of DISMAND_REDIS: ${why}`;

/** No release could use Redis without it. */
const WITHOUT_SECRET: Choice = { store: 'folder', why: 'DISMAND_SECRET is not set', isDoubtful: true };

/** The options with one store left, or nothing if `stopping` came first. */
export async function storeToRun(
  options: StoreOptions,
  log: Logger,
  stopping: Promise<void>,
): Promise<StoreOptions | undefined> {
  const dir = dataDirOf(options);
  let choice = process.env.DISMAND_SECRET ? undefined : WITHOUT_SECRET;
  let folder: Contents | undefined;
  let said = '';
  const stopped = stopping.then(() => true);
  while (!choice) {
    folder ??= await lookInFolder(dir);
    const redis = await lookInRedis(options);
    choice = choose(folder, redis);
    if (choice || redis.holds !== 'unknown') continue;
    if (said !== redis.why)
      log.warn({ cause: redis.why }, `waiting for Redis, as the data folder has no rows or alarms; ${USE_FOLDER}`);
    said = redis.why;
    if (await Promise.race([stopped, sleep(RETRY_MS, false)])) return undefined;
  }
  log[choice.isDoubtful ? 'warn' : 'info']({ dataDir: dir }, wordsFor(choice));
  return choice.store === 'folder' ? onFolder(options) : options;
}

/** A backup is never refused for having two stores: the folder is read, unless only Redis has data. */
export async function storeToExport(options: StoreOptions, say: (words: string) => void): Promise<StoreOptions> {
  const folder = await lookInFolder(dataDirOf(options));
  const isEmpty = folder.holds === 'nothing' || folder.holds === 'bare';
  const redis = isEmpty && process.env.DISMAND_SECRET ? await lookInRedis(options) : undefined;
  if (redis && redis.holds !== 'nothing') {
    say(wordsFor({ store: 'redis', why: 'the folder has no rows or alarms' }));
    return options;
  }
  say(wordsFor({ store: 'folder', why: 'to export Redis, leave out --data-dir' }));
  return onFolder(options);
}

/** An import overwrites, so it goes only where the command line says. */
export function storeToImport(options: StoreOptions, say: (words: string) => void): StoreOptions {
  say(wordsFor({ store: 'folder', why: 'to fill Redis, leave out --data-dir' }));
  return onFolder(options);
}
