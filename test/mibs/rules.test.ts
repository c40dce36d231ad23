// What `alarm` rules raise, and what they cost a device.
import { expect, test } from 'vitest';
import { Tag } from '../../src/snmp/value.js';
import { CREATE_AND_GO, NOT_IN_SERVICE, owned, Rig } from '../support/rig.js';

const rule = (name, ...clauses) => [`alarm "${name}"`, 'on lab', 'every 1', ...clauses];
const port = (at, name, more = {}) =>
  Object.fromEntries(Object.entries({ ifDescr: name, ...more }).map(([column, value]) => [`${column}.${at}`, value]));
const texts = (rig) => rig.news.map(({ state, alarm }) => `${state} ${alarm.text}`);
const asked = (rig, tasks) => [...new Set(tasks.flatMap(({ queries }) => queries.map(({ oid }) => rig.nameOf(oid))))];
const reload = async (rig, lines) => rig.core.reload(await rig.configFrom(lines));

test('for holds an alarm back, until keeps it, and settle holds its end back', async () => {
  const rig = await Rig.with(
    [port(1, 'wan', { ifMtu: 0 })],
    rule('big', 'value ifMtu', 'when value > 80', 'until value < 60', 'for 2', 'settle 2'),
  );
  await rig.play('ifMtu.1', [90, 10, 91, 92, 70, 70, 50, 95, 51, 52, 52]);
  expect(texts(rig)).toEqual(['raised big: wan is 92', 'recovered big: wan is 52']);
});

test('an instance that where no longer picks is withdrawn at once, and runs no clear event', async () => {
  const rig = await Rig.with(
    [
      {
        ...port(1, 'a', { ifAdminStatus: 1, ifOperStatus: 2 }),
        ...port(2, 'b', { ifAdminStatus: 1, ifOperStatus: 2 }),
      },
    ],
    [
      'notificationEvent gone linkDown',
      'notificationEvent back linkUp',
      ...rule('down', 'where ifAdminStatus == up', 'when ifOperStatus != up', 'event gone', 'clear back'),
    ],
  );
  await rig.seconds(2);
  rig.device.put({ 'ifAdminStatus.1': 2, 'ifOperStatus.2': 1 });
  await rig.seconds(1);
  expect(rig.told.slice(2)).toEqual(['withdrawn down dev1 a', 'recovered down dev1 b']);
  expect(rig.of('link').map(({ name }) => name)).toEqual(['linkDown', 'linkDown', 'linkUp']);
});

test('with startup no, what has been seen well is remembered across a restart', async () => {
  const rig = await Rig.with(
    [{ ...port(1, 'used', { ifOperStatus: 1 }), ...port(2, 'spare', { ifOperStatus: 2 }) }],
    rule('down', 'when ifOperStatus != up', 'startup no'),
  );
  await rig.seconds(2);
  rig.core.halt();
  rig.device.put({ 'ifOperStatus.1': 2 });
  await rig.start();
  await rig.seconds(3);
  expect(rig.told).toEqual(['raised down dev1 used']);
});

test('a rule that is well stores nothing, until an edit makes it matter what has been seen well', async () => {
  const lines = rule('down', 'when ifOperStatus != up');
  const rig = await Rig.with([port(1, 'used', { ifOperStatus: 1 })], lines);
  await rig.seconds(2);
  expect((await rig.store.read('alarms')).size).toBe(0);
  await reload(rig, [...lines, 'startup no']);
  await rig.seconds(0);
  rig.device.put({ 'ifOperStatus.1': 2 });
  await rig.start([...lines, 'startup no']);
  await rig.seconds(2);
  expect(rig.told).toEqual(['raised down dev1 used']);
});

test('a fallback is read only where the first choice is missing', async () => {
  const rig = await Rig.with(
    [port(1, 'new', { ifHCInOctets: 0, ifInOctets: 0 }), port(1, 'old', { ifInOctets: 2 ** 32 - 150 })],
    rule('busy', 'value rate(first(ifHCInOctets, ifInOctets))', 'when value > 90', 'say {value}'),
  );
  for (let second = 0; second < 4; second++) {
    rig.devices.dev1.put({ 'ifHCInOctets.1': second * 200 });
    rig.devices.dev2.put({ 'ifInOctets.1': (2 ** 32 - 50 + second * 100) % 2 ** 32 });
    await rig.seconds(1);
  }
  expect(texts(rig).sort()).toEqual(['raised 100', 'raised 200']);
  // One round in five looks for rows that have only the fallback.
  rig.device.tasks.length = 0;
  for (let second = 4; second < 14; second++) await rig.play('ifHCInOctets.1', [second * 200]);
  const reads = (name) => rig.device.tasks.filter((task) => asked(rig, [task]).includes(name)).length;
  expect(['ifHCInOctets', 'ifInOctets', 'ifName'].map(reads)).toEqual([10, 2, 0]);
});

test('the objects of say are read only for an alarm, and a rule shares a trigger’s walk', async () => {
  const rig = await Rig.with(
    [{ ...port(1, 'a', { ifMtu: 1, ifOperStatus: 7 }), ...port(2, 'b', { ifMtu: 1 }) }],
    [
      'monitor -T lab -r 1 m ifMtu > 99',
      ...rule('big', 'when ifMtu > 5', 'say {ifDescr} is {ifOperStatus}, {value / 3}'),
    ],
  );
  await rig.seconds(3);
  expect([rig.device.gets, rig.device.tasks.at(-1).queries.length]).toEqual([[], 1]);
  await rig.play('ifMtu.1', [10, 10]);
  expect(texts(rig)).toEqual(['raised a is lowerLayerDown, 3.33']);
  expect(asked(rig, rig.device.gets).filter((name) => name.endsWith('.2'))).toEqual([]);
});

