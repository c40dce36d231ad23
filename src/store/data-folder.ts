import { chmodSync, closeSync, mkdirSync, openSync, statSync } from 'node:fs';
import { join } from 'node:path';
import koffi from 'koffi';
import { messageOf } from '../snmp/errors.js';

const LOCK_EX = 2;
const LOCK_NB = 4;

const CAUSES: Partial<Record<string, string>> = {
  EACCES: 'it is not writable (permission denied)',
  EPERM: 'it is not writable (permission denied)',
  EROFS: 'it is not writable (read-only file system)',
  ENOSPC: 'the disk is full',
  ENOTDIR: 'it is not a folder',
  EEXIST: 'it is not a folder',
  ENOENT: 'it cannot be created',
};

export function folderError(dir: string, error: unknown): Error {
  const cause = CAUSES[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error);
  return new Error(`cannot use the data folder ${dir}: ${cause}`);
}

/** Node's own recursive mkdir loops for ever below /proc. */
function makeFolder(dir: string): void {
  const parent = join(dir, '..');
  if (!statSync(parent, { throwIfNoEntry: false })) makeFolder(parent);
  if (!statSync(dir, { throwIfNoEntry: false })) mkdirSync(dir, { mode: 0o700 });
}

/**
 * Makes the folder private, as it will hold credentials, and takes it for this process. The kernel
 * lets go of the lock when the process ends, however it ends. Returns the way to release it sooner.
 */
export function claimFolder(dir: string): () => void {
  makeFolder(dir);
  const lock = openSync(join(dir, 'dismand.lock'), 'a', 0o600);
  try {
    const flock = koffi.load(null).func('int flock(int, int)');
    if (flock(lock, LOCK_EX | LOCK_NB) !== 0) throw new Error('it is in use by another dismand');
    const { mode, uid } = statSync(dir);
    // A shared folder such as /tmp, or someone else's, is not ours to close. The files in it are still private.
    if (uid === process.getuid?.() && (mode & 0o1000) === 0) chmodSync(dir, 0o700);
  } catch (error) {
    closeSync(lock);
    throw error;
  }
  return () => closeSync(lock);
}
