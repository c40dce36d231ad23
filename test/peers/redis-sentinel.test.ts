import { expect, test } from 'vitest';
import { freePort, Lab, until } from '../support/lab.js';
import { linkTo, poolAndWorker, redisServer, sentinel } from '../support/redis.js';

const portOf = (link) =>
  link.redis.config('GET', 'port').then(
    ([, port]) => Number(port),
    () => 0,
  );
const urlOf = (...sentinels) => `redis+sentinel://${sentinels.map(({ port }) => `127.0.0.1:${port}`)}/main`;

test.each(['still answers', 'hangs'])('jobs move to the new master while the old one %s', async (state) => {
  const lab = new Lab();
  const old = await redisServer(lab);
  const next = await redisServer(lab, ['--replicaof', '127.0.0.1', `${old.port}`]);
  await next.prints(/sync: Finished with success/);
  const watcher = await sentinel(lab, old.port);
  const { links, works } = await poolAndWorker(lab, urlOf({ port: await freePort() }, watcher));
  if (state === 'hangs') old.kill('SIGSTOP');
  await until(async () => (await watcher.cli('SENTINEL', 'FAILOVER', 'main')) === 'OK');
  for (const link of links) await until(async () => (await portOf(link)) === next.port);
  await works();
  for (const link of links) expect(link.logged(/names another master/)).toHaveLength(1);
});

test('a sentinel that missed a failover is not believed, and the master outlasts all sentinels', async () => {
  const lab = new Lab();
  const [old, next] = await Promise.all([redisServer(lab), redisServer(lab)]);
  const [stale, fresh] = [
    await sentinel(lab, old.port),
    await sentinel(lab, next.port, ['sentinel config-epoch main 3']),
  ];
  const link = linkTo(lab, urlOf(stale, fresh));
  await link.open();
  await until(async () => (await portOf(link)) === next.port);
  for (const [index, each] of [fresh, stale].entries()) {
    await each.stop();
    await until(() => link.logged(/Sentinel cannot be reached/).length > index);
    expect(await portOf(link)).toBe(next.port);
  }
  expect(await link.connect({}).config('GET', 'port')).toEqual(['port', `${next.port}`]);
});

test('Redis and the sentinels have passwords of their own, and each mistake is named', async () => {
  const lab = new Lab();
  const server = await redisServer(lab, ['--requirepass', 'hush1']);
  const rights = 'user you on >hush3 +sentinel|master +sentinel|get-master-addr-by-name';
  const [own, same] = [
    await sentinel(lab, server.port, ['requirepass hush2', rights]),
    await sentinel(lab, server.port, ['requirepass hush1']),
  ];
  const at = ({ port }, rest, password = 'hush1') => `redis+sentinel://:${password}@127.0.0.1:${port}/${rest}`;
  for (const url of [
    at(own, 'main/2?sentinelPassword=hush2'),
    at(own, 'main?sentinelUsername=you&sentinelPassword=hush3'),
    at(same, 'main'),
  ]) {
    const link = linkTo(lab, url);
    await link.open();
    expect([await portOf(link), link.whyNotReady]).toEqual([server.port, undefined]);
  }
  for (const [url, cause] of [
    [at(own, 'main'), /Sentinel refuses the password.*sentinelPassword/],
    [at(own, 'main?sentinelPassword=hush9'), /Sentinel refuses the password.*WRONGPASS/],
    [at(own, 'main?sentinelPassword=hush2', 'hush9'), /Redis refuses the password/],
    [at(same, 'mian'), /Sentinel knows no master named "mian"/],
    [at(same, 'main/16'), /no database 16/],
    [at(server, 'main'), /is no sentinel/],
    [`redis://:hush1@127.0.0.1:${same.port}`, /is a sentinel.*redis\+sentinel/],
  ]) {
    const link = linkTo(lab, url);
    const message = await link.open().catch((error) => error.message);
    expect(message).toMatch(cause);
    expect(message + link.lines.join()).not.toMatch(/hush/);
  }
});
