import { expect, test } from 'vitest';
import { bitsOf, CREATE_AND_GO, DESTROY, owned, Rig, TRUE } from '../support/rig.js';

const S = owned('s');
const ALWAYS = {
  schedWeekDay: '\xff',
  schedMonth: '\xff\xff',
  schedDay: '\xff'.repeat(4),
  schedHour: '\xff'.repeat(3),
  schedMinute: '\xff'.repeat(8),
};

async function scheduled(columns) {
  const rig = await Rig.with([{ 'ifAdminStatus.1': 1 }]);
  await rig.set(S, {
    schedContextName: 'dev1',
    schedVariable: 'ifAdminStatus.1',
    schedValue: 2,
    schedAdminStatus: 1,
    schedRowStatus: CREATE_AND_GO,
    ...columns,
  });
  return rig;
}

test('a period is never early, ignores the wall clock, and is counted afresh when it is edited', async () => {
  const rig = await scheduled({ schedInterval: 10 });
  rig.clock.stepWall(3_600_000);
  await rig.clock.advance(9999);
  expect(rig.device.written).toEqual([]);
  await rig.set(S, { schedValue: 3 });
  await rig.clock.advance(1);
  await rig.set(S, { schedInterval: 2 ** 32 - 1 });
  await rig.clock.jump((2 ** 32 - 3) * 1000);
  await rig.seconds(1);
  expect(rig.device.written).toEqual([['ifAdminStatus.1', 3]]);
  await rig.seconds(1);
  expect(await rig.get(`schedTriggers.${S}`)).toBe(2);
});

test('a one-shot stays finished across a restart, until it is enabled again', async () => {
  const rig = await scheduled({ ...ALWAYS, schedType: 3, schedStorageType: 3 });
  await rig.seconds(200);
  await rig.start();
  await rig.seconds(200);
  expect([rig.device.written.length, await rig.get(`schedOperStatus.${S}`)]).toEqual([1, 3]);
  await rig.set(S, { schedAdminStatus: 1 });
  await rig.seconds(200);
  expect(rig.device.written).toHaveLength(2);
});

test('an enabled schedule cannot be destroyed, and by default is not stored', async () => {
  const rig = await scheduled({ schedInterval: 1 });
  expect((await rig.trySet(S, { schedRowStatus: DESTROY })).error).toBe('inconsistentValue');
  await rig.start();
  expect(await rig.walk('schedRowStatus')).toEqual({});
});

test.each([
  ['dev1', 17],
  ['nowhere', 5],
])('a failure in the context %s is recorded and notified', async (schedContextName, status) => {
  const rig = await scheduled({ schedInterval: 1, schedContextName, schedVariable: 'ifMtu.1' });
  await rig.seconds(2);
  expect(await rig.get(`schedFailures.${S}`)).toBe(2);
  expect(rig.of('1.3.6.1.2.1.63.2.0.1')).toMatchObject([
    { schedLastFailure: status },
    { schedLastFailed: await rig.get('schedLocalTime.0') },
  ]);
});

test('wildcarded contexts range over the targets, and the SET follows to the one that fired', async () => {
  const rig = await Rig.with([
    { 'ifMtu.1': 0, 'ifAdminStatus.1': 1 },
    { 'ifMtu.1': 9, 'ifAdminStatus.1': 1 },
  ]);
  await rig.setEvent('shut', {
    mteEventSetObject: 'ifAdminStatus.1',
    mteEventSetValue: 2,
    mteEventSetContextNameWildcard: TRUE,
  });
  await rig.trigger('t', {
    mteTriggerTest: bitsOf(1),
    mteTriggerTargetTag: '',
    mteTriggerContextNameWildcard: TRUE,
    mteTriggerValueID: 'ifMtu.1',
    mteTriggerBooleanEvent: 'shut',
  });
  await rig.seconds(2);
  expect([rig.devices.dev1.written, rig.devices.dev2.written, await rig.get('mteTriggerFailures.0')]).toEqual([
    [],
    [['ifAdminStatus.1', 2]],
    0,
  ]);
});
