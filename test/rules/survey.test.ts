import { expect, test } from 'vitest';
import { Rig } from '../support/rig.js';

const SIZE = ['reading size mtu', 'value ifMtu', 'let most 1000'];
const SPEED = ['reading size speed', 'device count(ifMtu) == 0', 'value ifSpeed'];
const RULE = ['alarm big', 'on lab', 'every 1', 'of size', 'when value > first(most, 50)'];
const LINES = [...SIZE, ...SPEED, ...RULE];

const asked = (rig, device) =>
  new Set(device.tasks.flatMap(({ queries }) => queries.map(({ oid }) => rig.nameOf(oid))));
const port = (name, values) => ({ 'ifName.1': name, ...values });

async function reload(rig, lines) {
  await rig.core.reload(await rig.configFrom(lines));
}

test('each device is watched by the blocks that fit it, and is not asked for the others', async () => {
  const rig = await Rig.with(
    [port('a', { 'ifMtu.1': 900, 'ifSpeed.1': 99 }), port('b', { 'ifSpeed.1': 99 }), {}],
    LINES,
  );
  await rig.seconds(4);
  expect(rig.told).toEqual(['raised big dev2 b']);
  const devices = Object.values(rig.devices);
  for (const device of devices) device.tasks.length = 0;
  await rig.seconds(5);
  const columns = devices.map((device) => [...asked(rig, device)].filter((name) => name.startsWith('if')));
  expect(columns).toEqual([['ifMtu'], ['ifSpeed'], []]);
  expect(Object.values(await rig.walk('dismandRuleTargets'))).toEqual([3]);
  expect(Object.values(await rig.walk('dismandRuleEmptyTargets'))).toEqual([1]);
});

test('a reading that appears is found within the hour, and soon after a boot', async () => {
  const rig = await Rig.with([{}, {}], [...SIZE, ...RULE.with(2, 'every 60')]);
  await rig.seconds(600);
  rig.devices.dev2.setUpTime(0);
  await rig.seconds(150);
  for (const device of Object.values(rig.devices)) device.put(port('a', { 'ifMtu.1': 9000 }));
  await rig.seconds(300);
  expect(rig.told).toEqual(['raised big dev2 a']);
  await rig.seconds(2700);
  expect(rig.told).toEqual(['raised big dev2 a', 'raised big dev1 a']);
});

test('a survey that fails says nothing, and is tried again', async () => {
  const rig = await Rig.with([port('a', { 'ifMtu.1': 9000, 'ifSpeed.1': 99 })], LINES);
  rig.device.cutAfter = { ifMtu: 0 };
  await rig.seconds(5);
  expect([rig.told, Object.values(await rig.walk('dismandRuleProblem'))]).toEqual([[], ['genErr on dev1']]);
  rig.device.cutAfter = {};
  await rig.seconds(10);
  expect([rig.told, Object.values(await rig.walk('dismandRuleProblem'))]).toEqual([['raised big dev1 a'], ['']]);
});

test('a device that has no reading is still missed when it dies', async () => {
  const rig = await Rig.with([{}], LINES);
  await rig.seconds(3);
  rig.device.silent = true;
  await rig.seconds(3);
  expect(rig.told).toEqual(['raised unreachable dev1']);
});

test('an alarm outlasts a restart while its device is away, an edit and a rename, and goes with its block', async () => {
  const rig = await Rig.with([port('a', { 'ifMtu.1': 9000 })], ['unreachableAlarms no', ...LINES]);
  await rig.seconds(4);
  rig.device.silent = true;
  await rig.start();
  await rig.seconds(4);
  rig.device.silent = false;
  await reload(rig, [...SPEED, ...SIZE, ...RULE, 'severity minor']);
  await rig.seconds(4);
  expect(rig.told).toEqual(['raised big dev1 a']);
  expect(rig.core.services.alarms.standing.valuesArray()[0].severity).toBe('minor');
  rig.devices = { renamed: rig.device };
  await reload(rig, LINES);
  await rig.seconds(4);
  await reload(rig, [...SPEED, ...RULE.with(4, 'when value > 50')]);
  await rig.seconds(4);
  expect(rig.told.slice(1)).toEqual(['withdrawn big dev1 a', 'raised big renamed a', 'withdrawn big renamed a']);
});
