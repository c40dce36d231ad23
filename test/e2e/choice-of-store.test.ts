import { mkdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { BIN, Lab } from '../support/lab.js';

async function imported() {
  const lab = new Lab();
  lab.file('backup.json', JSON.stringify({ dismand: 2, spaces: { rows: { one: 1 } } }));
  await lab.redis('--appendonly', 'no');
  lab.env.DISMAND_REDIS = lab.redisUrl;
  return { lab, ...(await lab.dismand('import', 'backup.json', '--data-dir', 'data')) };
}

test('--data-dir beats DISMAND_REDIS, --redis beats --data-dir, and each is said', async () => {
  const { lab, code, out } = await imported();
  expect([code, out]).toEqual([0, expect.stringMatching(/using the data folder.*\nImported 1 rows/)]);
  expect(await lab.dismand('export', '-', '--data-dir', 'data', '--redis', lab.redisUrl)).toEqual({
    code: 1,
    out: expect.stringMatching(/using the Redis.*\n.*no data of dismand/),
  });
});

test('export reads a folder that is mounted read-only', async ({ skip }) => {
  const { lab } = await imported();
  mkdirSync(`${lab.dir}/mounted`);
  const mounted = (command) => lab.run('unshare', '-rm', 'sh', '-c', `mount --bind -o ro data mounted && ${command}`);
  if ((await mounted('true')).code !== 0) skip('mounting is not allowed here');
  expect(await mounted(`'${process.execPath}' '${BIN}' export again.json --data-dir mounted`)).toEqual({
    code: 0,
    out: expect.stringMatching(/Exported 1 rows/),
  });
});
