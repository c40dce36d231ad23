import { inspect } from 'node:util';
import { expect, test } from 'vitest';
import { RedisClock } from '../../workers/redis/clock.js';
import { RedisPool } from '../../workers/redis/redis-pool.js';
import { JobWorker } from '../../workers/redis/worker.js';
import { Lab, until } from '../support/lab.js';
import { linkTo, poolAndWorker, redisServer, relay } from '../support/redis.js';

const clientsOf = async (server) => (await server.cli('CLIENT', 'LIST')).split('\n').length - 1;

test('every connection leaves a primary that has become a replica', async () => {
  const lab = new Lab();
  const [old, next] = await Promise.all([redisServer(lab), redisServer(lab)]);
  const front = await relay(lab, old.port);
  const { links, works } = await poolAndWorker(lab, front.url);
  const clients = await clientsOf(old);
  await old.cli('REPLICAOF', '127.0.0.1', next.port);
  await until(() => links.every((link) => /replica/.test(link.whyNotReady)));
  front.target = next.port;
  await works();
  await until(async () => (await next.cli('CLIENT', 'LIST', 'TYPE', 'normal')).split('\n').length >= clients);
  for (const link of links) expect(link.logged(/read-only replica/)).toHaveLength(1);
  await until(() => links.every((link) => !link.whyNotReady));
});

test('connections do not stay on two servers when the address moves between primaries', async () => {
  const lab = new Lab();
  const [old, next] = await Promise.all([redisServer(lab), redisServer(lab)]);
  const front = await relay(lab, old.port);
  const link = linkTo(lab, front.url);
  await link.open();
  front.target = next.port;
  await link.connect({}).subscribe('news');
  await expect.poll(() => link.redis.publish('news', '').catch(() => 0), { timeout: 20_000 }).toBe(1);
});

test.each([
  ['all connections', /./],
  ['the subscriber', /subscribe/],
  ['the blocking connection', /SETNAME/],
])('jobs go on after %s fell silent', async (_, pattern) => {
  const lab = new Lab();
  const front = await relay(lab, (await redisServer(lab)).port);
  const { works } = await poolAndWorker(lab, front.url);
  const muted = front.pipes.filter(({ sent }) => pattern.test(sent));
  expect(muted).not.toEqual([]);
  const made = front.pipes.length;
  for (const pipe of muted) pipe.isMute = true;
  await until(() => front.pipes.length >= made + muted.length);
  await works();
});

test('a slow way to Redis is not a dead one, in either direction', async () => {
  const lab = new Lab();
  const front = await relay(lab, (await redisServer(lab)).port);
  const link = linkTo(lab, front.url);
  await link.open();
  const [up, down, large] = [link.connect({}), link.connect({}), Buffer.alloc(380_000)];
  await link.redis.set('large', large);
  front.bytesPerSecond = 70_000;
  await Promise.all([up.set('other', large), down.getBuffer('large')]);
  expect([front.pipes.length, link.whyNotReady]).toEqual([3, undefined]);
});

test('a process that was busy does not blame Redis', async () => {
  const lab = new Lab();
  const link = linkTo(lab, (await redisServer(lab)).url);
  await link.open();
  const other = link.connect({});
  const id = await other.client('ID');
  const answer = other.ping();
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 4500);
  await answer;
  expect([await other.client('ID'), link.logged(/"level":50/)]).toEqual([id, []]);
});

const acl = (...rules) => ['ACL', 'SETUSER', 'me', ...rules];
test.each([
  [/full/, /OOM command not allowed.*maxmemory/, ['CONFIG', 'SET', 'maxmemory', 1], ['CONFIG', 'SET', 'maxmemory', 0]],
  [/run scripts/, /NOPERM.*\+@scripting/, acl('-@scripting'), acl('+@all')],
  [/channels/, /NOPERM.*&PREFIX/, acl('resetchannels'), acl('allchannels')],
  [/keys/, /NOPERM.*~PREFIX/, acl('resetkeys'), acl('allkeys')],
  [/password/, /WRONGPASS/, acl('resetpass', '>other'), acl('>hush')],
])('while running, %s is told once, and so is its end', async (reason, words, harm, cure) => {
  const lab = new Lab();
  const server = await redisServer(lab, ['--user', 'me', 'on', '>hush', '~*', '&*', '+@all']);
  const { links, works } = await poolAndWorker(lab, server.url.replace('//', '//me:hush@'));
  await server.cli(...harm);
  await until(() => links.every((link) => reason.test(link.whyNotReady)));
  await server.cli(...cure);
  await until(() => links.every((link) => !link.whyNotReady));
  await works();
  for (const link of links) {
    expect(link.logged(words)).toHaveLength(1);
    expect(link.logged(/Redis is reached/)).toHaveLength(1);
    expect(link.logged(/hush/)).toEqual([]);
  }
});

test('a command that only BullMQ needs is named when it is refused', async () => {
  const lab = new Lab();
  const server = await redisServer(lab, ['--user', 'me', 'on', '>hush', '~*', '&*', '+@all', '-bzpopmin']);
  const link = linkTo(lab, server.url.replace('//', '//me:hush@'));
  await link.open();
  const blocking = link.connect({}).duplicate();
  await expect(blocking.bzpopmin('marker', 0.01)).rejects.toThrow(/NOPERM/);
  expect(link.whyNotReady).toBe('Redis gives no permission to run BZPOPMIN');
  await server.cli(...acl('+bzpopmin'));
  await blocking.bzpopmin('marker', 0.01);
  await until(() => !link.whyNotReady);
});

