import { expect, test } from 'vitest';
import { makerDevice } from '../support/maker.js';

const EOS = { 'sysObjectID.0': '1.3.6.1.4.1.30065.1.1' };
const sensor = (row, descr, type, scale, precision, value) => ({
  [`entPhysicalDescr.${row}`]: descr,
  [`entPhySensorType.${row}`]: type,
  [`entPhySensorScale.${row}`]: scale,
  [`entPhySensorPrecision.${row}`]: precision,
  [`entPhySensorValue.${row}`]: value,
  [`entPhySensorOperStatus.${row}`]: 'ok',
});
const optic = (port, sent, received) => ({
  ...sensor(port * 10, `DOM TX Power Sensor for Ethernet${port}`, 'watts', 'milli', 4, sent),
  ...sensor(port * 10 + 1, `DOM RX Power Sensor for Ethernet${port}`, 'watts', 'milli', 4, received),
  [`aristaEntSensorThresholdLowCritical.${port * 10 + 1}`]: 1000,
});

test('a chip is judged by its own limit', async () => {
  const { alarms, put } = await makerDevice('arista', {
    ...EOS,
    ...sensor(1, 'Chip', 'celsius', 'units', 1, 900),
    'aristaEntSensorThresholdHighWarning.1': 1000,
  });
  expect(alarms).toEqual([]);
  expect(await put({ 'entPhySensorValue.1': 1010 })).toEqual(['too hot: Chip: Chip is at 101 °C']);
});

test('weak light is an alarm, but not on a dark or shut port', async () => {
  const { alarms } = await makerDevice('arista', {
    ...EOS,
    ...optic(1, 5000, 100),
    ...optic(2, 5000, 1),
    ...optic(3, 1, 100),
  });
  expect(alarms).toEqual([expect.stringMatching(/^light low: .*Ethernet1 receives -20 dBm, and needs -10$/)]);
});

test('an IPv6 peer is named by its address', async () => {
  const row = '1.2.16.32.1.13.184.0.0.0.0.0.0.0.0.0.0.0.1';
  const { alarms } = await makerDevice('arista', {
    ...EOS,
    [`aristaBgp4V2PeerState.${row}`]: 'active',
    [`aristaBgp4V2PeerRemoteAs.${row}`]: 64500,
  });
  expect(alarms).toEqual([expect.stringContaining('with 2001:db8::1 (AS 64500) is down')]);
});

test('a supply that is out of service is an alarm', async () => {
  const { alarms } = await makerDevice('arista', {
    'sysObjectID.0': '1.3.6.1.4.1.30065.1',
    'entPhysicalClass.9': 'powerSupply',
    'entPhysicalDescr.9': 'PS2',
    'entStateOper.9': 'disabled',
  });
  expect(alarms).toEqual(['part failed: PS2: PS2 has a fault: disabled']);
});
