import fc from 'fast-check';
import pino from 'pino';
import { expect, test, vi } from 'vitest';
import { RECORDS } from '../../src/daemon/records.js';
import { restoreArchive } from '../../src/store/archive.js';
import { Lease } from '../../src/store/lease.js';
import { openRedisStore, readSpace, reclaim } from '../../src/store/redis.js';
import { Transfer } from '../../src/store/redis-transfer.js';
import { Link } from '../../workers/redis/link.js';
import { Lab, until } from '../support/lab.js';

const row = (key, value = '1') => [{ space: 'rows', key, value }];
const boots = (count) => [{ space: 'meta', key: 'identity', value: JSON.stringify({ boots: count }) }];
const queued = (text, createdAt) => [
  { space: 'outbox', key: '1'.padStart(16, '0'), value: JSON.stringify({ text, createdAt }) },
];
const many = (count, fill) =>
  Array.from({ length: count }, (_, i) => row(`r${i}`, JSON.stringify(fill.repeat(2000)))[0]);

/** Agents renew only when the test says so, like processes that are paused in between. */
async function site() {
  const lab = new Lab();
  await lab.redis('--appendonly', 'no');
  const link = new Link({ url: lab.redisUrl, prefix: 'test', secret: 'secret' }, pino({ level: 'silent' }));
  lab.defer(() => link.close());
  await link.open();
  const { redis } = link;
  vi.useFakeTimers({ toFake: ['setInterval'] });
  lab.defer(() => vi.useRealTimers());
  const leased = async (take) => {
    const lease = new Lease(link);
    await take(lease);
    lab.defer(() => lease.lose());
    return lease;
  };
  return {
    link,
    redis,
    rows: async () => [...(await readSpace(link, 'rows')).keys()].sort(),
    async takeOver() {
      await redis.del('test:lease');
      const lease = await leased(async (one) => expect(await one.tryAcquire()).toBe(true));
      return { lease, store: await openRedisStore(link, lease, RECORDS) };
    },
    /** What the daemon does when it wakes. Undefined if it steps down. */
    async wake(agent) {
      await agent.lease.renew();
      await agent.store.commit([]).catch(() => undefined);
      const held = agent.store.diverged;
      if (!held) return agent.lease.isLost ? undefined : agent;
      const lease = await leased(async (one) => expect(await reclaim(link, one, held)).toBe('held'));
      return { lease, store: await openRedisStore(link, lease, RECORDS, held) };
    },
    async snapshot() {
      const keys = (await redis.keys('test:*')).filter((key) => key !== 'test:lease');
      const dumps = await Promise.all(keys.map((key) => redis.dumpBuffer(key)));
      return async () => {
        await redis.flushall();
        await Promise.all(keys.map((key, at) => redis.restore(key, 0, dumps[at])));
      };
    },
  };
}

test.each([['rows'], ['holder'], ['lineage'], ['holder', 'lease', 'rows']])(
  'the leader makes good an evicted %s',
  async (...keys) => {
    const { takeOver, redis, rows } = await site();
    const { store, lease } = await takeOver();
    await store.commit(row('before'));
    await redis.del(keys.map((key) => `test:${key}`));
    await store.commit(row('after'));
    await store.close();
    expect(await rows()).toEqual(['after', 'before']);
    expect(await redis.get('test:holder')).toBe(lease.token);
  },
);

test('a commit on a Redis that has gone back is acknowledged only with all before it', async () => {
  const { takeOver, snapshot, rows } = await site();
  const { store } = await takeOver();
  await store.commit(row('removed'));
  const goBack = await snapshot();
  await store.commit([...row('kept'), { space: 'rows', key: 'removed', value: undefined }]);
  await goBack();
  await store.commit(row('later'));
  expect(await rows()).toEqual(['kept', 'later']);
});

test('a replica that still names an earlier leader is repaired, and that leader steps down', async () => {
  const { takeOver, snapshot, rows, wake } = await site();
  const first = await takeOver();
  const goBack = await snapshot();
  const second = await takeOver();
  await second.store.commit(row('kept'));
  await goBack();
  expect(await wake(second)).toBe(second);
  expect([await wake(first), await rows()]).toEqual([undefined, ['kept']]);
});

