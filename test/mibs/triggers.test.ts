import { describe, expect, test } from 'vitest';
import { Tag } from '../../src/snmp/value.js';
import { bitsOf, DESTROY, FALSE, mte, Rig, TRUE } from '../support/rig.js';

const WILD = { mteTriggerValueIDWildcard: TRUE };
const DELTA = { mteTriggerSampleType: 2 };
const hotOids = (rig) => rig.of('mteTriggerFired').map((note) => note.mteHotOID);

describe('tests', () => {
  test.each([
    [1, [4, 6]],
    [2, [5]],
    [3, [4]],
    [4, [4, 5]],
    [5, [6]],
    [6, [5, 6]],
  ])('boolean comparison %i with 5', async (comparison, expected) => {
    const rig = await Rig.with([{ 'ifMtu.4': 4, 'ifMtu.5': 5, 'ifMtu.6': 6 }]);
    await rig.booleanAlarm('ifMtu', 5, { ...WILD, mteTriggerBooleanComparison: comparison });
    await rig.seconds(3);
    expect(rig.fired).toEqual(expected.map((value) => `Fired ${value}`));
  });

  test('without start-up, a boolean waits for a change to true, in new instances too', async () => {
    const rig = await Rig.with([{ 'ifMtu.1': 11 }]);
    await rig.booleanAlarm('ifMtu', 10, { ...WILD, mteTriggerBooleanStartup: FALSE });
    await rig.play('ifMtu.2', [null, 12, 13, 0, 14]);
    expect(rig.fired).toEqual(['Fired 14']);
  });

  test('values are exact integers, and mteHotValue is clamped', async () => {
    const rig = await Rig.with([{ 'ifSpeed.1': 4e9 }]);
    await rig.thresholdAlarm('ifSpeed.1');
    await rig.play('ifSpeed.1', [4e9, 0]);
    expect(rig.fired).toEqual([`Rising ${2 ** 31 - 1}`, 'Falling 0']);
  });

  test('existence: changed fires on each change, of a string too', async () => {
    const rig = await Rig.with([{}]);
    await rig.existenceAlarm('ifDescr.1', bitsOf(2), bitsOf(0, 1));
    await rig.play('ifDescr.1', ['a', 'a', 'b', 'c', null, 'd']);
    expect(rig.fired).toEqual(['Fired 0', 'Fired 0']);
  });

  test.each([
    ['ifMtu.1', bitsOf(0, 1), bitsOf(0), 1],
    ['ifMtu.1', bitsOf(0, 1), bitsOf(1), 0],
    ['ifMtu.1', bitsOf(1), bitsOf(0), 0],
    ['ifMtu.2', bitsOf(0, 1), bitsOf(1), 1],
    ['ifMtu.2', bitsOf(0, 1), bitsOf(0), 0],
  ])('existence start-up on %s (%#)', async (name, existence, startup, count) => {
    const rig = await Rig.with([{ 'ifMtu.1': 1 }]);
    await rig.existenceAlarm(name, existence, startup);
    await rig.seconds(3);
    expect([rig.fired.length, await rig.get('mteTriggerFailures.0')]).toEqual([count, 0]);
  });

  test('delta thresholds see a gauge rise and fall', async () => {
    const rig = await Rig.with([{}]);
    await rig.thresholdAlarm('ifSpeed.1', {
      mteTriggerThresholdRisingEvent: '',
      mteTriggerThresholdFallingEvent: '',
      mteTriggerThresholdDeltaRising: 10,
      mteTriggerThresholdDeltaRisingEvent: 'up',
      mteTriggerThresholdDeltaFalling: -10,
      mteTriggerThresholdDeltaFallingEvent: 'down',
    });
    await rig.play('ifSpeed.1', [100, 115, 130, 131, 150, 120, 135]);
    expect(rig.fired).toEqual(['Rising 15', 'Falling -30', 'Rising 15']);
  });

  test('a NULL or an Opaque in a column is a failure that spares the other rows', async () => {
    const rig = await Rig.with(
      [{ 'ifMtu.1': { type: Tag.null, value: null }, 'ifMtu.2': { type: Tag.opaque, value: 'x' }, 'ifMtu.3': 9 }],
      ['failureNotifications yes'],
    );
    await rig.booleanAlarm('ifMtu', 5, WILD);
    await rig.seconds(3);
    expect(hotOids(rig)).toEqual(['ifMtu.3']);
    expect(rig.of('mteTriggerFailure')).toMatchObject([{ mteFailedReason: -5, mteHotOID: 'ifMtu.1' }]);
  });

  test('an edited threshold applies at once, and a newly named event hears of what stands', async () => {
    const rig = await Rig.with([{ 'ifSpeed.1': 50 }]);
    const index = await rig.thresholdAlarm('ifSpeed.1');
    await rig.seconds(1);
    await rig.set(index, { mteTriggerThresholdRising: 40 });
    await rig.seconds(1);
    await rig.set(index, { mteTriggerThresholdRising: 45 });
    await rig.seconds(1);
    await rig.set(index, { mteTriggerThresholdRisingEvent: 'down' });
    await rig.seconds(2);
    expect(rig.fired).toEqual(['Rising 50', 'Falling 50']);
  });
});

