// The data that an earlier release wrote into test/fixtures, ready for today's daemon.
import { mkdirSync, readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { expect } from 'vitest';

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
