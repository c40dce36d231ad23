// lmdb prints to standard error when a write fails, partly from C. That is where the log goes, so it must not get so far.
import { readFileSync, statfsSync, statSync } from 'node:fs';
import type { Write } from './store.js';

const PAGE_BYTES = 4096;
/** For the branches above the pages that change, and the list of free pages. */
const SPARE_BYTES = 8 * PAGE_BYTES;

/** That of `ulimit -f`. Only Linux tells it. */
function fileSizeLimit(): number {
  try {
    return Number(/^Max file size +(\d+)/m.exec(readFileSync('/proc/self/limits', 'utf8'))?.[1] ?? Infinity);
  } catch {
    return Infinity;
  }
}

function freeBytes(file: string): number {
  try {
    const { blocks, bfree, bavail, bsize } = statfsSync(file);
    // Some file systems keep no count.
    return blocks === 0 ? Infinity : (process.getuid?.() === 0 ? bfree : bavail) * bsize;
  } catch {
    return Infinity;
  }
}

/** Why the file cannot grow as much as it may have to. Each write copies a page, and may fill others by half. */
export function lackOfRoom(file: string, writes: readonly Write[]): string | undefined {
  const size = statSync(file, { throwIfNoEntry: false })?.size ?? 0;
  const bytes = writes.reduce((sum, { key, value = '' }) => sum + key.length + Buffer.byteLength(value), 0);
  const growth = SPARE_BYTES + Math.min(size, writes.length * PAGE_BYTES) + 2 * bytes;
  if (growth > freeBytes(file)) return 'No space left on device';
  return size + growth > fileSizeLimit() ? 'File too large (ulimit -f)' : undefined;
}

let isMuted = false;

/** For failures that cannot be foreseen, such as a quota. The commit rejects with the same error, and that is logged. */
export function muteCommitErrors(): void {
  if (isMuted) return;
  isMuted = true;
  const print = console.error;
  console.error = (...args: unknown[]): void => {
    const [error] = args;
    if (!(error instanceof Error && 'code' in error && /[\\/]lmdb[\\/]/.test(error.stack ?? ''))) print(...args);
    // The C code has printed its own words with no line end, which would spoil the next line of the log.
    else if (error.message.includes('Attempting to write page')) process.stderr.write('\n');
  };
}
