import { describe, expect, test } from 'vitest';
import { MAX_AGE_MS } from '../../src/delivery/outbox.js';
import { bitsOf, FALSE, mte, Rig, TRUE } from '../support/rig.js';

const WILD = { mteTriggerValueIDWildcard: TRUE };

describe('actions', () => {
  test('payload comes in the order trigger, test, event, less what is missing', async () => {
    const rig = await Rig.with([{ 'ifMtu.7': 9, 'ifDescr.7': 'uplink', 'ifSpeed.7': 1, 'ifSpeed.1': 2 }]);
    await rig.payload('trigger', 10, 'ifSpeed');
    await rig.payload('trigger', 9, 'ifDescr');
    await rig.payload('test', 1, 'ifInOctets');
    await rig.payload('test', 2, 'ifSpeed.1', FALSE);
    await rig.payload('event', 1, 'mteHotValue', FALSE);
    await rig.event('own', 'linkDown', {
      mteEventNotificationObjectsOwner: 'ops',
      mteEventNotificationObjects: 'event',
    });
    await rig.trigger('t', {
      mteTriggerValueID: 'ifMtu',
      ...WILD,
      mteTriggerObjects: 'trigger',
      mteTriggerBooleanObjects: 'test',
      mteTriggerBooleanEvent: 'own',
    });
    await rig.seconds(1);
    expect(rig.of('linkDown')).toMatchObject([
      {
        names: ['ifDescr.7', 'ifSpeed.7', 'ifSpeed.1', 'mteHotValue.0', 'mteHotTargetName.0', '1.3.6.1.6.3.18.1.3.0'],
        mteHotValue: 9,
      },
    ]);
  });

  test.each([
    ['lab', 'lab', TRUE, [[['ifAdminStatus.2', 2]], []]],
    ['dev1', 'dev2', TRUE, [[], [['ifAdminStatus.2', 2]]]],
    ['dev1', 'lab', FALSE, [[['ifAdminStatus.2', 2]], [['ifAdminStatus.2', 2]]]],
  ])('a trigger on %s sets on %s', async (from, to, wildcard, expected) => {
    const rig = await Rig.with([{ 'ifMtu.2': 9, 'ifAdminStatus.2': 1 }, { 'ifAdminStatus.2': 1 }]);
    const mteEventSetObject = wildcard === TRUE ? 'ifAdminStatus' : 'ifAdminStatus.2';
    await rig.setEvent('shut', {
      mteEventSetObject,
      mteEventSetObjectWildcard: wildcard,
      mteEventSetValue: 2,
      mteEventSetTargetTag: to,
    });
    await rig.trigger('t', {
      mteTriggerTargetTag: from,
      mteTriggerValueID: 'ifMtu',
      ...WILD,
      mteTriggerBooleanEvent: 'shut',
    });
    await rig.seconds(2);
    expect(Object.values(rig.devices).map(({ written }) => written)).toEqual(expected);
  });

  test('a SET with no tag goes through the agent’s own transaction', async () => {
    const rig = await Rig.with([{ 'ifMtu.1': 9 }]);
    await rig.setEvent('off', { mteEventSetObject: `mteTriggerEnabled.${mte('t')}`, mteEventSetValue: FALSE });
    await rig.trigger('t', { mteTriggerValueID: 'ifMtu.1', mteTriggerBooleanEvent: 'off' });
    await rig.seconds(3);
    expect([await rig.get(`mteTriggerEnabled.${mte('t')}`), rig.device.tasks.length]).toEqual([FALSE, 1]);
  });

  test('failed SETs are all counted, and notified once', async () => {
    const rig = await Rig.with([{}], ['failureNotifications yes']);
    await rig.setEvent('bad', { mteEventSetObject: 'ifSpeed.1', mteEventSetTargetTag: 'lab' });
    await rig.trigger('t', { mteTriggerValueID: 'ifMtu.1', mteTriggerBooleanEvent: 'bad' });
    await rig.play('ifMtu.1', [1, 0, 1]);
    expect(await rig.get('mteEventFailures.0')).toBe(2);
    expect(rig.of('mte')).toMatchObject([{ name: 'mteEventSetFailure', mteFailedReason: 17, mteHotOID: 'ifSpeed.1' }]);
  });

  test('a missing event is a failure, and a disabled one is none', async () => {
    const rig = await Rig.with([{ 'ifMtu.1': 9 }]);
    await rig.event('off', 'linkUp', { mteEventEnabled: FALSE });
    await rig.trigger('a', { mteTriggerValueID: 'ifMtu.1', mteTriggerBooleanEvent: 'off' });
    await rig.trigger('b', { mteTriggerValueID: 'ifMtu.1', mteTriggerBooleanEvent: 'none' });
    await rig.seconds(2);
    expect([rig.of('linkUp'), await rig.get('mteEventFailures.0')]).toEqual([[], 1]);
  });
});

