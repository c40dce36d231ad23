import { expect, test } from 'vitest';
import { makerDevice } from '../support/maker.js';

test.each([
  { 'sysObjectID.0': '1.3.6.1.4.1.9.6.1.94.24.5' },
  { 'sysObjectID.0': '1.3.6.1.4.1.9.1.3226', 'sysDescr.0': 'Catalyst 1300 Series Managed Switch' },
])('faults are raised, but not an empty bay or a load that was not measured: %o', async (identity) => {
  const { alarms, put } = await makerDevice('cisco-sb', {
    ...identity,
    'rlCpuUtilDuringLast5Minutes.0': 101,
    'rlEnvMonFanStatusDescr.1': 'fan1',
    'rlEnvMonFanState.1': 'normal',
    'rlEnvMonSupplyState.2': 'notPresent',
    'ifName.3': 'te1/0/3',
    'rlPhyTestGetResult.3.5': 40,
    'rlPhyTestGetResult.3.7': 100,
  });
  expect(alarms).toEqual([]);
  expect(await put({ 'rlEnvMonFanState.1': 'notFunctioning', 'rlPhyTestGetResult.3.5': 90 })).toEqual([
    'part failed: fan1: fan1 has a fault: notFunctioning',
    'too hot: te1/0/3: te1/0/3 is at 90 °C',
  ]);
});
