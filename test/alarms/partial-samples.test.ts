// What a device did not tell changes nothing.
import { describe, expect, test } from 'vitest';
import { Rig } from '../support/rig.js';

const rule = (...clauses) => ['unreachableAlarms no', 'alarm r', 'on lab', 'every 1', ...clauses];
const column = (name, ...values) => Object.fromEntries(values.map((value, at) => [`${name}.${at + 1}`, value]));

describe.each([
  ['its own column', 'ifMtu', []],
  ['the column of where', 'ifAdminStatus', ['where ifAdminStatus == up']],
])('an aggregate, while the walk of %s is cut short,', (_, cut, where) => {
  const PORTS = { ...column('ifMtu', 10, 50, 90), ...column('ifAdminStatus', 1, 1, 1) };

  test.each(['sum(ifMtu)', 'avg(ifMtu) * 3', 'highest(ifMtu) + 60', 'count(ifMtu) * 50'])(
    'neither raises nor ends an alarm by %s',
    async (formula) => {
      const below = ['alarm below', 'on lab', 'every 1', ...where, `when ${formula} < 150`];
      const rig = await Rig.with([PORTS], [...rule(...where, `when ${formula} >= 150`), ...below]);
      await rig.seconds(2);
      rig.device.cutAfter = { [cut]: 1 };
      await rig.seconds(5);
      expect(rig.told).toEqual(['raised r dev1']);
      rig.device.cutAfter = {};
      rig.device.put({ ...column('ifMtu', 10, null, null), ...column('ifAdminStatus', 1, null, null) });
      await rig.seconds(2);
      expect(rig.told.slice(1).sort()).toEqual(['raised below dev1', 'recovered r dev1']);
    },
  );
});

test('an aggregate over a table that has never been read whole raises nothing', async () => {
  const rig = await Rig.with([column('ifMtu', 10, 50, 90)]);
  rig.device.cutAfter = { ifMtu: 1 };
  await rig.start(rule('when sum(ifMtu) < 200'));
  await rig.seconds(3);
  expect(rig.told).toEqual([]);
  rig.device.cutAfter = {};
  await rig.seconds(2);
  expect(rig.told).toEqual(['raised r dev1']);
});

test('a walk that is cut short is judged as far as it came, and the alarms beyond stand', async () => {
  const rig = await Rig.with([column('ifMtu', 1, 1, 9)], rule('when ifMtu > 5'));
  await rig.seconds(2);
  rig.device.cutAfter = { ifMtu: 1 };
  rig.device.put(column('ifMtu', 9, 9, 1));
  await rig.seconds(5);
  expect(rig.told).toEqual(['raised r dev1 3', 'raised r dev1 1']);
});

describe.each([
  ['a division by zero', (device) => device.put({ 'ifSpeed.2': 0 })],
  ['an object that is missing', (device) => device.put({ 'ifSpeed.2': null })],
  ['a row that is missing', (device) => device.put({ 'ifMtu.2': null, 'ifSpeed.2': null })],
  ['a walk that is cut short', (device) => Object.assign(device, { cutAfter: { ifMtu: 1, ifSpeed: 1 } })],
  ['a device that is silent', (device) => Object.assign(device, { silent: true })],
])('a sample without a value, for %s,', (_, spoil) => {
  test.each([
    ['for', 1, 9, [], 'raised r dev1 2'],
    ['settle', 9, 1, ['raised r dev1 2'], 'recovered r dev1 2'],
  ])('neither counts towards %s nor starts it again', async (clause, from, to, before, after) => {
    const ports = (value) => ({ ...column('ifMtu', 1, value), ...column('ifSpeed', 1, 1) });
    const rig = await Rig.with([ports(from)], rule('when ifMtu / ifSpeed > 5', `${clause} 3`));
    await rig.seconds(2);
    for (let samples = 1; samples < 3; samples++) {
      await rig.play('ifMtu.2', [to]);
      spoil(rig.device);
      await rig.seconds(1);
      Object.assign(rig.device, { silent: false, cutAfter: {} }).put(ports(to));
    }
    expect(rig.told).toEqual(before);
    await rig.seconds(1);
    expect(rig.told).toEqual([...before, after]);
  });
});