test('a reboot, a cleared counter and a missed round give no false rate', async () => {
  const rig = await Rig.with([port(1, 'a', { ifInOctets: 5000 })], rule('busy', 'when rate(ifInOctets) > 150'));
  await rig.play('ifInOctets.1', [5000, 5100]);
  rig.device.setUpTime(0);
  await rig.play('ifInOctets.1', [10, 110, 210]);
  rig.device.put({ 'ifCounterDiscontinuityTime.1': 350 });
  await rig.play('ifInOctets.1', [3, 103]);
  rig.device.walksFail = true;
  await rig.play('ifInOctets.1', [null]);
  rig.device.walksFail = false;
  await rig.play('ifInOctets.1', [303, 403]);
  expect(rig.told).toEqual([]);
  await rig.play('ifInOctets.1', [603]);
  expect(texts(rig)).toEqual(['raised busy: a is 200']);
});

test('a delta of Counter64 is exact', async () => {
  const rig = await Rig.with([port(1, 'a')], rule('odd', 'when delta(ifHCInOctets) == 1'));
  const counter = (value) => ({ type: Tag.counter64, value });
  await rig.play('ifHCInOctets.1', [2n ** 63n, 2n ** 63n, 2n ** 63n + 1n].map(counter));
  expect(rig.told).toEqual(['raised odd dev1 a']);
});

test('a port that comes back with another index keeps its alarm', async () => {
  const rig = await Rig.with([port(1, 'wan', { ifOperStatus: 2 })], rule('down', 'when ifOperStatus != up'));
  await rig.seconds(2);
  rig.device.put({ ...port(1, 'lan', { ifOperStatus: 1 }), ...port(9, 'wan', { ifOperStatus: 2 }) });
  await rig.seconds(5);
  await rig.start();
  await rig.seconds(2);
  expect(rig.told).toEqual(['raised down dev1 wan']);
  await rig.play('ifOperStatus.9', [1]);
  expect(rig.told).toEqual(['raised down dev1 wan', 'recovered down dev1 wan']);
});

test('an aggregate is one alarm for the device, over the instances that where picks', async () => {
  const rig = await Rig.with(
    [{ 'ifMtu.1': 90, 'ifMtu.2': 70, 'ifMtu.3': 0, 'ifAdminStatus.1': 1, 'ifAdminStatus.2': 1, 'ifAdminStatus.3': 2 }],
    rule('mean', 'where ifAdminStatus == up', 'when avg(ifMtu) > 75', 'say {target.name}: {value} of {count(ifMtu)}'),
  );
  await rig.seconds(2);
  expect([rig.told, texts(rig)]).toEqual([['raised mean dev1'], ['raised dev1: 80 of 2']]);
});

test('a reload edits a rule without repeating its alarm, and a reminder has the new words', async () => {
  const rig = await Rig.with([port(1, 'a', { ifMtu: 90 })], rule('big', 'when ifMtu > 80'));
  await rig.seconds(2);
  await reload(rig, rule('big', 'when ifMtu > 70', 'severity minor', 'remind 5', 'say now {value}'));
  await rig.play('ifMtu.1', [75, 75, 75, 75, 75]);
  await reload(rig, []);
  expect(texts(rig)).toEqual(['raised big: a is 90', 'reminder now 75', 'withdrawn now 75']);
  expect(rig.news.at(-1).alarm.severity).toBe('minor');
});

test('one SET makes a rule, a wrong text is refused with a reason, and switching it off withdraws', async () => {
  const rig = await Rig.with([port(1, 'a', { ifMtu: 90 })]);
  const columns = (dismandRuleText) => ({
    dismandRuleTargetTag: 'lab',
    dismandRuleText,
    dismandRuleStatus: CREATE_AND_GO,
  });
  expect((await rig.trySet(owned('big'), columns('every 1\nwhen ifMut > 80'))).error).toBe('wrongValue');
  expect(await rig.get('dismandRuleLastError.0')).toMatch(/^line 2: .*ifMtu/);
  await rig.set(owned('big'), columns('every 1\nwhen ifMtu > 80'));
  await rig.seconds(2);
  await rig.start();
  await rig.seconds(2);
  await rig.set(owned('big'), { dismandRuleStatus: NOT_IN_SERVICE });
  expect(rig.told).toEqual(['raised big dev1 a', 'withdrawn big dev1 a']);
});

test('a rule stops sampling when its writer may no longer write its tag', async () => {
  const rig = await Rig.with([port(1, 'a', { ifMtu: 1 })], ['rwcommunity guest']);
  const columns = { dismandRuleTargetTag: 'lab', dismandRuleText: 'every 1\nwhen ifMtu > 5' };
  await rig.set(owned('big'), { ...columns, dismandRuleStatus: CREATE_AND_GO }, { community: 'guest' });
  await rig.seconds(2);
  await reload(rig, ['rocommunity guest']);
  const asks = rig.device.tasks.length;
  await rig.play('ifMtu.1', [9, 9]);
  expect([asks > 0, rig.device.tasks.length, rig.told]).toEqual([true, asks, []]);
  expect(await rig.get(`dismandRuleProblem.${owned('big')}`)).toMatch(/may not write its dismandRuleTargetTag/);
});
