import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import { RECORDS } from '../daemon/records.js';
import { importedIdentity } from '../mibs/security/identity.js';
import { type Archive, parseArchive, restoreArchive, toArchive } from '../store/archive.js';
import { Lease } from '../store/lease.js';
import { openLmdbStore, readLmdbFolder } from '../store/lmdb.js';
import { openRedisStore } from '../store/redis.js';
import { Transfer } from '../store/redis-transfer.js';
import type { Store } from '../store/store.js';
import { storeToExport, storeToImport } from './choose-store.js';
import { createLog } from './log.js';
import { dataDirOf, linkOf, type StoreOptions } from './options.js';
import { complain } from './terminal.js';

const rowCount = ({ spaces }: Archive): number => Object.keys(spaces.rows ?? {}).length;

const note = (words: string): void => complain(`dismand: ${words}`);

async function read(options: StoreOptions): Promise<Archive> {
  if (!options.redis) return toArchive(readLmdbFolder(dataDirOf(options)));
  const link = await linkOf(options, createLog('silent'));
  await link.open(false);
  const spaces = await new Transfer(link).snapshot();
  return toArchive(async (space) => spaces[space]);
}

async function open(options: StoreOptions): Promise<Store> {
  if (!options.redis) return openLmdbStore(dataDirOf(options));
  const link = await linkOf(options, createLog('silent'));
  await link.open(false);
  const lease = new Lease(link);
  if (!(await lease.tryAcquire())) throw new Error('an agent is using this Redis; stop all agents first');
  return openRedisStore(link, lease, RECORDS);
}

export async function exportCommand(file: string, options: StoreOptions): Promise<void> {
  const archive = await read(options.isUndecided ? await storeToExport(options, note) : options);
  const text = `${JSON.stringify(archive, undefined, 1)}\n`;
  if (file === '-') process.stdout.write(text);
  else {
    // An earlier backup of that name stays whole until this one is.
    writeFileSync(`${file}.${process.pid}`, text, { mode: 0o600, flag: 'wx', flush: true });
    renameSync(`${file}.${process.pid}`, file);
  }
  complain(`Exported ${rowCount(archive)} rows.`);
}

export async function importCommand(file: string, options: StoreOptions & { replace?: boolean }): Promise<void> {
  const archive = parseArchive(readFileSync(file === '-' ? 0 : file, 'utf8'));
  const store = await open(options.isUndecided ? storeToImport(options, note) : options);
  try {
    await restoreArchive(store, archive, options.replace ?? false, [await importedIdentity(store, archive)]);
  } finally {
    await store.close();
  }
  complain(`Imported ${rowCount(archive)} rows.`);
}
