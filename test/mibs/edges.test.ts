// Rare turns on the way from a sample to a receiver, each of which could cost an alarm or make a false one.
import { expect, test } from 'vitest';
import { failedSample } from '../../src/snmp/sampling/sample.js';
import { CREATE_AND_GO, Device, implied, Rig, sized } from '../support/rig.js';

const rule = (name, when, every = 1) => [`alarm ${name}`, 'on lab', `every ${every}`, `when ${when}`];
const DOWN = rule('down', 'ifOperStatus != up');
const BURST = ['monitor -T lab -r 1 -D burst ifInOctets > 100'];
const port = (at, name, status) => ({ [`ifDescr.${at}`]: name, [`ifOperStatus.${at}`]: status });
const reload = async (rig, lines) => rig.core.reload(await rig.configFrom(lines));

test('a device that loses a silenced tag has its alarm told', async () => {
  const rig = await Rig.with([], DOWN);
  rig.devices.dev1 = new Device(rig);
  rig.device.put(port(1, 'wan', 1));
  await rig.set(implied('c'), {
    snmpCommunityName: 'x',
    snmpCommunitySecurityName: 'reader',
    snmpCommunityStatus: CREATE_AND_GO,
  });
  await rig.set(implied('v2c'), {
    snmpTargetParamsMPModel: 1,
    snmpTargetParamsSecurityModel: 2,
    snmpTargetParamsSecurityName: 'reader',
    snmpTargetParamsSecurityLevel: 1,
    snmpTargetParamsRowStatus: CREATE_AND_GO,
  });
  await rig.set(implied('dev1'), {
    snmpTargetAddrTDomain: '1.3.6.1.6.1.1',
    snmpTargetAddrTAddress: '\x7f\0\0\x01\0\x09',
    snmpTargetAddrTagList: 'lab works',
    snmpTargetAddrParams: 'v2c',
    snmpTargetAddrRowStatus: CREATE_AND_GO,
  });
  const silence = { dismandSilenceTag: 'works', dismandSilenceDuration: 3600, dismandSilenceStatus: CREATE_AND_GO };
  await rig.set(sized('works'), silence);
  await rig.play('ifOperStatus.1', [2, 2]);
  expect(rig.told).toEqual([]);
  // By a SET, since a reload looks at every quiet alarm anyway.
  await rig.set(implied('dev1'), { snmpTargetAddrTagList: 'lab' });
  await rig.seconds(2);
  expect(rig.told).toEqual(['raised down dev1 wan']);
});

test.each([
  [{ reason: 'authorizationError' }, ['withdrawn unreachable dev1', 'raised refused dev1']],
  [{ reason: 'noResponse', isAlive: true }, ['recovered unreachable dev1']],
])('a device that shows life is not unreachable, though its sample fails: %o', async (failure, after) => {
  const rig = await Rig.with([port(1, 'wan', 1)], DOWN);
  rig.device.silent = true;
  await rig.seconds(2);
  rig.device.sample = async ({ queries }) => failedSample(queries, failure);
  await rig.seconds(3);
  expect(rig.told).toEqual(['raised unreachable dev1', ...after]);
});

test('no delta spans a walk that dropped the instance', async () => {
  const rig = await Rig.with([{}], BURST);
  await rig.play('ifInOctets.1', [0, 60, null, 180, 240]);
  expect(rig.told).toEqual([]);
  await rig.play('ifInOctets.1', [360]);
  expect(rig.told).toEqual(['raised burst dev1 1']);
});

test('no delta spans a reboot during which sysUpTime could not be read', async () => {
  const rig = await Rig.with([{}], BURST);
  await rig.play('ifInOctets.1', [5000, 5010]);
  rig.device.upAtZero = undefined;
  await rig.play('ifInOctets.1', [10]);
  rig.device.setUpTime(100);
  await rig.play('ifInOctets.1', [20, 30]);
  expect(rig.told).toEqual([]);
  await rig.play('ifInOctets.1', [200]);
  expect(rig.told).toEqual(['raised burst dev1 1']);
});

test('a rule that is edited while its sample is under way raises nothing by its old limit', async () => {
  const rig = await Rig.with([{ 'ifMtu.1': 10 }], rule('big', 'ifMtu > 80', 10));
  await rig.seconds(2);
  rig.device.tasks.length = 0;
  rig.device.delayMs = 5000;
  rig.device.put({ 'ifMtu.1': 90 });
  await rig.seconds(10);
  expect([rig.device.tasks.length, rig.told]).toEqual([1, []]);
  await reload(rig, rule('big', 'ifMtu > 95', 10));
  await rig.seconds(30);
  expect(rig.told).toEqual([]);
  rig.device.put({ 'ifMtu.1': 96 });
  await rig.seconds(20);
  expect(rig.told).toEqual(['raised big dev1 1']);
});

test('a GET and a walk of one name are two questions', async () => {
  const rig = await Rig.with([{ 'ifMtu.1': 90 }]);
  await rig.booleanAlarm('ifMtu', 80, { mteTriggerValueIDWildcard: 1 });
  await rig.thresholdAlarm('ifMtu');
  await rig.seconds(2);
  expect(rig.fired).toEqual(['Fired 90']);
  expect(Object.values(await rig.walk('dismandTriggerProblem'))).toEqual([expect.stringMatching(/^noSuchName/), '']);
});

test('an alarm on a row’s presence recovers when the row goes', async () => {
  const rig = await Rig.with(
    [{}],
    [
      'notificationEvent down linkDown',
      'notificationEvent up linkUp',
      'monitor -T lab -r 1 -e down --clear up there ifMtu',
    ],
  );
  await rig.play('ifMtu.1', [null, 1500, 1500, null, null]);
  expect(rig.told).toEqual(['raised there dev1 1', 'recovered there dev1 1']);
  expect(rig.of('link').map(({ name }) => name)).toEqual(['linkDown', 'linkUp']);
});

test('two ports that swap their indexes keep their alarms', async () => {
  const rig = await Rig.with([{ ...port(1, 'wan', 2), ...port(2, 'lan', 1) }], DOWN);
  await rig.seconds(2);
  rig.device.put({ ...port(1, 'lan', 1), ...port(2, 'wan', 2) });
  await rig.seconds(3);
  expect(rig.told).toEqual(['raised down dev1 wan']);
  await rig.play('ifOperStatus.2', [1]);
  expect(rig.told).toEqual(['raised down dev1 wan', 'recovered down dev1 wan']);
});

test('an alarm that is raised while an earlier commit is failing is stored too', async () => {
  const rig = await Rig.with([port(1, 'a', 1), port(1, 'b', 1)], DOWN);
  await rig.seconds(2);
  const { commit } = rig.store;
  rig.store.commit = async () => {
    rig.store.commit = commit;
    await new Promise((resolve) => rig.clock.wake(3000, resolve));
    throw new Error('the store timed out');
  };
  await rig.play('ifOperStatus.1', [2]);
  await rig.play('ifOperStatus.1', [2, 2, 2, 2, 2], rig.devices.dev2);
  await rig.start();
  await rig.seconds(2);
  expect(rig.logged.map(({ msg }) => msg)).toContain('the store takes writes again');
  expect(rig.told).toEqual(['raised down dev1 a', 'raised down dev2 b']);
});
