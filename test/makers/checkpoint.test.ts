import { expect, test } from 'vitest';
import { makerDevice } from '../support/maker.js';

test('a supply, a fan and a volume fail, but a fan that turns at a percentage is sound', async () => {
  const { alarms } = await makerDevice('checkpoint', {
    'sysObjectID.0': '1.3.6.1.4.1.8072.3.2.10',
    'sysDescr.0': 'Linux gw 3.10.0-1cpx86_64 #1 SMP',
    'CHECKPOINT-MIB::powerSupplyIndex.2.0': 2,
    'CHECKPOINT-MIB::powerSupplyStatus.2.0': 'Down',
    'fanSpeedSensorName.1.0': 'Left',
    'fanSpeedSensorValue.1.0': '0.00',
    'fanSpeedSensorStatus.1.0': 1,
    'fanSpeedSensorName.2.0': 'Right',
    'fanSpeedSensorValue.2.0': '25.5',
    'fanSpeedSensorStatus.2.0': 1,
    'raidVolumeState.1.0': 1,
    'tempertureSensorName.1.0': 'Intake',
    'tempertureSensorValue.1.0': '85.50',
  });
  expect(alarms).toEqual([
    'part failed: Left: Left has a fault: speed out of range',
    'part failed: Power supply 2: Power supply 2 has a fault: Down',
    'part failed: RAID volume 1: RAID volume 1 has a fault: degraded',
    'too hot: Intake: Intake is at 85.5 °C',
  ]);
});