describe('durability', () => {
  test('flags and notification share a commit, and a steady value writes nothing', async () => {
    const rig = await Rig.with([{ 'ifSpeed.1': 50 }]);
    await rig.thresholdAlarm('ifSpeed.1');
    await rig.seconds(1);
    rig.store.commits = [];
    await rig.play('ifSpeed.1', [60, 90, 70, 95]);
    expect(rig.store.commits.map((writes) => writes.map(({ space }) => space))).toEqual([
      ['alarms', 'alarms', 'outbox', 'log'],
      ['outbox'],
    ]);
  });

  test('a restart repeats no standing alarm, and catches up on what changed meanwhile', async () => {
    const rig = await Rig.with([{ 'ifSpeed.1': 90, 'ifSpeed.2': 50, 'ifMtu.1': 1, 'ifMtu.2': 1, 'ifMtu.3': 1 }]);
    await rig.thresholdAlarm('ifSpeed', { ...WILD, mteTriggerThresholdStartup: 1 });
    await rig.existenceAlarm('ifMtu', bitsOf(1, 2), '', WILD);
    await rig.seconds(1);
    rig.device.put({ 'ifSpeed.2': 10, 'ifMtu.1': null, 'ifMtu.2': 7 });
    await rig.start();
    await rig.seconds(3);
    expect(rig.fired.toSorted()).toEqual(['Falling 10', 'Fired 0', 'Fired 7', 'Rising 90']);
  });

  test('informs outlast an absent receiver and a restart, and keep their order', async () => {
    const rig = await Rig.with([{}]);
    rig.receiverAway = true;
    await rig.thresholdAlarm('ifSpeed.1');
    await rig.play('ifSpeed.1', [90, 10, 91, 11]);
    await rig.start();
    await rig.seconds(70);
    rig.receiverAway = false;
    await rig.seconds(20);
    expect(rig.fired).toEqual(['Rising 90', 'Falling 10', 'Rising 91', 'Falling 11']);
    expect([await rig.get('dismandOutboxSize.0'), (await rig.store.read('outbox')).size]).toEqual([0, 0]);
  });

  test('an inform past its age is dropped and counted', async () => {
    const rig = await Rig.with();
    rig.receiverAway = true;
    await rig.start();
    await rig.clock.jump(MAX_AGE_MS + 1);
    await rig.seconds(2);
    expect([await rig.get('dismandOutboxSize.0'), await rig.get('dismandOutboxDrops.0')]).toEqual([0, 1]);
  });

  test('a step of the wall clock ages no inform and no log entry, and brings no reminder', async () => {
    const rig = await Rig.with([{ 'ifMtu.1': 0 }], ['monitor -T lab -r 1 --remind 600 m ifMtu > 0']);
    rig.receiverAway = true;
    await rig.play('ifMtu.1', [0, 1]);
    rig.clock.stepWall(400 * MAX_AGE_MS);
    await rig.seconds(120);
    rig.receiverAway = false;
    await rig.seconds(20);
    expect(rig.fired).toEqual(['Fired 1']);
    expect(Object.values(await rig.walk('nlmLogNotificationID'))).toEqual([
      'coldStart',
      'mteTriggerFired',
      'dismandAlarmRaised',
      'dismandAlarmEnded',
    ]);
  });

  test('a full disk holds back no alarm, and the flags are stored once there is room', async () => {
    const rig = await Rig.with([{}]);
    await rig.thresholdAlarm('ifSpeed.1');
    rig.store.failing = true;
    await rig.play('ifSpeed.1', [10, 90]);
    rig.store.failing = false;
    await rig.seconds(2);
    await rig.start();
    await rig.seconds(2);
    expect(rig.fired).toEqual(['Falling 10', 'Rising 90']);
  });
});
