import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { openLmdbStore } from '../../src/store/lmdb.js';
import { Lab } from '../support/lab.js';
import { storeContract } from './contract.js';

storeContract(() => {
  const { dir } = new Lab();
  return () => openLmdbStore(join(dir, 'deep/data.d'));
});

test('the folder and its files are private', async () => {
  const dir = join(new Lab().dir, 'data');
  await (await openLmdbStore(dir)).close();
  expect([dir, ...readdirSync(dir).map((name) => join(dir, name))].map((path) => statSync(path).mode & 0o077)).toEqual([
    0, 0, 0, 0,
  ]);
});

test('a data file of something else is refused', async () => {
  const lab = new Lab();
  lab.file('data.mdb', 'x'.repeat(10_000));
  await expect(openLmdbStore(lab.dir)).rejects.toThrow(/data.mdb is damaged/);
});
