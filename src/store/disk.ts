// Whether the data folder has room.
import { readFileSync, type StatsFs, statfsSync, statSync } from 'node:fs';
import { statfs } from 'node:fs/promises';
import type { Write } from './store.js';

/** Less than a small commit may need. */
const LEAST_FREE_BYTES = 64 * 1024;
const PAGE_BYTES = 4096;
/** For the branches above the pages that change, and the list of free pages. */
const SPARE_BYTES = 8 * PAGE_BYTES;

/** Root may use the reserved blocks. Some file systems tell no size at all. */
const freeBytesIn = ({ blocks, bfree, bavail, bsize }: StatsFs): number =>
  blocks === 0 ? Infinity : (process.geteuid?.() === 0 ? bfree : bavail) * bsize;

export const isDiskFull = async (folder: string): Promise<boolean> =>
  freeBytesIn(await statfs(folder)) < LEAST_FREE_BYTES;

/** That of `ulimit -f`. Only Linux tells it. */
const fileSizeLimit = (): number =>
  Number(/^Max file size +(\d+)/m.exec(readFileSync('/proc/self/limits', 'utf8'))?.[1] ?? Infinity);

function orUnlimited(limit: () => number): number {
  try {
    return limit();
  } catch {
    return Infinity;
  }
}

/** Why LMDB's file cannot grow as much as it may have to. Each write copies a page, and may fill others by half. */
export function lackOfRoom(file: string, writes: readonly Write[]): string | undefined {
  const size = statSync(file, { throwIfNoEntry: false })?.size ?? 0;
  const bytes = writes.reduce((sum, { key, value = '' }) => sum + key.length + Buffer.byteLength(value), 0);
  const growth = SPARE_BYTES + Math.min(size, writes.length * PAGE_BYTES) + 2 * bytes;
  if (growth > orUnlimited(() => freeBytesIn(statfsSync(file)))) return 'No space left on device';
  return size + growth > orUnlimited(fileSizeLimit) ? 'File too large (ulimit -f)' : undefined;
}
