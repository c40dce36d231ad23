import { cpSync, readFileSync, symlinkSync } from 'node:fs';
import { resolve } from 'node:path';
import { Worker } from 'bullmq';
import { Redis } from 'ioredis';
import { expect, test } from 'vitest';
import { VERSION } from '../../src/package.js';
import { BIN, freePort, Lab, until } from '../support/lab.js';

async function workerOf(lab, bin = BIN, url = lab.redisUrl) {
  const address = `127.0.0.1:${await freePort()}`;
  const worker = lab.spawn(process.execPath, [bin, 'worker', '--redis', url, '--http-address', address]);
  await worker.prints(/worker is running/);
  worker.readiness = () =>
    fetch(`http://${address}/readyz`).then(async (reply) => `${reply.status} ${await reply.text()}`);
  return worker;
}

async function watching(lab) {
  const device = await lab.device();
  const lines = [`target sw switches -c public 127.0.0.1:${device.port}`, 'monitor -T sw -r 1 -I up sysUpTime.0 < 0'];
  await lab.start(lines, ['--redis', lab.redisUrl]);
  return device;
}

const failedRounds = (lab, count) =>
  until(async () => Number(await lab.snmp('snmpget', '-Ov', '1.3.6.1.2.1.88.1.2.1.0')) >= count);

function connect(lab) {
  const redis = new Redis(lab.redisUrl, { maxRetriesPerRequest: null });
  lab.defer(() => redis.disconnect());
  return redis;
}

test('a worker of another package version takes no jobs, and both ends say why', async () => {
  const lab = new Lab();
  await lab.redis();
  cpSync('dist', `${lab.dir}/dist`, { recursive: true });
  symlinkSync(resolve('node_modules'), `${lab.dir}/node_modules`);
  lab.file('package.json', JSON.stringify({ ...JSON.parse(readFileSync('package.json')), version: '99.0.0-rc.1' }));
  const later = `${lab.dir}/dist/src/cli/main.js`;
  const [other, elsewhere] = [await workerOf(lab, later), await workerOf(lab, later, `${lab.redisUrl}/1`)];
  const device = await watching(lab);
  const why = new RegExp(`no jobs: it is version 99.0.0-rc.1 .* agent is version ${VERSION} `);
  await Promise.all([other.prints(why), lab.daemon.prints(why), failedRounds(lab, 3)]);
  expect(await other.readiness()).toMatch(new RegExp(`^503 .*${why.source}`));
  expect(device.requests).toBe(0);
  const same = await workerOf(lab);
  await until(() => device.requests > 0);
  expect([await same.readiness(), await elsewhere.readiness()]).toEqual(['200 ready\n', '200 ready\n']);
  expect([other.output, lab.log].map((log) => log.match(/no jobs/g).length)).toEqual([1, 1]);
});

test('a worker of 0.1.0 gets nothing, and the agent warns of it', async () => {
  const lab = new Lab();
  await lab.redis();
  const taken = [];
  const old = new Worker('jobs-2', async (job) => taken.push(job), { connection: connect(lab), prefix: 'dismand' });
  lab.defer(() => old.close());
  await watching(lab);
  await Promise.all([
    lab.daemon.prints(/a worker gets no jobs: it is version 0.1.0 \(job format 2\)/),
    failedRounds(lab, 2),
  ]);
  expect(taken).toEqual([]);
});

test('beside an agent of 0.1.0 a worker says why it gets no work, until that agent is replaced', async () => {
  const lab = new Lab();
  await lab.redis();
  // All that such an agent shows of itself: its lease, and its channel.
  const old = connect(lab);
  await old.set('dismand:lease', 'token');
  await old.subscribe('dismand:results:0b0e8f6e-54a5-4c5b-9d0c-3f1f6f1f2a10');
  const worker = await workerOf(lab);
  expect(worker.output).toMatch(/takes no jobs.*the agent is version 0.1.0 \(job format 2\)/);
  expect(await worker.readiness()).toMatch(/^503 .*the agent is version 0.1.0/);
  old.disconnect();
  await connect(lab).del('dismand:lease');
  const device = await watching(lab);
  await until(() => device.requests > 0);
  await expect.poll(worker.readiness, { timeout: 10_000 }).toBe('200 ready\n');
});
