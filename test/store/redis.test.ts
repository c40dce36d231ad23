import pino from 'pino';
import { expect, test } from 'vitest';
import { RECORDS } from '../../src/daemon/records.js';
import { oid } from '../../src/snmp/oid.js';
import { Tag } from '../../src/snmp/value.js';
import { Lease } from '../../src/store/lease.js';
import { openRedisStore, readSpace } from '../../src/store/redis.js';
import { LocalPool } from '../../workers/local-pool.js';
import { Link } from '../../workers/redis/link.js';
import { RedisPool } from '../../workers/redis/redis-pool.js';
import { QUEUE_NAME } from '../../workers/redis/versions.js';
import { JobWorker } from '../../workers/redis/worker.js';
import { Lab, until } from '../support/lab.js';
import { storeContract } from './contract.js';

async function linked() {
  const lab = new Lab();
  const server = await lab.redis();
  const link = new Link({ url: lab.redisUrl, prefix: 'test', secret: 'secret' }, pino({ level: 'silent' }));
  lab.defer(() => link.close());
  await link.open();
  const open = async () => {
    const lease = new Lease(link);
    lab.defer(() => lease.lose());
    expect(await lease.tryAcquire()).toBe(true);
    return openRedisStore(link, lease, RECORDS);
  };
  return { lab, server, link, open };
}

const row = (key) => [{ space: 'rows', key, value: '"hush"' }];
const stored = async (link) => [...(await readSpace(link, 'rows')).keys()].sort();

storeContract(async () => (await linked()).open);

test('an agent whose lease another has taken cannot write', async () => {
  const { link, open } = await linked();
  const first = await open();
  await link.redis.del('test:lease');
  await (await open()).commit(row('new'));
  await expect(first.commit(row('stale'))).rejects.toThrow(/taken over/);
  expect(await stored(link)).toEqual(['new']);
  expect(await link.redis.hget('test:rows', 'new')).not.toMatch(/hush/);
});

test('a commit that was refused while Redis stood still is not applied when it wakes', async () => {
  const { link, open, server } = await linked();
  const store = await open();
  server.kill('SIGSTOP');
  await expect(store.commit(row('refused'))).rejects.toThrow();
  server.kill('SIGCONT');
  expect(await stored(link)).toEqual([]);
});

test('a Redis that has lost its data is filled again', async () => {
  const { link, open } = await linked();
  await (await open()).commit(row('kept'));
  await link.redis.flushall();
  await expect.poll(() => stored(link), { timeout: 20_000 }).toEqual(['kept']);
});

const NAME = oid('1.3.6.1.4.1.70000');
const getOf = ({ port }) => ({
  peer: {
    name: `${port}`,
    endpoint: { transport: 'udp', host: '127.0.0.1', port },
    credentials: { version: '2c', community: 'hush' },
    timeoutMs: 30_000,
    retries: 0,
  },
  contextName: '',
  names: [NAME],
});

test.each(['in-process', 'BullMQ'])(
  'the %s pool gives each result as it comes, and ends the rest at the deadline',
  async (kind) => {
    const { lab, link } = await linked();
    const local = new LocalPool();
    const pool = kind === 'BullMQ' ? await RedisPool.open(link) : local;
    const worker = new JobWorker(link, local);
    lab.defer(() => Promise.all([worker.close(), pool.close(), local.close()]));
    const [dead, live] = [await lab.device(), await lab.device()];
    const value = { type: Tag.counter64, value: 2n ** 64n - 1n };
    dead.quirk = () => [];
    live.values.set(NAME, value);
    const [slow, quick] = [dead, live].map((device) =>
      pool.run('get', getOf(device), { startWithinMs: 4000, finishWithinMs: 4000 }),
    );
    expect([await quick, pool.pending]).toEqual([{ bindings: [{ oid: NAME, ...value }] }, 1]);
    expect([await slow, pool.pending]).toEqual([{ bindings: [] }, 0]);
    await until(async () =>
      (await link.redis.keys(`test:${QUEUE_NAME}:*-*`)).every((key) => key.endsWith('stalled-check')),
    );
  },
);

