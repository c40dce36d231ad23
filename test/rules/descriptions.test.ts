// What a rule with `descriptions` asks of a device, and that no alarm suffers for it.
import { expect, test } from 'vitest';
import { splitInstances } from '../../src/snmp/sampling/instances.js';
import { Rig } from '../support/rig.js';
import { reload } from '../support/switch.js';

const RULE = [
  'alarm full',
  'on lab',
  'every 1',
  'where ifSpeed > 0 && ifOperStatus == up',
  'when ifMtu / ifSpeed > 0.8',
];
const port = (index, status) => ({
  [`ifName.${index}`]: `p${index}`,
  [`ifOperStatus.${index}`]: status,
  [`ifSpeed.${index}`]: status === 1 ? 1000 : 0,
  [`ifMtu.${index}`]: 500,
});

async function started(lines = [...RULE, 'descriptions ifSpeed']) {
  const rig = await Rig.with([{ ...port(1, 1), ...port(2, 2), ...port(3, 2) }], lines);
  await rig.seconds(2);
  rig.device.tasks.length = 0;
  return rig;
}

/** For each time that the column was asked for, its rows. */
const asked = (rig, column) =>
  rig.device.tasks
    .flatMap(({ queries }) => queries.filter(({ oid }) => oid === rig.oid(column)))
    .map(({ rows }) =>
      rows
        ? splitInstances(rows)
            .map((row) => row.charCodeAt(0))
            .join()
        : 'all',
    );

test('descriptions are read in one round of 15, and measurements only for the rows that are watched', async () => {
  const rig = await started();
  await rig.seconds(30);
  expect(asked(rig, 'ifSpeed')).toEqual(['1', '1']);
  expect(asked(rig, 'ifMtu')).toEqual(new Array(30).fill('1'));
});

test('a rule without the clause reads every column in every round', async () => {
  const rig = await started(RULE);
  await rig.seconds(5);
  expect([...asked(rig, 'ifSpeed'), ...asked(rig, 'ifMtu')]).toEqual(new Array(10).fill('all'));
});

test.each([
  ['has names', RULE],
  ['is about the whole device', [...RULE.slice(0, -1), 'when highest(ifMtu / ifSpeed) > 0.8']],
])('no alarm is raised on an old description by a rule that %s', async (_, rule) => {
  const rig = await started([...rule, 'descriptions ifSpeed']);
  rig.device.put({ 'ifSpeed.1': 10_000, 'ifMtu.1': 900 });
  await rig.seconds(20);
  expect(rig.told).toEqual([]);
});

test('no alarm ends on an old description', async () => {
  const rig = await started();
  rig.device.put({ 'ifMtu.1': 900 });
  await rig.seconds(2);
  rig.device.put({ 'ifSpeed.1': 100, 'ifMtu.1': 90 });
  await rig.seconds(20);
  expect(rig.told).toEqual(['raised full dev1 p1']);
});

test('a port that comes up is described in that round, also when it was in use before', async () => {
  const rig = await started();
  rig.device.put({ 'ifOperStatus.1': 2 });
  await rig.seconds(1);
  rig.device.put({ 'ifOperStatus.1': 1, 'ifSpeed.1': 100 });
  await rig.seconds(1);
  expect(rig.told).toEqual(['raised full dev1 p1']);
  rig.device.put({ 'ifOperStatus.2': 1, 'ifSpeed.2': 100 });
  await rig.seconds(1);
  expect(rig.told).toEqual(['raised full dev1 p1', 'raised full dev1 p2']);
});

test('a description that changes by itself is seen within 15 rounds', async () => {
  const rig = await started();
  rig.device.put({ 'ifSpeed.1': 100 });
  await rig.seconds(15);
  expect(rig.told).toEqual(['raised full dev1 p1']);
});

test.each(['ifMtu / ifSpeed', 'highest(ifMtu / ifSpeed)'])('and within the hour, for %s', async (value) => {
  const rig = await started([...RULE.slice(0, 2), 'every 20m', `when ${value} > 0.8`, 'descriptions ifSpeed']);
  await rig.seconds(4 * 3600 - 1800);
  rig.device.put({ 'ifSpeed.1': 100 });
  await rig.seconds(3600);
  expect(rig.news.map(({ state }) => state)).toEqual(['raised']);
});

test('while descriptions cannot be read nothing is decided, and then it is', async () => {
  const rig = await started();
  rig.device.cutAfter = { ifSpeed: 0 };
  rig.device.put({ 'ifMtu.1': 900 });
  await rig.seconds(3);
  expect(rig.told).toEqual([]);
  rig.device.cutAfter = {};
  await rig.seconds(1);
  expect(rig.told).toEqual(['raised full dev1 p1']);
});

test('what is no object is refused as a description', async () => {
  await expect(started([...RULE, 'descriptions 5'])).rejects.toThrow(/"5" is no object/);
});

test('an edit of what the descriptions must say applies at once, and empties no window', async () => {
  const lines = [...RULE.slice(0, -1), 'when changes(ifMtu, 10m) > 0', 'descriptions ifSpeed'];
  const rig = await started(lines);
  await rig.play('ifOperStatus.2', [1]);
  await rig.play('ifSpeed.2', new Array(16).fill(10));
  rig.device.put({ 'ifMtu.1': 9, 'ifMtu.2': 9 });
  await rig.seconds(2);
  await reload(rig, [...lines, 'except target.name == "dev1" && label == "p2"']);
  await rig.seconds(3);
  expect(rig.told).toEqual(['raised full dev1 p1', 'raised full dev1 p2', 'withdrawn full dev1 p2']);
});
