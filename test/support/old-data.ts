// The data that an earlier release wrote into test/fixtures, ready for today's daemon.
import { mkdirSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { gunzipSync } from 'node:zlib';
import { expect } from 'vitest';
import { until } from './lab.js';

async function onRedis(lab) {
  await lab.redis('--appendonly', 'no');
  await lab.worker();
  return ['--redis', lab.redisUrl];
}

/** Each has a name, what that release showed last, and a function that puts the data in place and gives the arguments for it. */
export function waysToOpen(format) {
  const fixture = (name) => readFileSync(`test/fixtures/format-${format}/${name}`);
  const unpack = (lab, name, folder = '.') => lab.file(`${folder}/${name}`, gunzipSync(fixture(`${name}.gz`)));
  const seen = JSON.parse(fixture('seen.json'));

  async function imported(lab, store) {
    expect(await lab.dismand('import', unpack(lab, 'export.json'), ...store)).toMatchObject({ code: 0 });
    return store;
  }

  return [
    [
      'a data folder',
      seen.folder,
      (lab) => {
        mkdirSync(`${lab.dir}/data`);
        unpack(lab, 'data.mdb', 'data');
        return [];
      },
    ],
    [
      'a Redis',
      seen.redis,
      (lab) => {
        unpack(lab, 'dump.rdb');
        return onRedis(lab);
      },
    ],
    ['an export, in a data folder', seen.folder, (lab) => imported(lab, ['--data-dir', 'data'])],
    ['an export, in Redis', seen.folder, async (lab) => imported(lab, await onRedis(lab))],
  ];
}

/** What waits for a receiver is kept for 24 hours at most, so the agent's date is an hour after the fixture was made. */
export function starter(lab, { at }, lines, store) {
  const shift = Math.round((at - Date.now()) / 1000) + 3600;
  return async () => {
    await lab.daemon?.stop('SIGTERM');
    lab.prefix = ['faketime', '-m', '-f', `${shift < 0 ? '' : '+'}${shift}`];
    await lab.start(lines, store);
    lab.prefix = [];
  };
}

/** Until each switch was asked in so many different seconds and the outbox is empty. A busy machine takes longer. */
export async function rounds(lab, switches, count) {
  for (let round = 0; round < count; round++) {
    const before = switches.map(({ requests }) => requests);
    await Promise.all([sleep(1000), until(() => switches.every(({ requests }, at) => requests > before[at]))]);
  }
  await lab.outboxHolds(0);
}
