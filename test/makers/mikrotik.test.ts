import { expect, test } from 'vitest';
import { makerDevice } from '../support/maker.js';

const router = { 'sysObjectID.0': '1.3.6.1.4.1.14988.1' };

test('a fault that both a gauge and an older object show is one alarm', async () => {
  const { alarms } = await makerDevice('mikrotik', {
    ...router,
    'mtxrGaugeName.1': 'psu1-state',
    'mtxrGaugeUnit.1': 'status',
    'mtxrGaugeValue.1': 1,
    'mtxrGaugeName.2': 'temperature',
    'mtxrGaugeUnit.2': 'celsius',
    'mtxrGaugeValue.2': 90,
    'mtxrHlPowerSupplyState.0': 0,
    'mtxrHlTemperature.0': 900,
  });
  expect(alarms).toEqual([
    'part failed: psu1-state: psu1-state has a fault: failed',
    'too hot: temperature: temperature is at 90 °C',
  ]);
});

test('without gauges, degrees come in tenths, and a backup supply must have been seen sound', async () => {
  const backup = 'mtxrHlBackupPowerSupplyState.0';
  const { alarms, put } = await makerDevice('mikrotik', { ...router, 'mtxrHlTemperature.0': 450, [backup]: 0 });
  expect(alarms).toEqual([]);
  await put({ [backup]: 1 });
  expect(await put({ [backup]: 0 })).toEqual([
    'part failed: the backup power supply: the backup power supply has a fault: failed',
  ]);
});
