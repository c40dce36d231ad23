import { expect, test } from 'vitest';
import { makerDevice } from '../support/maker.js';

const campus = { 'sysObjectID.0': '1.3.6.1.4.1.2011.2.23.1' };
const optic = { 'entPhysicalName.14': 'XGE0/0/1', 'hwEntityOpticalRxLowThreshold.14': -1800 };

test('a failed fan is one alarm, and an empty bay or a sleeping supply is none', async () => {
  const { alarms, put } = await makerDevice('huawei', {
    ...campus,
    'entPhysicalName.7': 'FAN Card 0/FAN1',
    'entPhysicalClass.7': 'module',
    'hwEntityOperStatus.7': 'enabled',
    'hwEntityFanDesc.0.1': 'FAN1',
    'hwEntityFanState.0.1': 'normal',
    'hwEntityFanPresent.0.2': 'absent',
    'hwEntityFanState.0.2': 'abnormal',
    'hwEntityPwrState.0.1': 'sleep',
  });
  expect(alarms).toEqual([]);
  expect(await put({ 'hwEntityFanState.0.1': 'abnormal', 'hwEntityOperStatus.7': 'disabled' })).toEqual([
    'part failed: FAN1: FAN1 has a fault: abnormal',
  ]);
});

test('a board is too hot above its own limit', async () => {
  const { alarms } = await makerDevice('huawei', {
    ...campus,
    'entPhysicalName.9': 'MPU',
    'hwEntityTemperature.9': 60,
    'hwEntityTemperatureThreshold.9': 55,
  });
  expect(alarms).toEqual(['too hot: MPU: MPU is at 60 °C']);
});

test('a campus switch gives light in microwatts, and a dark optic is no alarm', async () => {
  const { alarms, put } = await makerDevice('huawei', { ...campus, ...optic, 'hwEntityOpticalRxPower.14': 10 });
  expect(alarms).toEqual(['light low: XGE0/0/1: XGE0/0/1 receives -20 dBm, and needs -18']);
  expect(await put({ 'hwEntityOpticalRxPower.14': 0 })).toEqual([]);
});

test('other devices give light in hundredths of a dBm', async () => {
  const { alarms, put } = await makerDevice('huawei', {
    'sysObjectID.0': '1.3.6.1.4.1.2011.2.239.1',
    ...optic,
    'hwEntityOpticalRxPower.14': 10,
  });
  expect(alarms).toEqual([]);
  expect(await put({ 'hwEntityOpticalRxPower.14': -1900 })).toHaveLength(1);
});

test('a session with two address families is one alarm, and a stopped one is none', async () => {
  const ipv6 = '0.2.1.2.16.32.1.13.184.0.0.0.0.0.0.0.0.0.0.0.1';
  const { alarms } = await makerDevice('huawei', {
    ...campus,
    'hwBgpPeerState.0.1.1.1.4.192.0.2.1': 'idle',
    'hwBgpPeerState.0.1.128.1.4.192.0.2.1': 'idle',
    'hwBgpPeerState.0.1.1.1.4.192.0.2.2': 'idle',
    'hwBgpPeerAdminStatus.0.1.1.1.4.192.0.2.2': 'stop',
    [`hwBgpPeerState.${ipv6}`]: 'active',
  });
  expect(alarms.map((alarm) => alarm.split(': ')[1])).toEqual(['192.0.2.1', '2001:db8::1']);
});
