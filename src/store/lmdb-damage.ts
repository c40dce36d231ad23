// lmdb maps its file into memory, so damage that it should refuse can crash the process instead.
import { spawnSync } from 'node:child_process';
import { statSync } from 'node:fs';
import { createRequire } from 'node:module';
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