test('what a standby did on an empty Redis is merged with the state of the leader', async () => {
  const { takeOver, redis, rows, wake } = await site();
  const leader = await takeOver();
  const now = Date.now();
  await leader.store.commit([...row('real'), ...boots(3), ...queued('first', now)]);
  await leader.store.commit([{ space: 'alarms', key: 'real', value: '1' }]);
  await redis.flushall();
  const standby = await takeOver();
  await standby.store.commit([...row('new'), ...boots(4), ...queued('second', now + 1)]);
  for (const key of 'abcde') await standby.store.commit([{ space: 'alarms', key, value: '1' }]);
  const { store } = await wake(leader);
  expect([await wake(standby), await rows()]).toEqual([undefined, ['new', 'real']]);
  expect([...(await store.read('alarms')).keys()]).toEqual(['real']);
  expect([...(await store.read('outbox')).values()].map((text) => JSON.parse(text).text)).toEqual(['first', 'second']);
  expect((await store.read('meta')).get('identity')).toBe('{"boots":4}');
});

test('an import outranks the state of a paused leader, even on an emptied Redis', async () => {
  const { takeOver, redis, rows, wake } = await site();
  const leader = await takeOver();
  await leader.store.commit(row('old'));
  await redis.flushall();
  await restoreArchive((await takeOver()).store, { dismand: 2, spaces: { rows: { imported: 1 } } }, true);
  expect([await wake(leader), await rows()]).toEqual([undefined, ['imported']]);
});

test('whatever Redis loses and whoever takes over, one agent is left, with every acknowledged row', async () => {
  const { takeOver, snapshot, redis, rows, wake } = await site();
  const step = fc.tuple(fc.constantFrom('set', 'set', 'set', 'take over', 'save', 'go back', 'wake'), fc.nat(5));
  const property = fc.asyncProperty(fc.array(step, { minLength: 8, maxLength: 20 }), async (steps) => {
    await redis.flushall();
    const saved = [await snapshot()];
    let agents = [await takeOver()];
    const acknowledged = [];
    for (const [at, [action, pick]] of steps.entries()) {
      const index = pick % agents.length;
      if (action === 'take over') agents.push(await takeOver());
      else if (action === 'save') saved.push(await snapshot());
      else if (action === 'go back') await saved[pick % saved.length]();
      else if (action === 'wake') agents[index] = (await wake(agents[index])) ?? agents[index];
      else
        await agents[index].store.commit(row(`r${at}`)).then(
          () => acknowledged.push(`r${at}`),
          () => undefined,
        );
      // One that would merge does so before anything else happens.
      if (agents[index].store.diverged) agents[index] = await wake(agents[index]);
      agents = agents.filter(({ lease }) => !lease.isLost);
    }
    for (let round = 0; round < 2; round++) {
      const left = [];
      for (const agent of agents) left.push(await wake(agent));
      agents = left.filter(Boolean);
    }
    expect([agents.length, await rows()]).toEqual([1, acknowledged.sort()]);
  });
  await fc.assert(property, { seed: 2981, numRuns: 60 });
});

test('a large state goes both ways in pieces, and no reader sees half of a commit', async () => {
  const { takeOver, link, redis, wake } = await site();
  const agent = await takeOver();
  await agent.store.commit(many(1000, 'a'));
  await redis.config('SET', 'client-query-buffer-limit', '1mb');
  const writing = agent.store.commit(many(1000, 'b'));
  expect(new Set((await new Transfer(link).snapshot()).rows.values()).size).toBe(1);
  await writing;
  await redis.flushall();
  await wake(agent);
  await until(async () => (await redis.hlen('test:rows')) === 1000);
  expect([await redis.keys('test:staging*'), await redis.pttl('test:rows')]).toEqual([[], -1]);
  expect(await (await takeOver()).store.read('rows')).toEqual(await agent.store.read('rows'));
});

test('pieces that were staged for a commit that broke off change nothing, and expire', async () => {
  const { takeOver, link, redis, rows } = await site();
  const { lease } = await takeOver();
  function* brokenOff() {
    yield* many(100, 'a');
    throw new Error('broken off');
  }
  const lineage = { terms: new Map([[lease.token, { commit: 9, work: 1, edits: 1 }]]), imported: 0, forgotten: 0 };
  await expect(new Transfer(link).write(lease.token, lineage, 0, brokenOff())).rejects.toThrow('broken off');
  expect(await rows()).toEqual([]);
  expect(await redis.pttl('test:staging:rows')).toBeGreaterThan(0);
});
