import { expect, test } from 'vitest';
import { makerDevice } from '../support/maker.js';

test('AOS-CX: a failed fan is one alarm, and an empty bay or a chip that is hot by design is none', async () => {
  const { alarms, put } = await makerDevice('aruba', {
    'sysObjectID.0': '1.3.6.1.4.1.47196.4.1.1.1.999',
    'arubaWiredFanName.1.1.1': 'Tray-1/1/1',
    'arubaWiredFanState.1.1.1': 'ok',
    'arubaWiredFanRPM.1.1.1': 5000,
    'entPhySensorType.9': 'rpm',
    'entPhySensorOperStatus.9': 'ok',
    'entPhySensorValue.9': 5000,
    'arubaWiredPSUState.1.2': 'fault_absent',
    'arubaWiredTempSensorState.1.1.1.1': 'normal',
    'arubaWiredTempSensorTemperature.1.1.1.1': 85000,
  });
  expect(alarms).toEqual([]);
  expect(
    await put({ 'arubaWiredFanState.1.1.1': 'fault', 'arubaWiredFanRPM.1.1.1': 0, 'entPhySensorValue.9': 0 }),
  ).toEqual(['part failed: Tray-1/1/1: Tray-1/1/1 has a fault: fault']);
});

test("a controller's supply must have been seen active", async () => {
  const { alarms, put } = await makerDevice('aruba', {
    'sysObjectID.0': '1.3.6.1.4.1.14823.1.1.999',
    'sysExtPowerSupplyStatus.1': 'active',
    'sysExtPowerSupplyStatus.2': 'inactive',
  });
  expect(alarms).toEqual([]);
  expect(await put({ 'sysExtPowerSupplyStatus.1': 'inactive' })).toEqual([
    expect.stringMatching(/^part failed: .*power supply.* has a fault: inactive$/i),
  ]);
});
