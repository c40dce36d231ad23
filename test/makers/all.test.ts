import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { shippedFamilies } from '../../src/config/readings/shipped-readings.js';
import { parseCondition, parseReading } from '../../src/rules/language/parse-rule.js';
import { Names } from '../../src/smi/names.js';
import { makerDevice } from '../support/maker.js';

test.each(shippedFamilies())('the blocks of $id have titles of their own and no mistake', ({ id, device, blocks }) => {
  const names = new Names().forMaker(id);
  if (device) expect(parseCondition(device, new Names()).mistakes).toEqual([]);
  expect(new Set(blocks.map(({ name, title }) => `${name} ${title}`)).size).toBe(blocks.length);
  for (const { name, title, text } of blocks)
    expect([name, title, parseReading(text, names).mistakes]).toEqual([name, title, []]);
});

test('a block takes the place of the standard one with its title, where it finds something', async () => {
  const own = ['reading cpu cores', 'value ifMtu'];
  const { rig, alarms } = await makerDevice(
    'standard',
    { 'hrProcessorLoad.1': 99, 'ifMtu.1': 95, 'ifName.1': 'a' },
    own,
  );
  expect([alarms.length, rig.told]).toEqual([1, ['raised cpu busy dev1 a']]);
  const other = await makerDevice('standard', { 'hrProcessorLoad.1': 99 }, own);
  expect(other.rig.told).toEqual(['raised cpu busy dev1']);
});

test('concat makes a name of its parts as they are shown, and none where one is missing', async () => {
  const own = ['reading part', 'value if(ifMtu == 1, 1, 0)', 'label first(concat(ifType, " ", ifIndex, ifAlias), "?")'];
  const row = (at, more) => ({ [`ifMtu.${at}`]: 1, [`ifType.${at}`]: 'ppp', ...more });
  const { alarms } = await makerDevice('standard', { ...row(7, { 'ifAlias.7': ' (up)' }), ...row(8) }, own);
  expect(alarms).toEqual([
    'part failed: ?: ? has a fault: failed',
    'part failed: ppp 7 (up): ppp 7 (up) has a fault: failed',
  ]);
});

test.each(['"a fan"', 'concat("fan ", entPhysicalIndex)'])(
  'a failed part stays one alarm while a boot leaves it only %s for a name',
  async (standIn) => {
    const own = ['reading part', 'value entPhysicalParentRelPos', `label first(entPhysicalAlias, ${standIn})`];
    const { rig, put } = await makerDevice(
      'standard',
      { 'entPhysicalParentRelPos.5': 1, 'entPhysicalAlias.5': 'F1' },
      own,
    );
    rig.device.setUpTime(0);
    await put({ 'entPhysicalAlias.5': null });
    await put({ 'entPhysicalAlias.5': 'F1' });
    expect(rig.told.filter((one) => one.includes('part failed'))).toEqual(['raised part failed dev1 F1']);
  },
);

test('the manual lists the makers that are shipped', () => {
  expect(spawnSync(process.execPath, ['scripts/makers.mjs', '--check'], { encoding: 'utf8' }).stderr).toBe('');
});

test('a rule may name a maker’s object without a MIB file', async () => {
  const rule = ['alarm own', 'on lab', 'every 1', 'when jnxOperatingState == down'];
  const { rig } = await makerDevice('juniper', { 'jnxOperatingState.2.1.0.0': 'down' }, rule);
  expect(rig.told).toEqual(['raised own dev1 2.1.0.0']);
});
