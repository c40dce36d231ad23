import { expect, test } from 'vitest';
import { makerDevice } from '../support/maker.js';

const CUMULUS = { 'sysObjectID.0': '1.3.6.1.4.1.40310' };

test('a supply that takes its fan with it is one alarm', async () => {
  const { alarms, put } = await makerDevice('cumulus', {
    ...CUMULUS,
    'entPhysicalName.100000001': 'Temp1',
    'entPhySensorOperStatus.100000001': 'ok',
    'entPhysicalName.100011001': 'PSU1Fan1',
    'entPhySensorOperStatus.100011001': 'ok',
    'entPhysicalName.110000001': 'PSU1',
    'entPhySensorOperStatus.110000001': 'ok',
    'entPhysicalName.110000002': 'PSU2',
    'entPhySensorOperStatus.110000002': 'unavailable',
  });
  expect(alarms).toEqual([]);
  expect(
    await put({
      'entPhySensorOperStatus.100011001': 'nonoperational',
      'entPhySensorOperStatus.110000001': 'nonoperational',
    }),
  ).toEqual(['part failed: PSU1: PSU1 has a fault: nonoperational']);
});

test('an unnumbered peer is named by its port', async () => {
  const column = (name) => `CUMULUS-BGPVRF-MIB::bgpPeer${name}.254.0.0.0.0.7`;
  const { alarms } = await makerDevice('cumulus', {
    ...CUMULUS,
    [column('State')]: 'idle',
    [column('IdType')]: 0,
    [column('Iface')]: 'swp5',
    [column('RemoteAs')]: 64500,
  });
  expect(alarms).toEqual([expect.stringContaining('with swp5 (AS 64500) is down')]);
});
