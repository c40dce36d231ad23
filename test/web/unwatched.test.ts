import { expect, test } from 'vitest';
import { deviceView } from '../../src/web/device-view.js';
import { Lookout } from '../../src/web/lookout.js';
import { Rig } from '../support/rig.js';

test('a count of a column that the device lacks is not watched, unless that is its alarm', async () => {
  const state = '1.3.6.1.2.1.14.10.1.6.192.0.2.1.0';
  const none = ['alarm none', 'on lab', 'every 1', 'value count(if(ifMtu > 9000, 1))', 'when value > 0'];
  const rig = await Rig.with([{ 'ifMtu.1': 1 }, { 'ifMtu.1': 1, [state]: 8 }], ['use -T lab -r 1 ospf', ...none]);
  const lookout = new Lookout(rig.core);
  const shownOn = async (device) => {
    await deviceView(lookout, { device });
    await rig.seconds(3);
    const { rules, unwatched } = await deviceView(lookout, { device });
    return rules.rows.map(({ name }) => name).filter((name) => !unwatched.includes(name));
  };
  expect(await shownOn('dev1')).toEqual(['none']);
  expect(await shownOn('dev2')).toContain('ospf neighbour lost');
  rig.devices.dev2.put({ [state]: null });
  expect(await shownOn('dev2')).toContain('ospf neighbour lost');
});
