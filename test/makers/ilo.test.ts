import { expect, test } from 'vitest';
import { makerDevice } from '../support/maker.js';

test('an iLO says why a supply failed, and passes over an empty bay', async () => {
  const { alarms, put } = await makerDevice('ilo', {
    'sysObjectID.0': '1.3.6.1.4.1.232.9.4.11',
    'cpqHeFltTolPowerSupplyCondition.0.1': 'ok',
    'cpqHeFltTolPowerSupplyCondition.0.2': 'failed',
    'cpqHeFltTolPowerSupplyPresent.0.2': 'absent',
  });
  expect(alarms).toEqual([]);
  expect(
    await put({ 'cpqHeFltTolPowerSupplyCondition.0.1': 'failed', 'cpqHeFltTolPowerSupplyStatus.0.1': 'noPowerInput' }),
  ).toEqual(['part failed: power supply 1: power supply 1 has a fault: noPowerInput']);
});
