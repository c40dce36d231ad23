// Each version has a queue of its own, so a worker of another one gets no job. Here each side finds out about the
// other, in order to say so. Both go by Redis's lists of connections, which forget a process as soon as it ends.
import { VERSION } from '../../src/package.js';
import { DEFAULT_SITE } from '../contract.js';
import type { Link } from './link.js';

/** Raise it with any change to tasks, results, plans, memory or messages. */
export const JOB_FORMAT = 4;
export const QUEUE_NAME = `jobs-${JOB_FORMAT}-${VERSION}`;
export const VERSION_CHECK_MS = 2000;

export const queueOf = (site: string): string =>
  site === DEFAULT_SITE ? QUEUE_NAME : `${QUEUE_NAME}@${encodeURIComponent(site)}`;

/** Its name holds no version, and the channel of its agent names no queue. */
const QUEUE_OF_0_1_0 = 'jobs-2';

/** The version that uses a queue, for people. */
export function versionOf(queue: string): string {
  const [, format, version = '0.1.0'] = /^jobs-(\d+)(?:-([\w.+-]{1,64}))?$/.exec(queue) ?? [];
  return format ? `${version} (job format ${format})` : 'unknown';
}

/** Channels and connections are listed for all of a server's databases together. */
const databaseOf = (link: Link): string => String(link.redis.options.db ?? 0);

/** Workers of every later version read this form. */
export const resultsChannel = (link: Link, agent: string): string =>
  link.key(`results:${agent}:${databaseOf(link)}:${QUEUE_NAME}`);

/** Why a worker of this version gets no jobs, if the agent is to blame. */
export async function agentMismatch(link: Link): Promise<string | undefined> {
  const channels = (await link.redis.pubsub('CHANNELS', link.key('results:*'))) as string[];
  const queues = channels.flatMap((channel) => {
    const [, , , database = databaseOf(link), queue = QUEUE_OF_0_1_0] = channel.split(':');
    return database === databaseOf(link) ? [queue] : [];
  });
  const [other] = queues;
  if (other === undefined || queues.includes(QUEUE_NAME) || !(await link.redis.exists(link.key('lease'))))
    return undefined;
  return `this worker takes no jobs: it is version ${versionOf(QUEUE_NAME)}, and the agent is version ${versionOf(other)}; run the same version of both`;
}

/** The other versions of which a worker is connected. BullMQ names a worker's connection after its queue. */
export async function otherWorkerVersions(link: Link): Promise<Set<string>> {
  const clients = (await link.redis.client('LIST')) as string;
  const versions = new Set<string>();
  for (const [, prefix, name = '', database] of clients.matchAll(/ name=([^\s:]+):([\w+/=]+) .*? db=(\d+) /g)) {
    const [queue = ''] = Buffer.from(name, 'base64').toString().split('@');
    if (prefix === link.prefix && database === databaseOf(link) && queue.startsWith('jobs-') && queue !== QUEUE_NAME)
      versions.add(versionOf(queue));
  }
  return versions;
}
