import { expect, test } from 'vitest';
import { makerDevice } from '../support/maker.js';

const sensor = (row, name, value, alarm) => ({
  [`fgHwSensorEntName.${row}`]: name,
  [`fgHwSensorEntValue.${row}`]: value,
  [`fgHwSensorEntAlarmStatus.${row}`]: alarm,
});

test('a dead supply and a hot chip are one alarm each, and an unused socket is none', async () => {
  const { alarms, put } = await makerDevice('fortinet', {
    'sysObjectID.0': '1.3.6.1.4.1.12356.101.1.1',
    ...sensor(1, 'PS1 VIN', '230', 0),
    ...sensor(2, 'PS1 Status', '0', 0),
    ...sensor(3, 'CPU Temp', '50', 0),
    ...sensor(4, 'RPS 12V', '0', 1),
  });
  expect(alarms).toEqual([]);
  expect(
    await put({
      ...sensor(1, 'PS1 VIN', '0', 1),
      ...sensor(2, 'PS1 Status', '9', 1),
      ...sensor(3, 'CPU Temp', '99.5', 1),
    }),
  ).toEqual(['part failed: PS1 Status: PS1 Status has a fault: in alarm', 'too hot: CPU Temp: CPU Temp is at 99.5 °C']);
});

test('a supply that loses its power is an alarm, though the device sets none', async () => {
  const { alarms, put } = await makerDevice('fortinet', {
    'sysObjectID.0': '1.3.6.1.4.1.12356.101.1.1',
    ...sensor(1, 'PSU [1]', 'ON', 0),
    ...sensor(2, 'PSU [2]', 'LOST', 0),
  });
  expect(alarms).toEqual([]);
  expect(await put(sensor(2, 'PSU [2]', 'ON', 0))).toEqual([]);
  expect(await put(sensor(1, 'PSU [1]', 'LOST', 0))).toEqual(['part failed: PSU [1]: PSU [1] has a fault: no power']);
  expect(await put(sensor(1, 'PSU [1]', 'ON', 0))).toEqual([]);
});

test('a FortiAnalyzer has a load and an array', async () => {
  const { alarms } = await makerDevice('fortinet', {
    'sysObjectID.0': '1.3.6.1.4.1.12356.103.3.1',
    'fmSysCpuUsage.0': 97,
    'fmRaidState.0': 'degraded',
  });
  expect(alarms).toEqual([
    expect.stringMatching(/^cpu busy.* 97%/),
    'part failed: the RAID array: the RAID array has a fault: degraded',
  ]);
});
