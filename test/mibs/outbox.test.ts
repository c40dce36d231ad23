import { expect, test } from 'vitest';
import { Rig } from '../support/rig.js';

test.each([
  [
    'reload',
    async (rig, lines) => rig.core.reload(await rig.configFrom(lines)),
    expect.stringContaining('127.0.0.1:10'),
  ],
  ['restart', (rig, lines) => rig.start(lines), undefined],
])('a %s that points an informsink elsewhere warns before it drops what waits', async (_, change, address) => {
  const rig = new Rig();
  rig.receiverAway = true;
  await rig.start(['informsink 127.0.0.1:10']);
  await change(rig, ['informsink 127.0.0.1:11']);
  await rig.seconds(20);
  const [warning, ...later] = rig.logged.filter(({ msg }) => msg.includes('dropped'));
  expect([warning.msg, warning.waiting, warning.address]).toEqual([expect.stringMatching(/will be/), 1, address]);
  expect(later.map(({ msg }) => msg)).toEqual(['a notification was dropped: its receiver was removed']);
});
