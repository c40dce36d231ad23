// What crosses a real Redis between the agent's pool and a worker, whose own pool is the test's.
import pino from 'pino';
import { expect, test } from 'vitest';
import { Link } from '../../workers/redis/link.js';
import { MAX_CACHED_PLANS, PlanCache, sealBatch } from '../../workers/redis/messages.js';
import { RedisPool } from '../../workers/redis/redis-pool.js';
import { JobWorker } from '../../workers/redis/worker.js';
import { Lab } from '../support/lab.js';

const DEADLINE = { startWithinMs: 20_000, finishWithinMs: 20_000 };

async function wired(answer) {
  const lab = new Lab();
  await lab.redis('--appendonly', 'no');
  const link = new Link({ url: lab.redisUrl, prefix: 'test', secret: 'secret' }, pino({ level: 'silent' }));
  lab.defer(() => link.close());
  await link.open();
  const tasks = [];
  const pool = await RedisPool.open(link);
  const worker = new JobWorker(link, { run: async (_kind, task) => answer(task, tasks.push(task)) });
  lab.defer(() => Promise.all([worker.close(), pool.close()]));
  return { link, tasks, worker, run: (task, kind = 'round') => pool.run(kind, task, DEADLINE) };
}

const bytes = (length, seed) => new Uint8Array(length).map((_, at) => at * 7 + seed);
const planOf = (hash, work = {}) => ({ hash, queries: [], withSysUpTime: true, steps: [{ work, inputs: [] }] });
const round = (memory, plan = planOf('a')) => ({ contextName: '', plan, memory, finishBy: 0 });
const echo = ({ memory }) => ({ memory: memory.map((piece) => piece ?? new Uint8Array()), verdicts: [], beganAt: 1 });

test("each device's memory comes back whole and aligned", async () => {
  const { run, tasks } = await wired(echo);
  const sent = Array.from({ length: 300 }, (_, at) => [
    bytes(at, at),
    undefined,
    bytes(0, 0),
    bytes(5001, at).subarray(1),
  ]);
  const results = await Promise.all(sent.map((memory) => run(round(memory))));
  expect(tasks[0].memory.map((piece) => piece?.length)).toEqual([0, undefined, 0, 5000]);
  const hex = (memory) => memory.map((piece) => Buffer.from(piece ?? []).toString('hex'));
  for (const [at, { memory }] of results.entries()) {
    expect(hex(memory)).toEqual(hex(sent[at]));
  }
  expect([...tasks, ...results].flatMap(({ memory }) => memory).filter((piece) => piece?.byteOffset % 8)).toEqual([]);
});

test('a plan goes once in a batch, and is one object in the worker from batch to batch', async () => {
  const { run, tasks, link } = await wired(echo);
  const large = planOf('a', { text: 'x'.repeat(10_000) });
  const orders = Array(100).fill({ kind: 'round', task: round([], large) });
  expect(sealBatch(link.vault, { id: '1', orders }).length).toBeLessThan(20_000);
  await Promise.all([large, planOf('b'), large].map((plan) => run(round([], plan))));
  await run(round([], structuredClone(large)));
  expect(tasks.map(({ plan }) => plan)).toEqual([large, planOf('b'), large, large]);
  expect(new Set(tasks.map(({ plan }) => plan)).size).toBe(2);
});

test('the cache of plans forgets the one that was unused for longest', () => {
  const cache = new PlanCache();
  const get = (hash) => cache.get(hash, { text: '{}', hasBigints: false });
  const [used, unused] = [get('used'), get('unused')];
  for (let at = 0; at < MAX_CACHED_PLANS; at++) [`${at}`, 'used'].forEach(get);
  expect(get('used')).toBe(used);
  expect(get('unused')).not.toBe(unused);
});

test('bigints and any string cross in plans, tasks and results', async () => {
  const { run, tasks } = await wired(({ plan, bindings }) =>
    plan ? { memory: [], verdicts: [plan.steps[0].work] } : { bindings },
  );
  const work = { value: -(2n ** 63n), instance: '\ud800\0\uffff', text: '{"$bigint":"1"}' };
  const bindings = [{ oid: '\x01\udfff', type: 70, value: 2n ** 64n - 1n }];
  const results = await Promise.all([run(round([], planOf('a', work))), run({ bindings }, 'get')]);
  expect(results).toEqual([{ memory: [], verdicts: [work] }, { bindings }]);
  expect(tasks[1]).toEqual({ bindings });
});

test("a storm's results get through, though each is more than Redis buffers for a subscriber", async () => {
  const transitions = Array.from({ length: 10_000 }, (_, at) => ({ instance: `${at}`.padEnd(200), value: at }));
  const { run, link, worker } = await wired((task) => ({ ...echo(task), verdicts: [{ transitions }] }));
  await link.redis.config('SET', 'client-output-buffer-limit', 'pubsub 2mb 0 0');
  const memory = bytes(5 << 20, 1);
  for (const result of await Promise.all([1, 2, 3].map(() => run(round([memory]))))) {
    expect(result.verdicts).toEqual([{ transitions }]);
    expect(Buffer.compare(result.memory[0], memory)).toBe(0);
  }
  expect(worker.jobs).toBe(3);
  await expect.poll(() => link.redis.keys('test:[bp]a*')).toEqual([]);
});
