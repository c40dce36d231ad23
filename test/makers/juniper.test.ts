import { expect, test } from 'vitest';
import { makerDevice } from '../support/maker.js';

const junos = (values) => makerDevice('juniper', { 'sysObjectID.0': '1.3.6.1.4.1.2636.1.1.1.2.1', ...values });
const row = (index, columns) =>
  Object.fromEntries(Object.entries(columns).map(([name, value]) => [`${name}.${index}`, value]));

test('a failed supply is one alarm, and an empty bay, a standby and a stopped card are none', async () => {
  const { alarms, put } = await junos({
    ...row('2.1.0.0', { jnxFruName: 'PEM 0', jnxFruState: 'online', jnxOperatingState: 'running' }),
    ...row('2.2.0.0', { jnxFruName: 'PEM 1', jnxFruState: 'empty', jnxOperatingState: 'down' }),
    ...row('7.1.0.0', { jnxFruName: 'FPC 0', jnxFruState: 'offline', jnxFruOfflineReason: 'configPowerOff' }),
    ...row('9.2.0.0', { jnxFruName: 'RE 1', jnxFruState: 'standby' }),
    'jnxRedAlarmState.0': 'off',
  });
  expect(alarms).toEqual([]);
  const failed = await put({ 'jnxOperatingState.2.1.0.0': 'down', 'jnxRedAlarmState.0': 'on' });
  expect(failed).toEqual(['part failed: PEM 0: PEM 0 has a fault: down']);
  expect(await put({ 'jnxOperatingState.2.1.0.0': 'running' })).toEqual([expect.stringContaining('a major alarm')]);
});

test.each([
  { jnxOperatingDescr: 'Fan 1', jnxOperatingState: 'down' },
  { jnxFruName: 'Fan 1', jnxFruState: 'offline' },
])('either table alone shows a failure', async (columns) => {
  expect((await junos(row('4.1.0.0', columns))).alarms).toEqual([expect.stringContaining('Fan 1 has a fault')]);
});

test('the processor of a fixed switch counts once', async () => {
  const load = { jnxOperatingCPU: 97, jnxOperatingBuffer: 95, jnxOperatingMemory: 512 };
  const { alarms } = await junos({
    ...row('7.1.0.0', { jnxOperatingDescr: 'FPC: EX1', ...load }),
    ...row('9.1.0.0', { jnxOperatingDescr: 'RE 0', jnxOperatingTemp: 88, ...load }),
  });
  expect(alarms.map((alarm) => alarm.split(': ', 2).join(' '))).toEqual([
    'cpu busy RE 0',
    'memory full RE 0',
    'too hot RE 0',
  ]);
});

test('weak light is an alarm, and none at all is not', async () => {
  const optic = (index, power) =>
    row(index, {
      ifName: `xe-${index}`,
      jnxDomCurrentRxLaserPower: power,
      jnxDomCurrentRxLaserPowerLowAlarmThreshold: -1800,
    });
  const { alarms } = await junos({ ...optic(1, -2150), ...optic(2, -4000), ...optic(3, -300) });
  expect(alarms).toEqual(['light low: xe-1: xe-1 receives -21.5 dBm, and needs -18']);
});
