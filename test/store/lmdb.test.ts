import { readdirSync, statSync, truncateSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { open } from 'lmdb';
import { expect, test } from 'vitest';
import { openLmdbStore, readLmdbFolder } from '../../src/store/lmdb.js';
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

/** A script that opens the built store in `data` as `store`, for what takes a process of its own. */
const script = (lab, body) =>
  lab.file('script.mjs', [
    `import { openLmdbStore } from ${JSON.stringify(resolve('dist/src/store/lmdb.js'))};`,
    "const store = await openLmdbStore('data');",
    body,
  ]);

test.each([8192, 100_000])('a data file cut to %i bytes is refused', async (size) => {
  const { dir } = new Lab();
  const store = await openLmdbStore(dir);
  await store.commit(
    Array.from({ length: 2000 }, (_, at) => ({ space: 'rows', key: `${at}`, value: '1'.repeat(200) })),
  );
  await store.close();
  truncateSync(join(dir, 'data.mdb'), size);
  expect(() => readLmdbFolder(dir)).toThrow(/data.mdb is damaged/);
  await expect(openLmdbStore(dir)).rejects.toThrow(/data.mdb is damaged/);
});

test('a commit that finds no room rejects whole, and later ones work', async () => {
  const lab = new Lab();
  const file = script(
    lab,
    `const write = (key, size) => ({ space: 'rows', key, value: '1'.repeat(size) });
    await store.commit([write('a', 1), write('b', 4e6)]).catch(() => console.log('rejected'));
    await store.commit([write('c', 1)]);
    console.log('keys:', [...(await store.read('rows')).keys()].join());`,
  );
  const { code, out } = await lab.run('prlimit', '--fsize=1000000', process.execPath, file);
  expect([code, out]).toEqual([0, expect.stringMatching(/^rejected\nkeys: c\n/)]);
});

test('the lock holds while its process lives, and dies with kill -9', async () => {
  const lab = new Lab();
  const holder = lab.spawn(process.execPath, [script(lab, "console.log('open'); setInterval(() => store, 1000);")]);
  await holder.prints(/^open/);
  await expect(openLmdbStore(join(lab.dir, 'data'))).rejects.toThrow(/in use by another dismand/);
  await holder.stop('SIGKILL');
  await (await openLmdbStore(join(lab.dir, 'data'))).close();
});

test('a sound file that ends before its free pages opens', async () => {
  const { dir } = new Lab();
  const store = await openLmdbStore(dir);
  const write = (key, value) => ({ space: 'rows', key, value });
  for (const key of 'abcd') await store.commit([write(key, '1')]);
  await store.commit([write('big', '1'.repeat(1e6)), write('big', undefined)]);
  await store.close();
  const db = open({ path: dir, noSubdir: false });
  const { lastPageNumber, pageSize } = db.getStats();
  await db.close();
  expect(statSync(join(dir, 'data.mdb')).size).toBeLessThan(lastPageNumber * pageSize);
  const again = await openLmdbStore(dir);
  expect([...(await again.read('rows')).keys()].join('')).toBe('abcd');
  await again.close();
});
