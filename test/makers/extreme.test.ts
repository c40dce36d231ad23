import { expect, test } from 'vitest';
import { makerDevice } from '../support/maker.js';

const exos = (values) => makerDevice('extreme', { 'sysObjectID.0': '1.3.6.1.4.1.1916.2.1', ...values });

test('a supply without power is a fault once it has had some', async () => {
  const { alarms, put } = await exos({
    'extremePowerSupplyStatus.1': 'presentOK',
    'extremePowerSupplyEntPhysicalIndex.1': 5,
    'entPhysicalDescr.5': 'PSU-1',
    'extremePowerSupplyStatus.2': 'presentPowerOff',
    'extremePowerSupplyStatus.3': 'notPresent',
  });
  expect(alarms).toEqual([]);
  expect(await put({ 'extremePowerSupplyStatus.1': 'presentPowerOff' })).toEqual([
    'part failed: PSU-1: PSU-1 has a fault: presentPowerOff',
  ]);
});

test('the switch says when it is too hot', async () => {
  const { alarms, put } = await exos({ 'extremeCurrentTemperature.0': 85, 'extremeOverTemperatureAlarm.0': 2 });
  expect(alarms).toEqual([]);
  expect(await put({ 'extremeCurrentTemperature.0': 66, 'extremeOverTemperatureAlarm.0': 1 })).toEqual([
    expect.stringContaining('the switch is at 66 °C'),
  ]);
});

test('load, memory and fans are watched', async () => {
  const { alarms } = await exos({
    '1.3.6.1.4.1.1916.1.32.1.2.0': 99,
    'extremeMemoryMonitorSystemTotal.1': '1000',
    'extremeMemoryMonitorSystemFree.1': '40',
    'extremeFanOperational.101': 2,
    'extremeFanOperational.102': 1,
  });
  expect(alarms.map((alarm) => alarm.split(':')[0])).toEqual(['cpu busy', 'memory full', 'part failed']);
});
