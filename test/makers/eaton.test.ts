import { expect, test } from 'vitest';
import { makerDevice } from '../support/maker.js';

const eaton = (values) => makerDevice('eaton', { 'sysObjectID.0': '1.3.6.1.4.1.534.1', ...values });
const rulesOf = (alarms) => alarms.map((alarm) => alarm.split(':')[0]);

test.each([
  ['upsOutputSource.0', 'normal', 'battery'],
  ['xupsOutputSource.0', 'highEfficiencyMode', 'battery'],
  ['upsmgOutputOnBattery.0', 'no', 'yes'],
])('%s alone tells that a UPS is on battery', async (name, mains, battery) => {
  const { alarms, put } = await eaton({ [name]: mains });
  expect(alarms).toEqual([]);
  expect(rulesOf(await put({ [name]: battery }))).toEqual(['ups on battery']);
  expect(await put({ [name]: mains })).toEqual([]);
});

test('an older card tells of a low battery in its table of alarms', async () => {
  const { alarms, put } = await eaton({ 'xupsBatCapacity.0': 15 });
  expect(alarms).toEqual([]);
  expect(rulesOf(await put({ 'xupsAlarmDescr.1': '1.3.6.1.4.1.534.1.7.4' }))).toEqual(['ups battery low']);
  expect(await put({ 'xupsAlarmDescr.1': null })).toEqual([]);
});

test('a probe that two MIBs show is one alarm, and a failed battery is a part', async () => {
  const { alarms } = await eaton({
    'xupsEnvRemoteTemp.0': 45,
    'xupsEnvRemoteTempUpperLimit.0': 40,
    'EATON-SENSOR-MIB::temperatureName.1.1': 'Rack',
    'EATON-SENSOR-MIB::temperatureValue.1.1': 450,
    'temperatureThresholdHighCritical.1.1': 400,
    'xupsBatteryFailure.0': 'yes',
  });
  expect(alarms).toEqual([
    expect.stringContaining('battery has a fault: it needs replacing'),
    'too hot: Rack: Rack is at 45 °C',
  ]);
});
