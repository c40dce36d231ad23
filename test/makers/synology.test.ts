import { expect, test } from 'vitest';
import { makerDevice } from '../support/maker.js';

test('a DiskStation raises a degraded volume, but no unused drive', async () => {
  const { alarms, put } = await makerDevice('synology', {
    'sysObjectID.0': '1.3.6.1.4.1.8072.3.2.10',
    'systemStatus.0': 1,
    'diskStatus.0': 3,
    'SYNOLOGY-RAID-MIB::raidStatus.0': 1,
    'raidName.0': 'Volume 1',
  });
  expect(alarms).toEqual([]);
  expect(await put({ 'SYNOLOGY-RAID-MIB::raidStatus.0': 11 })).toEqual([
    'part failed: Volume 1: Volume 1 has a fault: degraded',
  ]);
});
