// What happens to Redis. Each sets up its servers, and gives their `url`, a `strike(round, world)` that ends when a
// Redis takes writes again, and perhaps a `mend()` that makes ready for the next.
import { freePort, sleep, until } from '../harness.mjs';
import { RedisServer, redisCli } from './redis-server.mjs';
import { Relay } from './relay.mjs';

const urlOf = ({ port }) => `redis://127.0.0.1:${port}`;

/** With `isLeaderLate`, the standby is the first to reach what comes back. */
async function restart(redis, agents, isLeaderLate) {
  const late = isLeaderLate ? agents.serving : [];
  await redis.kill();
  await sleep(500);
  for (const agent of late) agent.kill('SIGSTOP');
  await redis.start();
  if (isLeaderLate) await sleep(1500);
  for (const agent of late) agent.kill('SIGCONT');
}

export async function nothing(stage) {
  return { url: urlOf(await RedisServer.start(stage)), strike: () => undefined };
}

export async function emptied(stage) {
  const redis = await RedisServer.start(stage);
  return {
    url: urlOf(redis),
    strike: (round, { agents }) => (round % 3 === 1 ? redis.cli('FLUSHALL') : restart(redis, agents, round % 3 === 0)),
  };
}

export async function oldSnapshot(stage) {
  const redis = await RedisServer.start(stage);
  return {
    url: urlOf(redis),
    async strike(round, { agents }) {
      // The other rounds go back to the snapshot before, which an earlier leader wrote.
      if (round % 2 === 0) await redis.cli('SAVE').then(() => sleep(1500));
      await restart(redis, agents, round % 4 === 1 || round % 4 === 2);
    },
  };
}

/** The leader hangs for so long that the standby goes on from what Redis came back with, so two states must merge. */
export async function split(stage) {
  const redis = await RedisServer.start(stage);
  return {
    url: urlOf(redis),
    mayTellTwice: true,
    async strike(round, { agents, sets, alarms }) {
      if (round % 2 === 1) await redis.cli('SAVE').then(() => sleep(1500));
      const [leader] = agents.serving;
      // The standby cannot edit rows that it lacks, and an alarm that only it knew of is owed no clear.
      sets.onlyCreates = alarms.isFrozen = true;
      leader.isPaused = leader.kill('SIGSTOP');
      await (round % 2 === 1 ? redis.kill().then(() => redis.start()) : redis.cli('FLUSHALL'));
      await sets.flows();
      await sleep(2000);
      leader.kill('SIGCONT');
      leader.isPaused = false;
      await sleep(2000);
      await until('one agent to step down', () => agents.serving.length === 1);
      await sets.flows();
      sets.onlyCreates = alarms.isFrozen = false;
    },
  };
}

export async function silentConnections(stage, random) {
  const relay = await Relay.start(stage, (await RedisServer.start(stage)).port);
  return { url: urlOf(relay), strike: (round) => relay.silence(() => round % 2 === 0 || random(2) === 0) };
}

/** The connections that are open stay with the old primary, which now refuses writes. */
export async function promotion(stage) {
  let primary = await RedisServer.start(stage);
  let replica = await RedisServer.start(stage, primary);
  const relay = await Relay.start(stage, primary.port);
  return {
    url: urlOf(relay),
    async strike() {
      const answer = await primary.cli('FAILOVER');
      if (answer !== 'OK') throw new Error(`Redis refuses to fail over: ${answer}`);
      await replica.leads();
      [primary, replica] = [replica, primary];
      relay.to = primary.port;
    },
    mend: () => replica.follows(),
  };
}

export async function sentinelFailover(stage) {
  let primary = await RedisServer.start(stage);
  let replica = await RedisServer.start(stage, primary);
  const port = await freePort();
  const config = stage.file('sentinel.conf', [
    `port ${port}`,
    'bind 127.0.0.1',
    `sentinel monitor main 127.0.0.1 ${primary.port} 1`,
    'sentinel down-after-milliseconds main 2000',
    'sentinel failover-timeout main 5000',
  ]);
  await stage.spawn('redis-server', [config, '--sentinel'], /\+slave/);
  const sentinel = (...words) => redisCli(port, 'SENTINEL', ...words);
  const isReady = async () => /^flags\nslave\n.*^master-link-status\nok$/ms.test(await sentinel('REPLICAS', 'main'));
  await until('Sentinel to know the replica', isReady);
  async function crashAheadOfReplica() {
    // With a wrong password the replica cannot catch up, so it lacks the last acknowledged writes.
    await replica.cli('CONFIG', 'SET', 'masterauth', 'wrong');
    await primary.cli('CLIENT', 'KILL', 'TYPE', 'replica');
    await sleep(700);
    await primary.kill();
    await replica.cli('CONFIG', 'SET', 'masterauth', '');
  }
  return {
    url: `redis+sentinel://127.0.0.1:${port}/main`,
    async strike(round) {
      const isCrash = round % 2 === 0;
      if (isCrash) await crashAheadOfReplica();
      else await until('Sentinel to begin', async () => (await sentinel('FAILOVER', 'main')) === 'OK');
      await replica.leads();
      [primary, replica] = [replica, primary];
      // An old primary that lives takes writes until Sentinel demotes it, and they are then thrown away.
      await (isCrash ? replica.start(primary) : replica.follows());
    },
    mend: () => until('Sentinel to know the replica', isReady),
  };
}
