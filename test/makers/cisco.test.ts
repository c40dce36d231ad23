import { expect, test } from 'vitest';
import { makerDevice } from '../support/maker.js';

const cisco = (values) =>
  makerDevice('cisco', { 'sysObjectID.0': '1.3.6.1.4.1.9.1.1', 'sysDescr.0': 'Cisco IOS Software', ...values });
const row = (index, columns) =>
  Object.fromEntries(Object.entries(columns).map(([name, value]) => [`${name}.${index}`, value]));
const limit = (index, entSensorThresholdSeverity, entSensorThresholdRelation, entSensorThresholdValue) =>
  row(index, { entSensorThresholdSeverity, entSensorThresholdRelation, entSensorThresholdValue });
const sensor = (
  index,
  entPhysicalName,
  entSensorType,
  entSensorValue,
  entSensorScale = 'units',
  entSensorPrecision = 1,
) => row(index, { entPhysicalName, entSensorType, entSensorValue, entSensorScale, entSensorPrecision });

test('a supply that two MIBs show is one alarm with its fan, and an empty bay is none', async () => {
  const { alarms, put } = await cisco({
    ...row(10, { entPhysicalName: 'Power Supply A', cefcFRUPowerOperStatus: 'failed' }),
    ...row(11, { entPhysicalName: 'Power Supply B', cefcFRUPowerOperStatus: 'offEnvOther' }),
    ...row(12, { entPhysicalName: 'Fan of A', entPhysicalContainedIn: 10, cefcFanTrayOperStatus: 'down' }),
    ...row(1, { ciscoEnvMonSupplyStatusDescr: 'PS A', ciscoEnvMonSupplyState: 'critical' }),
  });
  expect(alarms).toEqual(['part failed: Power Supply A: Power Supply A has a fault: failed']);
  expect(await put({ 'cefcFRUPowerOperStatus.10': 'on', 'cefcFanTrayOperStatus.12': 'up' })).toEqual([]);
});

test('a supply whose description tells its state recovers under one name', async () => {
  const supply = (word, state) =>
    row(1, { ciscoEnvMonSupplyStatusDescr: `Sw1, PS1 ${word}, RPS NotExist`, ciscoEnvMonSupplyState: state });
  const { rig, put } = await cisco({ ...supply('Normal', 'normal'), 'ciscoEnvMonSupplyState.2': 'notPresent' });
  await put(supply('Faulty', 'critical'));
  await put(supply('Normal', 'normal'));
  expect(rig.told).toEqual(['raised part failed dev1 Sw1, PS1', 'recovered part failed dev1 Sw1, PS1']);
});

test('a member that was only provisioned is no alarm, and one that is lost is', async () => {
  const { alarms, put } = await cisco({
    ...row(2000, { entPhysicalName: 'Switch 2', cswSwitchState: 'ready' }),
    ...row(3000, { entPhysicalName: 'Switch 3', cswSwitchState: 'provisioned' }),
  });
  expect(alarms).toEqual([]);
  expect(await put({ 'cswSwitchState.2000': 'provisioned' })).toEqual([
    'part failed: Switch 2: Switch 2 has a fault: provisioned',
  ]);
});

test('sensors are held against their own limits, and a dark optic is passed over', async () => {
  const { alarms } = await cisco({
    ...sensor(1, 'Inlet', 'celsius', 610),
    ...limit('1.1', 'major', 'greaterOrEqual', 600),
    ...limit('1.2', 'critical', 'greaterOrEqual', 0),
    ...sensor(2, 'Die', 'celsius', 900),
    ...limit('2.1', 'minor', 'greaterOrEqual', 850),
    ...limit('2.2', 'major', 'greaterOrEqual', 1050),
    ...sensor(3, 'Te1 Receive Power', 'dBm', -210),
    ...limit('3.1', 'critical', 'lessOrEqual', -180),
    ...sensor(4, 'Te2 Receive Power', 'dBm', -400),
    ...limit('4.1', 'critical', 'lessOrEqual', -180),
    ...sensor(5, 'power Rx 3', 'watts', 10, 'milli', 3),
    ...limit('5.1', 'major', 'lessOrEqual', 100),
  });
  expect(alarms).toEqual([
    'light low: Te1 Receive Power: Te1 Receive Power receives -21 dBm, and needs -18',
    'light low: power Rx 3: power Rx 3 receives -20 dBm, and needs -10',
    'too hot: Inlet: Inlet is at 61 °C',
  ]);
});

test('processors and their pools are watched, but not a pool that is full by design', async () => {
  const pool = (index, cempMemPoolType) => row(index, { cempMemPoolType, cempMemPoolUsed: 95, cempMemPoolFree: 5 });
  const { rig } = await cisco({
    ...row(1, { cpmCPUTotalPhysicalIndex: 7, cpmCPUTotal5minRev: 97 }),
    'entPhysicalName.7': 'RP0',
    ...pool('7.1', 'processorMemory'),
    ...pool('7.2', 'imageMemory'),
  });
  expect(rig.told.toSorted()).toEqual(['raised cpu busy dev1 RP0', 'raised memory full dev1 RP0']);
});

test('a peer is told once, over IPv4 or IPv6 or in a VRF, unless it is stopped', async () => {
  const peer = (index, cbgpPeer2AdminStatus) =>
    row(index, { cbgpPeer2State: 'idle', cbgpPeer2AdminStatus, cbgpPeer2RemoteAs: 64500 });
  const { rig } = await cisco({
    ...peer('1.4.192.0.2.1', 'start'),
    ...row('192.0.2.1', { bgpPeerState: 'idle', bgpPeerAdminStatus: 'start' }),
    ...peer('1.4.192.0.2.2', 'stop'),
    ...peer(`2.16.32.1.13.184.${'0.'.repeat(11)}1`, 'start'),
    'cbgpPeer3State.1.1.4.192.0.2.1': 'idle',
    'cbgpPeer3State.2.1.4.192.0.2.3': 'idle',
  });
  expect(rig.told.toSorted()).toEqual(
    ['192.0.2.1', '192.0.2.3', '2001:db8::1'].map((one) => `raised bgp peer down dev1 ${one}`),
  );
});

test('a module that has power and fails is one alarm, and still one when its power goes', async () => {
  const { alarms, put } = await cisco(
    row(5, { entPhysicalName: 'Slot 5', cefcFRUPowerOperStatus: 'on', cefcModuleOperStatus: 'diagFailed' }),
  );
  expect(alarms).toEqual(['part failed: Slot 5: Slot 5 has a fault: diagFailed']);
  expect(await put({ 'cefcFRUPowerOperStatus.5': 'offEnvTemp' })).toEqual([
    'part failed: Slot 5: Slot 5 has a fault: offEnvTemp',
  ]);
});