describe('deltas', () => {
  async function counting(name = 'ifInOctets.1', columns = {}, values = {}) {
    const rig = await Rig.with([values]);
    await rig.booleanAlarm(name, 50, { ...DELTA, ...columns });
    return rig;
  }

  test('a Counter32 wraps, and a Counter64 that falls starts afresh', async () => {
    const narrow = await counting();
    await narrow.play('ifInOctets.1', [2 ** 32 - 40, 60]);
    const wide = await counting('ifHCInOctets.1');
    await wide.play('ifHCInOctets.1', [2n ** 64n - 5n, 100, 110, 2n ** 60n, 2n ** 60n + 1n, 2n ** 60n + 52n]);
    expect([narrow.fired, wide.fired]).toEqual([['Fired 100'], [`Fired ${2 ** 31 - 1}`, 'Fired 51']]);
  });

  test('a reboot is a discontinuity, and the wrap of sysUpTime is none', async () => {
    const rig = await counting();
    await rig.play('ifInOctets.1', [3e9]);
    rig.device.setUpTime(0);
    await rig.play('ifInOctets.1', [5, 6]);
    rig.device.setUpTime(2 ** 32 - 60);
    await rig.play('ifInOctets.1', [7, 107]);
    expect(rig.fired).toEqual(['Fired 100']);
  });

  test('a second reboot shows even when sysUpTime has passed its old value', async () => {
    const rig = await counting('ifInOctets.1', { mteTriggerFrequency: 600 }, { 'ifInOctets.1': 9000 });
    rig.device.setUpTime(1000);
    await rig.seconds(300);
    rig.device.setUpTime(0);
    rig.device.put({ 'ifInOctets.1': 10 });
    await rig.seconds(400);
    expect([rig.device.tasks.length, rig.fired]).toEqual([2, []]);
  });

  test('a device without sysUpTime is still sampled', async () => {
    const rig = await counting();
    rig.device.upAtZero = undefined;
    await rig.play('ifInOctets.1', [0, 70]);
    expect(rig.fired).toEqual(['Fired 70']);
  });

  test('no delta spans a failed or a missed round', async () => {
    const rig = await counting();
    await rig.play('ifInOctets.1', [0]);
    rig.device.silent = true;
    await rig.play('ifInOctets.1', [40]);
    rig.device.silent = false;
    await rig.play('ifInOctets.1', [80, 120]);
    rig.device.put({ 'ifInOctets.1': 240 });
    await rig.clock.jump(2500);
    await rig.play('ifInOctets.1', [300]);
    expect([rig.fired, await rig.get('mteTriggerFailures.0')]).toEqual([['Fired 60'], 3]);
  });

  test('a wildcarded TimeStamp marks one instance, and its absence is a failure', async () => {
    const marker = {
      mteTriggerDeltaDiscontinuityID: 'ifCounterDiscontinuityTime',
      mteTriggerDeltaDiscontinuityIDWildcard: TRUE,
      mteTriggerDeltaDiscontinuityIDType: 2,
    };
    const rig = await counting(
      'ifInOctets',
      { ...WILD, ...marker },
      {
        'ifInOctets.1': 0,
        'ifInOctets.2': 0,
        'ifInOctets.3': 0,
        'ifCounterDiscontinuityTime.1': 0,
        'ifCounterDiscontinuityTime.2': 0,
      },
    );
    await rig.seconds(1);
    rig.device.put({ 'ifInOctets.1': 99, 'ifInOctets.2': 99, 'ifInOctets.3': 99, 'ifCounterDiscontinuityTime.1': 500 });
    await rig.seconds(1);
    expect([hotOids(rig), await rig.get('mteTriggerFailures.0')]).toEqual([['ifInOctets.2'], 2]);
  });
});

