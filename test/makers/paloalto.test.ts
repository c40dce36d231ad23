import { expect, test } from 'vitest';
import { makerDevice } from '../support/maker.js';

test('a busy data plane is not hidden by an idle management plane', async () => {
  const { alarms } = await makerDevice('paloalto', {
    'sysObjectID.0': '1.3.6.1.4.1.25461.2.3.1',
    'hrDeviceDescr.1': 'Management Processor',
    'hrProcessorLoad.1': 3,
    'hrDeviceDescr.2': 'Data Processor',
    'hrProcessorLoad.2': 99,
    'hrStorageDescr.20': 'Management Memory',
    'hrStorageSize.20': 100,
    'hrStorageUsed.20': 99,
    'hrStorageDescr.1011': 'Packet Buffers',
    'hrStorageSize.1011': 100,
    'hrStorageUsed.1011': 99,
  });
  expect(alarms).toEqual([
    expect.stringMatching(/^cpu busy: Data Processor:/),
    expect.stringMatching(/^memory full: Packet Buffers:/),
  ]);
});

test('a supply that is out of service is an alarm', async () => {
  const { alarms } = await makerDevice('paloalto', {
    'sysObjectID.0': '1.3.6.1.4.1.25461.1',
    'entPhysicalClass.9': 'powerSupply',
    'entPhysicalDescr.9': 'PS2',
    'entStateOper.9': 'disabled',
  });
  expect(alarms).toEqual(['part failed: PS2: PS2 has a fault: disabled']);
});
