import { expect, test } from 'vitest';
import { CREATE_AND_GO, owned, Rig } from '../support/rig.js';

const EVENTS = ['setEvent shut -T lab ifAdminStatus = 2', 'setEvent open -T lab ifAdminStatus = 1'];
const MONITOR = 'monitor -T lab -r 1 -e shut --clear open big ifMtu > 10';

/** The device loses its first `lost` SETs, and the target waits 2 s for each of three tries. */
async function losing(lost, lines) {
  const rig = await Rig.with([{ 'ifMtu.1': 0, 'ifMtu.2': 0 }]);
  const { configFrom } = rig;
  rig.devices = { far: rig.device };
  rig.configFrom = (more) =>
    configFrom.call({ devices: {} }, ['target far lab -v 2c -c x -t 2 -r 2 127.0.0.1:9', ...more]);
  rig.tries = [];
  rig.jobs.set = async ({ peer, bindings: [{ oid, value }] }) => {
    expect(peer.retries).toBe(0);
    if (rig.tries.push(`${rig.nameOf(oid).at(-1)}=${value}`) > lost) return {};
    await new Promise((resolve) => rig.clock.wake(peer.timeoutMs, resolve));
    return { failure: { reason: 'noResponse' } };
  };
  return rig.start(lines);
}

test.each([
  ['is retried', 2, [50], ['1=2', '1=2', '1=2'], 0],
  ['fails after the target’s retries', 9, [50], ['1=2', '1=2', '1=2'], 1],
  ['gives way to a newer one', 1, [50, 0], ['1=2', '1=1'], 0],
  ['fails with a newer one that is lost too', 9, [50, 0], ['1=2', '1=1', '1=1', '1=1'], 2],
])('a lost SET %s', async (_, lost, values, tries, failures) => {
  const rig = await losing(lost, [...EVENTS, MONITOR]);
  await rig.play('ifMtu.1', values, rig.devices.far);
  await rig.seconds(20);
  expect([rig.tries, await rig.get('mteEventFailures.0')]).toEqual([tries, failures]);
});

test('a SET of another object neither waits nor supersedes', async () => {
  const rig = await losing(1, [...EVENTS, MONITOR]);
  await rig.play('ifMtu.1', [50], rig.devices.far);
  await rig.play('ifMtu.2', [50], rig.devices.far);
  await rig.seconds(5);
  expect(rig.tries).toEqual(['1=2', '2=2', '1=2']);
});

test('a schedule supersedes an event, and on a dead device it fails without piling up', async () => {
  const rig = await losing(Number.POSITIVE_INFINITY, [...EVENTS, MONITOR]);
  await rig.play('ifMtu.1', [50], rig.devices.far);
  await rig.set(owned('s'), {
    schedInterval: 1,
    schedContextName: 'far',
    schedVariable: 'ifAdminStatus.1',
    schedValue: 1,
    schedAdminStatus: 1,
    schedRowStatus: CREATE_AND_GO,
  });
  await rig.seconds(100);
  expect(rig.tries.lastIndexOf('1=2')).toBe(0);
  expect(await rig.get(`schedFailures.${owned('s')}`)).toBeGreaterThan(80);
});

test('a SET that waits for its alarm’s payload does not undo a later firing’s', async () => {
  const rig = await Rig.with([{ 'ifMtu.1': 0, 'ifSpeed.1': 0, 'ifAdminStatus.1': 1 }, {}]);
  const set = { mteEventSetObject: 'ifAdminStatus.1', mteEventSetTargetTag: 'lab' };
  await rig.payload('g', 1, 'ifDescr');
  await rig.setEvent('shut', {
    ...set,
    mteEventSetValue: 2,
    mteEventActions: '\xc0',
    mteEventNotification: 'linkDown',
  });
  await rig.setEvent('open', { ...set, mteEventSetValue: 1 });
  await rig.trigger('a', { mteTriggerValueID: 'ifMtu.1', mteTriggerBooleanEvent: 'shut', mteTriggerObjects: 'g' });
  await rig.trigger('b', { mteTriggerValueID: 'ifSpeed.1', mteTriggerBooleanEvent: 'open' });
  rig.jobs.sample = async (task) => {
    if (task.queries.some(({ oid }) => oid === rig.oid('ifDescr')))
      await new Promise((resolve) => rig.clock.wake(5000, resolve));
    return rig.devices[task.peer.name].sample(task);
  };
  await rig.play('ifMtu.1', [0, 5]);
  await rig.play('ifSpeed.1', [5]);
  await rig.seconds(10);
  expect([rig.of('linkDown').length, rig.device.written]).toEqual([1, [['ifAdminStatus.1', 1]]]);
});
