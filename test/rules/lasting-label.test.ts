// A label that changes while its row stays the same is no name of that row.
import { expect, test } from 'vitest';
import { Rig } from '../support/rig.js';
import { reload, rename } from '../support/switch.js';

const USED = '1.3.6.1.2.1.25.2.3.1.6.1';
const rule = (...clauses) => ['alarm full', 'on lab', 'every 1', 'startup no', 'for 2', ...clauses];
const states = (rig) => rig.news.map(({ state }) => state);

test.each(['when hrStorageUsed > 20', 'value hrStorageUsed * 2\nwhen value > 40'])(
  'a label may show what is tested: %s',
  async (tests) => {
    const rig = await Rig.with([{}], rule(tests, 'label concat("disk at ", hrStorageUsed)'));
    await rig.play(USED, [1, 1, 30, 31, 32, 1, 1]);
    expect(states(rig)).toEqual(['raised', 'recovered']);
  },
);

test('a label may show the name of a target that is renamed', async () => {
  const rig = await Rig.with([{}], rule('when hrStorageUsed > 20', 'label concat(target.name, ":", hrStorageIndex)'));
  const { device } = rig;
  await rig.play(USED, [1, 1]);
  rename(rig, 'nas');
  await reload(rig);
  await rig.play(USED, [30, 30, 30], device);
  expect(rig.told).toEqual(['raised full nas nas:1']);
});
