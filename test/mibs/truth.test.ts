// No false alarm, no missed one, and no false recovery.
import { describe, expect, test } from 'vitest';
import { bitsOf, mte, Rig, sized, TRUE } from '../support/rig.js';

const LINKS = ['notificationEvent down linkDown', 'notificationEvent up linkUp'];
const links = (rig) => rig.of('link').map(({ name }) => name);
const reasons = (rig) => rig.of('mteTriggerFailure').map(({ mteFailedReason }) => mteFailedReason);
const reload = async (rig, from, to) => {
  rig.lines = rig.lines.map((line) => line.replace(from, to));
  await rig.core.reload(await rig.configFrom(rig.lines));
};
const problem = (rig, name) =>
  rig.get(`dismandTriggerProblem.${sized('snmpd.conf')}.${[...Buffer.from(name)].join('.')}`);
const BY_TRIGGER = ['monitor -T lab -r 1 -D burst ifHCInOctets > 100'];
const BY_EXPRESSION = ['expression -T lab -r 1 step "delta(ifHCInOctets)"', 'monitor burst step > 100'];

describe.each([
  ['a trigger', BY_TRIGGER],
  ['an expression', BY_EXPRESSION],
])('the deltas of %s', (_, lines) => {
  test('a Counter64 that reads 0 for a while does not give its whole count', async () => {
    const rig = await Rig.with([{}], lines);
    await rig.play('ifHCInOctets.1', [1e12, 1e12 + 5, 0, 1e12 + 15, 0, 0, 1e12 + 30, 1e12 + 230]);
    expect(rig.fired).toEqual(['Fired 200']);
  });

  test('a Counter64 that was really cleared counts on at once', async () => {
    const rig = await Rig.with([{}], lines);
    await rig.play('ifHCInOctets.1', [1e12, 0, 300, 305, 0, 0, 5000]);
    expect(rig.fired).toEqual(['Fired 300', 'Fired 5000']);
  });

  test('a round that begins late neither ends one nor starts one', async () => {
    const rig = await Rig.with(
      [{ 'ifHCInOctets.1': 0 }],
      lines.map((line) => line.replace('-r 1', '-r 8')),
    );
    await rig.seconds(7);
    rig.device.put({ 'ifHCInOctets.1': 500 });
    await rig.clock.jump(4000);
    for (const value of [1000, 1200]) {
      rig.device.put({ 'ifHCInOctets.1': value });
      await rig.seconds(8);
    }
    expect(rig.fired).toEqual(['Fired 200']);
  });

  test('none spans an edit of the target', async () => {
    const rig = await Rig.with([{}], lines);
    await rig.play('ifHCInOctets.1', [0, 5]);
    const { configFrom } = Rig.prototype;
    const moved = await configFrom.call({ devices: {} }, [
      'target dev1 lab -v 2c -c device-secret 127.0.0.2:9',
      ...lines,
    ]);
    await rig.core.reload(moved);
    await rig.play('ifHCInOctets.1', [9000, 9005, 9205]);
    expect(rig.fired).toEqual(['Fired 200']);
  });
});

test('an expression on an expression reads the same round, whichever was edited last', async () => {
  const rig = await Rig.with(
    [{ 'ifMtu.1': 1, 'ifSpeed.1': 100 }],
    [
      'defaultTarget lab',
      'expression -r 10 all "ifSpeed + 0"',
      'expression -r 10 share "ifMtu * 100 / all"',
      'monitor bad share > 5',
    ],
  );
  await rig.seconds(15);
  await reload(rig, 'ifSpeed + 0', 'ifSpeed + 1');
  await rig.seconds(13);
  rig.device.put({ 'ifMtu.1': 100, 'ifSpeed.1': 10_000 });
  await rig.seconds(30);
  expect(rig.fired).toEqual([]);
  rig.device.put({ 'ifMtu.1': 2001 });
  await rig.seconds(10);
  expect(rig.fired).toEqual(['Fired 20']);
});

test('a rule that joins a long period is sampled at once, and then with the others', async () => {
  const rig = await Rig.with([{ 'ifMtu.1': 9 }], ['monitor -T lab -r 600 first ifMtu > 10']);
  await rig.seconds(100);
  await rig.booleanAlarm('ifMtu.1', 5, { mteTriggerFrequency: 600 });
  await rig.seconds(1.5);
  expect(rig.fired).toEqual(['Fired 9']);
  await rig.seconds(1200);
  expect(rig.device.tasks.map(({ queries }) => queries.length)).toEqual([1, 1, 2, 2]);
});

test('a hold-down counts samples in a row, also where each walk ends in an error', async () => {
  const rig = await Rig.with([{}], ['monitor -T lab -r 1 --for 3 big ifMtu > 5']);
  rig.device.walksFail = true;
  await rig.play('ifMtu.1', [9, 1, 9, 9, 1, 9, 1, 6, 7, 8]);
  expect(rig.fired).toEqual(['Fired 8']);
});

