import { resolve } from 'node:path';
import { expect, test } from 'vitest';
import { Lab } from '../support/lab.js';

test.each([
  ['a full disk', ['unshare', '-rm'], 'mount -t tmpfs -o size=1m none data', 'No space left on device'],
  ['a limit on the file', [], 'ulimit -f 1024', 'File too large (ulimit -f)'],
])('%s is refused, and lmdb prints nothing', async (_name, prefix, limit, cause) => {
  const lab = new Lab();
  lab.file('fill.mjs', [
    `import { openLmdbStore } from ${JSON.stringify(resolve('dist/src/store/lmdb.js'))};`,
    "const store = await openLmdbStore('data/store');",
    'const causes = new Set();',
    'for (let at = 0; at < 300; at++)',
    "  await store.commit([{ space: 'rows', key: String(at), value: '1'.repeat(6000) }]).catch((e) => causes.add(e.message));",
    "console.log([...causes].join(), (await store.read('rows')).size > 20);",
    'await store.close();',
  ]);
  const { out } = await lab.run(...prefix, 'sh', '-ec', `mkdir data; ${limit}; exec "$0" fill.mjs`, process.execPath);
  expect(out).toBe(`${cause} true\n`);
});