describe('sampling', () => {
  test('triggers that are due together share one task, and the first comes within a second', async () => {
    const rig = await Rig.with([{ 'ifMtu.1': 0 }]);
    await rig.trigger('a', { mteTriggerValueID: 'ifMtu.1', mteTriggerFrequency: 600 });
    await rig.trigger('b', { mteTriggerValueID: 'ifMtu.1', mteTriggerFrequency: 600 });
    await rig.trigger('c', { mteTriggerValueID: 'ifMtu', ...WILD, mteTriggerFrequency: 300 });
    await rig.seconds(1);
    expect(rig.device.tasks.map(({ queries }) => queries.length)).toEqual([2]);
    await rig.seconds(600);
    expect(rig.device.tasks.map(({ queries }) => queries.length)).toEqual([2, 1, 2]);
  });

  test('many targets are spread over the period', async () => {
    const rig = await Rig.with(Array(300).fill({}));
    await rig.trigger('a', { mteTriggerValueID: 'ifMtu', ...WILD, mteTriggerFrequency: 2 });
    await rig.seconds(2);
    const times = Object.values(rig.devices).map(({ tasks }) => tasks[0].time);
    expect(Math.max(...times.map((time) => times.filter((other) => other === time).length))).toBeLessThan(100);
  });

  test('silence is one run of failures, and changes nothing that is armed', async () => {
    const rig = await Rig.with([{ 'ifSpeed.1': 90 }], ['failureNotifications yes', 'unreachableAlarms no']);
    await rig.thresholdAlarm('ifSpeed.1');
    for (const silent of [false, true, true, false, true]) {
      rig.device.silent = silent;
      await rig.seconds(1);
    }
    expect(rig.of('mte').map(({ name }) => name)).toEqual([
      'mteTriggerRising',
      'mteTriggerFailure',
      'mteTriggerFailure',
    ]);
    expect(await rig.get('mteTriggerFailures.0')).toBe(3);
    expect(rig.logged.filter(({ trigger }) => trigger).map(({ level }) => level)).toEqual([40, 30, 40]);
  });

  test('a slow device overruns, and is asked nothing more meanwhile', async () => {
    const rig = await Rig.with([{ 'ifSpeed.1': 90 }], ['failureNotifications yes']);
    rig.device.delayMs = 2500;
    await rig.thresholdAlarm('ifSpeed.1');
    await rig.seconds(9);
    expect(rig.device.tasks).toHaveLength(3);
    expect(rig.of('mte')).toMatchObject([{ mteFailedReason: -6 }, { mteHotValue: 90 }]);
  });

  test('the resource limits hold, and a destroyed trigger leaves nothing', async () => {
    const rig = await Rig.with([{ 'ifMtu.1': 9, 'ifMtu.2': 9, 'ifMtu.3': 9 }]);
    await rig.set('0', { mteResourceSampleInstanceMaximum: 2 });
    const index = await rig.booleanAlarm('ifMtu', 5, WILD);
    await rig.set('0', { mteResourceSampleMinimum: 5 });
    await expect(rig.trigger('fast', {})).rejects.toThrow('mteTriggerFrequency: inconsistentValue');
    await rig.seconds(1);
    await rig.set(index, { mteTriggerEntryStatus: DESTROY });
    await rig.seconds(3);
    expect(Object.values(await rig.walk('1.3.6.1.2.1.88.1.1'))).toEqual([5, 2, 0, 2, 1]);
    expect([rig.device.tasks.length, (await rig.store.read('alarms')).size]).toEqual([1, 0]);
  });

  test('a row stops when its writer is no longer let in', async () => {
    const rig = await Rig.with([], ['rwcommunity guest']);
    rig.community = 'guest';
    await rig.booleanAlarm('mteResourceSampleMinimum.0', 1, { mteTriggerTargetTag: '' });
    await rig.start([]);
    rig.community = 'private';
    await rig.set('0', { mteResourceSampleMinimum: 2 });
    await rig.seconds(2);
    expect(rig.fired).toEqual([]);
    await rig.set(mte('test'), { mteTriggerEnabled: TRUE });
    await rig.seconds(1);
    expect(rig.fired).toEqual(['Fired 2']);
  });
});
