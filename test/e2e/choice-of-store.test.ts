import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { BIN, freePort, Lab } from '../support/lab.js';

async function imported() {
  const lab = new Lab();
  lab.file('backup.json', JSON.stringify({ dismand: 2, spaces: { rows: { one: 1 } } }));
  await lab.redis('--appendonly', 'no');
  lab.env.DISMAND_REDIS = lab.redisUrl;
  return { lab, ...(await lab.dismand('import', 'backup.json', '--data-dir', 'data')) };
}

test('import fills the folder despite DISMAND_REDIS, --redis beats --data-dir, and each is said', async () => {
  const { lab, code, out } = await imported();
  expect([code, out]).toEqual([0, expect.stringMatching(/using the data folder.*\nImported 1 rows/)]);
  expect(await lab.dismand('export', '-', '--data-dir', 'data', '--redis', lab.redisUrl)).toEqual({
    code: 1,
    out: expect.stringMatching(/using the Redis.*\n.*no data of dismand/),
  });
});

/** Both stores are named as in the unit for systemd. Each that is listed holds a record. */
async function named(...filled) {
  const lab = new Lab();
  const server = await lab.redis();
  lab.file('backup.json', JSON.stringify({ dismand: 2, spaces: { rows: {}, meta: { setting: 1 } } }));
  const where = { folder: ['--data-dir', 'data'], redis: ['--redis', lab.redisUrl] };
  for (const store of filled) expect((await lab.dismand('import', 'backup.json', ...where[store])).code).toBe(0);
  lab.env.DISMAND_REDIS = lab.redisUrl;
  const config = lab.file('dismand.conf', [`agentAddress 127.0.0.1:${await freePort()}`]);
  const run = (env, args = where.folder) => lab.spawn(process.execPath, [BIN, 'run', '--config', config, ...args], env);
  const runs = async (pattern, ...how) => {
    const daemon = run(...how);
    await daemon.prints(/dismand is running/);
    expect(daemon.output).toMatch(pattern);
    await daemon.stop('SIGTERM');
  };
  return { lab, server, run, runs };
}

test('run and export take Redis if only that has data, even after an empty start on the folder', async () => {
  const { lab, server, run, runs } = await named('redis');
  await runs(/using the Redis/);
  expect(readdirSync(lab.dir)).not.toContain('data');
  await runs(/running/, { DISMAND_REDIS: '' });
  expect((await lab.dismand('export', '-', '--data-dir', 'data')).out).toMatch(/"setting".*using the Redis/s);
  await server.stop();
  const daemon = run();
  await daemon.prints(/waiting for Redis/);
  await lab.redis();
  await daemon.prints(/using the Redis.*dismand is running/s);
});

test('run takes the folder if only that has data, and warns if Redis cannot be asked', async () => {
  const { server, runs } = await named('folder');
  await runs(/"info".*using the data folder/);
  await server.stop();
  await runs(/"warn".*using the data folder.*cannot use Redis/);
});

test('with no data in either, run waits for Redis and stays with it', async () => {
  const { lab, server, run, runs } = await named();
  await server.stop();
  const daemon = run();
  await daemon.prints(/using the Redis/);
  await lab.redis();
  await daemon.prints(/dismand is running/);
  await daemon.stop('SIGTERM');
  await runs(/only Redis has/);
});

test('with data in both, run refuses, and each way that it names works', async () => {
  const { lab, runs } = await named('folder', 'redis');
  expect(await lab.dismand('run', '--config', 'dismand.conf', '--data-dir', 'data')).toEqual({
    code: 1,
    out: expect.stringMatching(/both.*take --data-dir off.*unset DISMAND_REDIS/),
  });
  await runs(/running/, {}, []);
  await runs(/running/, { DISMAND_REDIS: '' });
});

test.runIf(process.arch === 'x64')('a system too old for lmdb is told so, and can use Redis', async () => {
  const { lab, runs } = await named('folder');
  // The real binary, made to ask the loader for a glibc that no system has.
  const binary = readFileSync('node_modules/@lmdb/lmdb-linux-x64/node.napi.glibc.node', 'latin1');
  mkdirSync(`${lab.dir}/build/Release`, { recursive: true });
  lab.file('build/Release/lmdb.node', Buffer.from(binary.replaceAll('GLIBC_2.34', 'GLIBC_9.99'), 'latin1'));
  Object.assign(lab.env, { LMDB_PREBUILD: lab.dir, DISMAND_REDIS: '' });
  for (const command of [
    ['run', '--config', 'dismand.conf'],
    ['export', '-'],
    ['import', 'backup.json'],
  ])
    expect(await lab.dismand(...command, '--data-dir', 'data')).toEqual({
      code: 1,
      out: expect.stringMatching(/^dismand: .*too old.*glibc 2\.34.*\n$/),
    });
  await runs(/using the Redis/, { DISMAND_REDIS: lab.redisUrl }, ['--data-dir', 'empty']);
  expect((await lab.dismand('export', '-', '--redis', lab.redisUrl)).code).toBe(0);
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