test('a reminder needs a value of this round, and repeats no SET', async () => {
  const rig = await Rig.with(
    [{ 'ifMtu.1': 9000, 'ifAdminStatus.1': 1 }],
    [
      'notificationEvent act mteTriggerFired',
      'setEvent act -T lab ifAdminStatus.1 = 2',
      'expression -T lab -r 1 load "ifMtu / ifSpeed"',
      'monitor -e act --remind 1 busy load > 80',
    ],
  );
  await rig.play('ifSpeed.1', [100, 0, 0, 0, 50, 0]);
  expect(rig.fired).toEqual(['Fired 90', 'Fired 180']);
  expect(rig.device.written).toEqual([['ifAdminStatus.1', 2]]);
});

test('one clear comes, when the last test of the monitor is well', async () => {
  const rig = await Rig.with([{}], [...LINKS, 'monitor -T lab -r 1 -e down --clear up hot ifMtu 60 80 0 20']);
  await rig.play('ifMtu.1', [50, 95, 95, 95]);
  expect(links(rig)).toEqual(['linkDown', 'linkDown']);
  await rig.play('ifMtu.1', [10, 10]);
  expect(links(rig)).toEqual(['linkDown', 'linkDown', 'linkUp']);
});

test.each(['load', 'twice'])('a device that leaves the fleet of %s has not recovered', async (name) => {
  const rig = await Rig.with(
    [{ 'ifMtu.1': 95 }],
    [
      ...LINKS,
      'target other spare -v 2c -c x 127.0.0.1:9',
      'expression -T lab -r 1 load "ifMtu + 0"',
      'expression -T lab -r 1 twice "load * 2"',
      `monitor -e down --clear up big ${name} > 80`,
    ],
  );
  await rig.seconds(2);
  rig.jobs.sample = () => new Promise(() => {});
  await reload(rig, /-T lab/, '-T spare');
  await rig.seconds(5);
  expect([links(rig), await rig.walk('dismandAlarmTarget')]).toEqual([['linkDown'], {}]);
});

describe('edits', () => {
  test.each([
    ['-r 1', '-r 2'],
    ['-r 1', '-r 1 -o ifDescr'],
    ['> 5', '> 6'],
  ])('from %s to %s keeps the alarm, and repeats no SET', async (from, to) => {
    const rig = await Rig.with(
      [{ 'ifMtu.1': 9, 'ifAdminStatus.1': 1 }],
      [...LINKS, 'setEvent down -T lab ifAdminStatus = 2', 'monitor -T lab -r 1 -e down --clear up big ifMtu > 5'],
    );
    await rig.seconds(2);
    await reload(rig, from, to);
    await rig.play('ifMtu.1', [9, 9, 9, 1, 1, 1]);
    expect([links(rig), rig.device.written.length]).toEqual([['linkDown', 'linkUp'], 1]);
  });

  test.each(['reload', 'restart'])('an existence test starts afresh after a %s that changes it', async (way) => {
    const rig = await Rig.with([{}], ['monitor -T lab -r 1 gone ifDescr.9']);
    await rig.seconds(2);
    const lines = ['monitor -T lab -r 1 gone ! ifDescr.9'];
    await (way === 'reload' ? reload(rig, 'gone', 'gone !') : rig.start(lines));
    await rig.seconds(2);
    await rig.start(lines);
    await rig.seconds(2);
    expect(rig.fired).toEqual(['Fired 0']);
  });

  test('an existence test starts afresh after a SET that changes it', async () => {
    const rig = await Rig.with([{}]);
    await rig.existenceAlarm('ifDescr.9', bitsOf(0), bitsOf(0, 1));
    await rig.seconds(2);
    await rig.set(mte('seen'), { mteTriggerExistenceTest: bitsOf(1) });
    await rig.seconds(2);
    expect(rig.fired).toEqual(['Fired 0']);
  });
});

describe('failures', () => {
  test('each new reason is notified', async () => {
    const rig = await Rig.with([{ 'ifDescr.1': 'text' }], ['failureNotifications yes']);
    await rig.booleanAlarm('ifDescr', 5, { mteTriggerValueIDWildcard: TRUE });
    await rig.seconds(3);
    rig.device.silent = true;
    await rig.seconds(3);
    expect(reasons(rig)).toEqual([-5, -4]);
  });

  test.each([[BY_TRIGGER], [BY_EXPRESSION]])(
    'a dead device whose timeouts outlast the period is silent, not slow (%#)',
    async (lines) => {
      const rig = await Rig.with([{ 'ifHCInOctets.1': 1 }], ['failureNotifications yes', ...lines]);
      await rig.seconds(2);
      Object.assign(rig.device, { silent: true, delayMs: 3500 });
      await rig.seconds(20);
      expect(reasons(rig)).toEqual([-4]);
    },
  );

  test('instances beyond an expression’s limit are named in the log and as the trigger’s problem', async () => {
    const rig = await Rig.with([{}], BY_EXPRESSION);
    await rig.set('0', { expResourceDeltaWildcardInstanceMaximum: 1 });
    rig.device.put({ 'ifHCInOctets.1': 1, 'ifHCInOctets.2': 1 });
    await rig.play('ifHCInOctets.1', [1, 2, 500]);
    expect(rig.fired).toEqual(['Fired 498']);
    expect(await problem(rig, 'burst')).toMatch(/localResourceLack on dev1: expResourceDeltaWildcardInstanceMaximum/);
    expect(rig.logged.filter(({ reason }) => reason === 'localResourceLack')).toHaveLength(2);
  });
});