test('with no worker, a job holds no secret in the clear, and is removed at its deadline', async () => {
  const { lab, link } = await linked();
  const pool = await RedisPool.open(link);
  lab.defer(() => pool.close());
  const outcome = pool.run('get', getOf({ port: 9 }), { startWithinMs: 1500, finishWithinMs: 9000 });
  const id = await until(() => link.redis.lindex(`test:${QUEUE_NAME}:wait`, 0));
  const batch = await link.redis.getBuffer(`test:batch:${id}`);
  expect(link.vault.open(`job/${id}`, batch)).toMatch(/hush/);
  expect(`${batch} ${await link.redis.hvals(`test:${QUEUE_NAME}:${id}`)}`).not.toMatch(/hush/);
  expect(await outcome).toMatchObject({ dropped: { reason: 'sampleOverrun' } });
  await expect.poll(() => link.redis.exists(`test:${QUEUE_NAME}:wait`, `test:batch:${id}`)).toBe(0);
});

test.each([
  ['its worker dies before its first word', (link, key) => link.redis.hset(key, 'processedOn', 1)],
  ['Redis loses it', (link, key) => link.redis.del(key)],
])('a job is handed out again if %s, and the first copy is void', async (_, mishap) => {
  const { lab, link } = await linked();
  const pool = await RedisPool.open(link);
  const outcome = pool.run('set', { bindings: [] }, { startWithinMs: 30_000, finishWithinMs: 30_000 });
  const id = await until(() => link.redis.lpop(`test:${QUEUE_NAME}:wait`));
  await mishap(link, `test:${QUEUE_NAME}:${id}`);
  const worker = new JobWorker(link, { run: async () => ({ isDone: true }) });
  lab.defer(() => Promise.all([worker.close(), pool.close()]));
  expect([await outcome, await link.redis.exists(`test:batch:${id}`)]).toEqual([{ isDone: true }, 0]);
});

test('a worker that is held up while it fetches a SET does not send it beside the copy that was handed on', async () => {
  const { lab, link } = await linked();
  const pool = await RedisPool.open(link);
  const take = link.take.bind(link);
  let wake = () => undefined;
  link.take = async (...args) => {
    link.take = take;
    const sealed = await take(...args);
    await new Promise((resolve) => {
      wake = resolve;
    });
    return sealed;
  };
  let runs = 0;
  const worker = new JobWorker(link, { run: async () => ({ run: ++runs }) });
  lab.defer(() => Promise.all([worker.close(), pool.close()]));
  expect(await pool.run('set', { bindings: [] }, { startWithinMs: 30_000, finishWithinMs: 30_000 })).toEqual({
    run: 1,
  });
  wake();
  await until(() => worker.lateJobs > 0 || runs > 1);
  expect(runs).toBe(1);
});

test('a result that is lost is missed soon, although a slow task keeps its job open', async () => {
  const { lab, link } = await linked();
  const pool = await RedisPool.open(link);
  const slow = {};
  slow.promise = new Promise((resolve) => Object.assign(slow, { resolve }));
  const publish = link.redis.publish.bind(link.redis);
  let isLossy = true;
  link.redis.publish = async (...args) => {
    if (!isLossy) return publish(...args);
    isLossy = false;
  };
  const worker = new JobWorker(link, { run: async (_kind, { isSlow }) => (isSlow ? slow.promise : {}) });
  lab.defer(() => {
    slow.resolve({});
    return Promise.all([worker.close(), pool.close()]);
  });
  const deadline = { startWithinMs: 5000, finishWithinMs: 1_800_000 };
  const [lost, kept] = [false, true].map((isSlow) => pool.run('lookup', { isSlow }, deadline));
  expect(await lost).toMatchObject({ dropped: { detail: "the worker's result did not arrive" } });
  slow.resolve({ done: true });
  expect(await kept).toEqual({ done: true });
}, 30_000);
