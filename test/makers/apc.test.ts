import { expect, test } from 'vitest';
import { makerDevice } from '../support/maker.js';

const apc = (values) => makerDevice('apc', { 'sysObjectID.0': '1.3.6.1.4.1.318.1.3.27', ...values });
const rulesOf = (alarms) => alarms.map((alarm) => alarm.split(':')[0]);

test('a UPS on battery is one alarm though two MIBs show it, and a self-test is none', async () => {
  const { alarms, put } = await apc({
    'upsBasicOutputStatus.0': 'onBattery',
    'upsOutputSource.0': 'battery',
    'upsAdvTestDiagnosticsResults.0': 'testInProgress',
    'upsAdvBatteryRunTimeRemaining.0': 75_000,
  });
  expect(alarms).toEqual([]);
  expect(await put({ 'upsAdvTestDiagnosticsResults.0': 'ok' })).toEqual([
    expect.stringContaining('the UPS is on battery, with 12 minutes left'),
  ]);
  expect(rulesOf(await put({ 'upsAdvBatteryRunTimeRemaining.0': 9000 }))).toEqual([
    'ups battery low',
    'ups on battery',
  ]);
  expect(await put({ 'upsBasicOutputStatus.0': 'onLine' })).toEqual([]);
});

test('a probe is judged in °C against its own limit, and a missing sensor is not', async () => {
  const { alarms, put } = await apc({
    'upsAdvBatteryTemperature.0': 255,
    'memSensorsStatusSysTempUnits.0': 'fahrenheit',
    'memSensorsStatusSensorName.0.1': 'Aisle',
    'memSensorsTemperature.0.1': 86,
    'memSensorsTempMaxThresh.0.1': 95,
  });
  expect(alarms).toEqual([]);
  expect(await put({ 'memSensorsTemperature.0.1': 104 })).toEqual(['too hot: Aisle: Aisle is at 40 °C']);
});

test('a transfer switch that loses a source is told, and one that never had two is not', async () => {
  const { alarms, put } = await apc({
    'atsStatusRedundancyState.0': 'atsRedundancyLost',
    'atsStatusHardwareStatus.0': 'ok',
  });
  expect(alarms).toEqual([]);
  await put({ 'atsStatusRedundancyState.0': 'atsFullyRedundant' });
  expect(await put({ 'atsStatusRedundancyState.0': 'atsRedundancyLost' })).toEqual([
    expect.stringContaining('transfer switch input has a fault: it has only one source'),
  ]);
});

test('a UPS that gives only the load of each phase is judged by the busiest', async () => {
  const { alarms } = await apc({
    'upsBasicOutputStatus.0': 'onLine',
    'upsPhaseOutputPercentLoad.1.1': 40,
    'upsPhaseOutputPercentLoad.1.2': 97,
  });
  expect(alarms).toEqual([expect.stringContaining('the UPS carries 97%')]);
});
