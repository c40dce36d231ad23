import { expect, test } from 'vitest';
import { makerDevice } from '../support/maker.js';

const router = (values) => makerDevice('nokia', { 'sysObjectID.0': '1.3.6.1.4.1.6527.1.3.1', ...values });
const row = (index, columns) =>
  Object.fromEntries(Object.entries(columns).map(([name, value]) => [`${name}.${index}`, value]));
const part = (index, tmnxHwName, tmnxHwClass, tmnxHwOperState) =>
  row(`1.${index}`, { tmnxHwName, tmnxHwClass, tmnxHwOperState, tmnxHwAlarmState: 'alarmCleared' });

test('a failed fan is one alarm, and empty slots are none', async () => {
  const { alarms, put } = await router({
    ...part(1, 'Chassis 1', 'physChassis', 'inService'),
    ...part(2, 'Fan 1', 'fan', 'inService'),
    ...part(3, 'Slot 2', 'ioModule', 'provisioned'),
    ...part(4, 'cf1:', 'flashDiskModule', 'outOfService'),
  });
  expect(alarms).toEqual([]);
  expect(await put({ 'tmnxHwOperState.1.2': 'failed', 'tmnxHwAlarmState.1.1': 'alarmActive' })).toEqual([
    'part failed: Fan 1: Fan 1 has a fault: failed',
  ]);
});

test('a card is too hot above its own limit', async () => {
  const { alarms } = await router(row('1.1', { tmnxHwName: 'Slot 1', tmnxHwTemperature: 70, tmnxHwTempThreshold: 65 }));
  expect(alarms).toEqual(['too hot: Slot 1: Slot 1 is at 70 °C']);
});

test('light is told in dBm, and a dark optic is left out', async () => {
  const { alarms } = await router({
    'ifName.7': '1/1/1',
    ...row('1.7', { tmnxDDMRxOpticalPower: 10, tmnxDDMRxOpticalPowerLowAlarm: 100 }),
    ...row('1.8', { tmnxDDMRxOpticalPower: 1, tmnxDDMRxOpticalPowerLowAlarm: 100 }),
  });
  expect(alarms).toEqual(['light low: 1/1/1: 1/1/1 receives -30 dBm, and needs -20']);
});

test('a peer is down unless it is shut', async () => {
  const peer = (host, tBgpPeerNgShutdown) =>
    row(`1.1.4.192.0.2.${host}`, { tBgpPeerNgConnState: 'idle', tBgpPeerNgPeerAS4Byte: 64500, tBgpPeerNgShutdown });
  const { alarms } = await router({ ...peer(1, 2), ...peer(2, 1) });
  expect(alarms).toEqual([expect.stringContaining('192.0.2.1 (AS 64500) is down')]);
});
