// lmdb maps its file into memory, so damage that it should refuse can crash the process instead.
import { spawnSync } from 'node:child_process';
import { accessSync, constants, copyFileSync, existsSync, mkdtempSync, rmSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { RootDatabase } from 'lmdb';

const LMDB_MAGIC = Buffer.from('dec0efbe', 'hex');

export function checkMagic(head: Buffer): void {
  if (head.length > 0 && !head.includes(LMDB_MAGIC)) throw new Error('data.mdb is damaged');
}

/** Reads every value and, by a write that it takes back, the list of free pages. */
const TRIAL = `
  const { open, ABORT } = require(process.argv[1]);
  const db = open({ path: process.argv[2], noSubdir: false, encoding: 'string', overlappingSync: false });
  db.getRange().forEach(() => {});
  db.transactionSync(() => (db.putSync('trial', ''), ABORT));
`;

/** A sound file may end early too, if its last pages are free. So a process that can afford to crash tries it. */
export function checkLength(db: RootDatabase<string, string>, dir: string): void {
  const { lastPageNumber, pageSize } = db.getStats() as { lastPageNumber: number; pageSize: number };
  if (statSync(join(dir, 'data.mdb')).size >= (lastPageNumber + 1) * pageSize) return;
  const lmdb = createRequire(import.meta.url).resolve('lmdb');
  const { status, error } = spawnSync(process.execPath, ['-e', TRIAL, lmdb, dir], { stdio: 'ignore' });
  if (error) throw error;
  if (status !== 0) throw new Error('data.mdb is damaged (it is cut short)');
}

/** Prints each entry as a line of JSON. It fails if a value is no JSON, or if fewer entries are found than recorded. */
const DUMP = `
  const { open } = require(process.argv[1]);
  const db = open({ path: process.argv[2], noSubdir: false, encoding: 'string', readOnly: true });
  let left = db.getStats().entryCount;
  for (const { key, value } of db.getRange()) {
    JSON.parse(value);
    process.stdout.write(JSON.stringify([String(key), value]) + '\\n');
    left--;
  }
  process.exitCode = left === 0 ? 0 : 1;
`;

function isWritable(path: string): boolean {
  try {
    accessSync(path, constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

function dump(dir: string): [key: string, value: string][] {
  const lmdb = createRequire(import.meta.url).resolve('lmdb');
  const { status, error, stdout } = spawnSync(process.execPath, ['-e', DUMP, lmdb, dir], {
    stdio: ['ignore', 'pipe', 'ignore'],
    // Damage can tie the pages into a loop. JSON makes no byte longer than six.
    maxBuffer: 6 * statSync(join(dir, 'data.mdb')).size + (64 << 20),
  });
  if (error && (error as NodeJS.ErrnoException).code !== 'ENOBUFS') throw error;
  if (status !== 0) throw new Error('data.mdb is damaged');
  const entries: [string, string][] = [];
  for (let at = 0, end = stdout.indexOf(10); end >= 0; at = end + 1, end = stdout.indexOf(10, at))
    entries.push(JSON.parse(stdout.toString('utf8', at, end)));
  return entries;
}

/** Reads all in a process that can afford to crash. A reader must sign the lock file; where it cannot, it reads a copy. */
export function readApart(dir: string): [key: string, value: string][] {
  const [data, lock] = [join(dir, 'data.mdb'), join(dir, 'lock.mdb')];
  if (isWritable(existsSync(lock) ? lock : dir)) return dump(dir);
  const copy = mkdtempSync(join(tmpdir(), 'dismand-'));
  const changedAt = (): bigint => statSync(data, { bigint: true }).mtimeNs;
  try {
    for (let attempt = 0; attempt < 10; attempt++) {
      const before = changedAt();
      rmSync(join(copy, 'data.mdb'), { force: true });
      copyFileSync(data, join(copy, 'data.mdb'));
      if (changedAt() === before) return dump(copy);
    }
    throw new Error('it is read-only here, and a daemon keeps changing it; export where the folder is writable');
  } finally {
    rmSync(copy, { recursive: true });
  }
}
