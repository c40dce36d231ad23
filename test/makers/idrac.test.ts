import { expect, test } from 'vitest';
import { makerDevice } from '../support/maker.js';

test('an iDRAC raises a failed drive, and a probe above its own limit', async () => {
  const { alarms, put } = await makerDevice('idrac', {
    'sysObjectID.0': '1.3.6.1.4.1.674.10892.5',
    'IDRAC-MIB::physicalDiskState.1': 'online',
    'IDRAC-MIB::physicalDiskName.1': 'Disk 0',
    'IDRAC-MIB::temperatureProbeReading.1.1': 850,
    'IDRAC-MIB::temperatureProbeUpperCriticalThreshold.1.1': 900,
    'IDRAC-MIB::temperatureProbeLocationName.1.1': 'CPU1',
  });
  expect(alarms).toEqual([]);
  expect(
    await put({ 'IDRAC-MIB::physicalDiskState.1': 'failed', 'IDRAC-MIB::temperatureProbeReading.1.1': 910 }),
  ).toEqual(['part failed: Disk 0: Disk 0 has a fault: failed', 'too hot: CPU1: CPU1 is at 91 °C']);
});