test('a Redis that cannot save, or is loading, says so', async () => {
  const lab = new Lab();
  const server = await redisServer(lab, ['--enable-debug-command', 'yes', '--rdbcompression', 'no']);
  const link = linkTo(lab, server.url);
  await link.open();
  await lab.run('mkdir', `${server.dir}/dump.rdb`);
  await server.cli('CONFIG', 'SET', 'save', '3600 1');
  await server.cli('BGSAVE');
  await until(() => /cannot save/.test(link.whyNotReady));
  await lab.run('rmdir', `${server.dir}/dump.rdb`);
  await server.cli('DEBUG', 'POPULATE', 1000, 'key', 1000);
  await server.cli('SAVE');
  await until(() => !link.whyNotReady);
  await server.stop();
  const slowly = ['--key-load-delay', '2000', '--loading-process-events-interval-bytes', '1024'];
  await Promise.all([redisServer(lab, slowly, server.port), until(() => /loading/.test(link.whyNotReady))]);
  await until(() => !link.whyNotReady);
});

test('a worker that may not run scripts does not ask for jobs without pause', async () => {
  const lab = new Lab();
  const server = await redisServer(lab, ['--user', 'me', 'on', '>hush', '~*', '&*', '+@all', '-@scripting']);
  const link = linkTo(lab, server.url.replace('//', '//me:hush@'));
  await link.open();
  const worker = new JobWorker(link, {});
  lab.defer(() => worker.close());
  const count = async (pattern) => Number(pattern.exec(await server.cli('INFO', 'all'))?.[1]);
  await until(async () => (await count(/cmdstat_publish:calls=(\d+)/)) >= 2);
  expect(await count(/errorstat_NOPERM:count=(\d+)/)).toBeLessThan(50);
});

test("a job does not wait for its deadline once Redis's clock has jumped back", async () => {
  const lab = new Lab();
  const link = linkTo(lab, (await redisServer(lab)).url);
  await link.open();
  const pool = await RedisPool.open(link);
  lab.defer(() => pool.close());
  const outcome = pool.run('lookup', {}, { startWithinMs: 3_600_000, finishWithinMs: 3_600_000 });
  await link.clock.sync(async () => [Date.now() / 1000 - 7200, 0]);
  expect(await outcome).toHaveProperty('dropped');
});

test('a Unix socket, a name and a timeout for the connection are obeyed', async () => {
  const lab = new Lab();
  const server = await redisServer(lab, ['--unixsocket', `${lab.dir}/socket`]);
  const link = linkTo(lab, `${server.url}?path=${lab.dir}/socket&connectionName=mine&socketTimeout=1500`);
  await link.open();
  expect(await server.cli('CLIENT', 'LIST')).toMatch(/name=mine .*flags=U/);
  await expect(link.connect({ maxRetriesPerRequest: 0 }).bzpopmin('none', 10)).rejects.toThrow(/max retries/);
});

test('eviction that begins later is told without CONFIG, and to a process that starts after it', async () => {
  const lab = new Lab();
  const server = await redisServer(lab, ['--user', 'me', 'on', '>hush', '~*', '&*', '+@all', '-config']);
  const link = linkTo(lab, server.url.replace('//', '//me:hush@'));
  await link.open();
  expect(link.logged(/evict/)).toEqual([]);
  await server.cli('SET', 'victim', 1);
  await server.cli('CONFIG', 'SET', 'maxmemory-policy', 'allkeys-lru');
  await until(() => link.logged(/may now evict/).length);
  await server.cli('CONFIG', 'SET', 'maxmemory', 1);
  await until(() => link.logged(/has evicted keys/).length);
  await server.cli('CONFIG', 'SET', 'maxmemory', 0, 'maxmemory-policy', 'noeviction');
  const later = linkTo(lab, server.url);
  await later.open();
  expect([link.logged(/evict/).length, later.logged(/evict/).length]).toEqual([2, 1]);
});

test('no error holds a password', async () => {
  const lab = new Lab();
  const link = linkTo(lab, (await redisServer(lab)).url);
  await link.open();
  const calls = [link.redis.auth('nobody', 'hush'), link.redis.call('NOSUCH', 'hush')];
  const errors = await Promise.all(calls.map((call) => call.catch((error) => inspect(error))));
  expect(errors).toEqual([expect.stringMatching(/WRONGPASS/), expect.stringMatching(/unknown command/)]);
  expect([...errors, ...link.lines].join()).not.toMatch(/hush/);
});

test('a database that Redis lacks is refused, at the start and later, and database 0 stays empty', async () => {
  const lab = new Lab();
  const server = await redisServer(lab);
  await expect(linkTo(lab, `${server.url}/16`).open()).rejects.toThrow(/no database 16/);
  const link = linkTo(lab, `${server.url}/5`);
  await link.open();
  await server.stop();
  const written = link.connect({ maxRetriesPerRequest: null }).set('key', 'value');
  const smaller = await redisServer(lab, ['--databases', '2'], server.port);
  await until(() => link.whyNotReady === 'Redis has no database 5');
  expect(await smaller.cli('DBSIZE')).toBe('0');
  await smaller.stop();
  const again = await redisServer(lab, [], server.port);
  await written;
  expect(await again.cli('INFO', 'keyspace')).toMatch(/^# Keyspace\s+db5:keys=1,\S+$/);
});

test("the clock follows Redis's in both directions, but not an answer that was held up", async () => {
  let local = 0;
  const clock = new RedisClock(() => local);
  const answer = (seconds, delayMs) =>
    clock.sync(async () => {
      local += delayMs;
      return [seconds, 0];
    });
  await answer(1000, 0);
  await answer(1000, 3000);
  expect([clock.now(), clock.stepsBack]).toEqual([1_003_000, 0]);
  await answer(400, 200);
  expect([clock.now(), clock.stepsBack]).toEqual([400_000, 1]);
  await answer(2000, 200);
  expect([clock.now(), clock.stepsBack]).toEqual([2_000_000, 1]);
});
