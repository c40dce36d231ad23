import { expect, test } from 'vitest';
import { makerDevice } from '../support/maker.js';

const SWITCH = { 'sysObjectID.0': '1.3.6.1.4.1.11.2.3.7.11.999' };

test('a fan that two tables show is one alarm, and a supply without a cord is none', async () => {
  const { alarms, put } = await makerDevice('procurve', {
    ...SWITCH,
    'hpicfFanState.1': 'ok',
    'hpicfSensorDescr.1': 'Fan Sensor',
    'hpicfSensorStatus.1': 'good',
    'hpicfPsState.1': 'psNotPlugged',
    'hpicfPsState.2': 'psNotPresent',
  });
  expect(alarms).toEqual([]);
  expect(await put({ 'hpicfFanState.1': 'failed', 'hpicfSensorStatus.1': 'bad' })).toEqual([
    expect.stringMatching(/^part failed: .*fan.* has a fault: failed$/i),
  ]);
});

test("heat and light are judged by the switch's own limits", async () => {
  const { alarms } = await makerDevice('procurve', {
    ...SWITCH,
    'hpSystemAirName.0': 'Sys-1',
    'hpSystemAirCurrentTemp.0': '60C',
    'hpSystemAirThresholdTemp.0': '55C',
    'hpicfXcvrPortDesc.70': 'B1',
    'hpicfXcvrRxPower.70': -21000,
    'hpicfXcvrRcvPwrLoAlarm.70': 100,
    'hpicfXcvrRxPower.71': -99999999,
    'hpicfXcvrRcvPwrLoAlarm.71': 100,
  });
  expect(alarms).toEqual(['light low: B1: B1 receives -21 dBm, and needs -20', 'too hot: Sys-1: Sys-1 is at 60 °C']);
});
