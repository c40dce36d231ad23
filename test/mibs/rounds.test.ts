// What a round costs the agent and the store, and that it can run anywhere.
import { expect, test, vi } from 'vitest';
import { judge } from '../../src/round/judge.js';
import { Sheet } from '../../src/round/sheet.js';
import { settle } from '../support/manual-clock.js';
import { Rig, TRUE } from '../support/rig.js';

const ports = (count, column, value) =>
  Object.fromEntries(Array.from({ length: count }, (_, at) => [`${column}.${at + 1}`, value]));
const SITE = [
  'defaultTarget lab',
  'expression -r 1 load "delta(ifHCInOctets) * 8 / ifSpeed"',
  'monitor busy load > 80',
];
const DOWN = ['monitor -T lab -r 1 down ifOperStatus == 2'];

function roundsOf(rig) {
  const { pool } = rig.core.engine;
  const spy = vi.spyOn(pool, 'run');
  return () => spy.mock.calls.filter(([kind]) => kind === 'round').map(([, task]) => task);
}

async function drained(rig) {
  for (let turn = 0; turn < 200; turn++) await settle();
  await rig.seconds(0);
}

test('devices with the same rules share one plan, and a round leaves the memory that it was given as it was', async () => {
  const values = { 'ifHCInOctets.1': 5, 'ifSpeed.1': 10 };
  const rig = await Rig.with([values, values], SITE);
  await rig.seconds(1);
  const rounds = roundsOf(rig);
  await rig.seconds(1);
  const [first, second] = rounds();
  expect(first.plan).toBe(second.plan);
  expect(first.plan.steps.map(({ work }) => work.kind)).toEqual(['expression', 'trigger']);
  rig.device.put({ 'ifHCInOctets.1': 505 });
  const sample = { ...(await rig.device.sample(first.plan)), beganAt: 0, endedAt: rig.clock.now() };
  const copies = first.memory.map((memory) => new Uint8Array(memory));
  const here = judge(first.plan, first.memory, sample, first.terms);
  expect(first.memory).toEqual(copies);
  expect(judge(JSON.parse(JSON.stringify(first.plan)), copies, sample, first.terms)).toEqual(here);
  expect(here.verdicts[1].transitions).toMatchObject([{ fired: [['boolean', 400]] }]);
});

test('the agent opens no memory while nothing changes and nobody reads it', async () => {
  const rig = await Rig.with([{ ...ports(50, 'ifHCInOctets', 5), ...ports(50, 'ifSpeed', 10) }], SITE);
  await rig.seconds(3);
  const rounds = roundsOf(rig);
  const opens = vi.spyOn(Sheet, 'open');
  await rig.seconds(3);
  expect(opens.mock.calls.length).toBe(2 * rounds().length);
  opens.mockRestore();
});

test('one port that flaps stores its own flags alone, and they outlast a restart', async () => {
  const rig = await Rig.with([ports(2000, 'ifOperStatus', 1)], DOWN);
  await rig.seconds(1);
  rig.store.commits = [];
  await rig.play('ifOperStatus.7', [2, 1, 2]);
  const sizes = rig.store.commits
    .flat()
    .flatMap(({ space, value }) => (space === 'alarms' ? [value?.length ?? 0] : []));
  expect(sizes.length).toBeGreaterThanOrEqual(3);
  expect(Math.max(...sizes)).toBeLessThan(600);
  await rig.start();
  await rig.play('ifOperStatus.7', [2, 2]);
  expect([rig.fired.length, Object.values(await rig.walk('dismandAlarmObject'))]).toEqual([2, ['ifOperStatus.7']]);
});

test('instances that come and go leave no pile of records', async () => {
  const rig = await Rig.with([ports(10, 'ifOperStatus', 1)], DOWN);
  for (let at = 100; at < 300; at++) {
    rig.device.put({ [`ifOperStatus.${at}`]: 1, [`ifOperStatus.${at - 1}`]: null });
    await rig.seconds(1);
  }
  expect((await rig.store.read('alarms')).size).toBeLessThan(100);
});

test.each([1, 2])(
  'a storm is committed in slices, and a crash in the middle loses and repeats nothing (first state %i)',
  async (state) => {
    const rig = await Rig.with([ports(1000, 'ifOperStatus', state)], DOWN);
    const commit = rig.store.commit.bind(rig.store);
    let left = 3;
    rig.receiverAway = true;
    rig.store.commit = async (writes) => {
      const isSlice = writes.some(({ space, value }) => space === 'outbox' && value?.includes('88.2.0.1'));
      if (isSlice) expect(writes.filter(({ space }) => space === 'outbox').length).toBeLessThanOrEqual(200);
      if (left === 0 || (isSlice && --left === 0)) return new Promise(() => {});
      return commit(writes);
    };
    await rig.play('ifOperStatus.1', [state]);
    rig.device.put(ports(1000, 'ifOperStatus', 2));
    await rig.seconds(1);
    await drained(rig);
    expect(left).toBe(0);
    Object.assign(rig, { receiverAway: false }).store.commit = commit;
    await rig.start();
    await rig.seconds(1);
    await drained(rig);
    const told = rig.of('mteTriggerFired').map(({ mteHotOID }) => mteHotOID);
    expect([told.length, new Set(told).size]).toEqual([1000, 1000]);
  },
);

test('rounds that run at the same time stay within the limit together', async () => {
  const rig = await Rig.with([ports(3, 'ifMtu', 9), ports(3, 'ifMtu', 9)]);
  for (const device of Object.values(rig.devices)) device.delayMs = 300;
  await rig.set('0', { mteResourceSampleInstanceMaximum: 4 });
  await rig.booleanAlarm('ifMtu', 5, { mteTriggerValueIDWildcard: TRUE });
  await rig.seconds(4);
  expect([rig.fired.length, await rig.get('mteResourceSampleInstancesHigh.0')]).toEqual([4, 4]);
});

test('a trigger reads an expression of another period', async () => {
  const rig = await Rig.with(
    [{ 'ifMtu.1': 1 }],
    ['expression -T lab -r 3 twice "ifMtu * 2"', 'monitor -r 2 big twice > 10'],
  );
  await rig.play('ifMtu.1', [1, 1, 1, 1, 6, 6, 6, 6, 6]);
  expect(rig.fired).toEqual(['Fired 12']);
});

test('a confined writer’s trigger sees only the values in his view', async () => {
  const rig = await Rig.with(
    [{ 'ifMtu.1': 9, 'ifMtu.2': 9 }],
    [
      'view v included .1',
      'view v excluded ifMtu.2',
      'com2sec guest default guest',
      'group g v2c guest',
      'access g "" any noauth prefix v v none',
    ],
  );
  rig.community = 'guest';
  await rig.booleanAlarm('ifMtu', 5, {
    mteTriggerValueIDWildcard: TRUE,
    mteTriggerTargetTag: '',
    mteTriggerContextName: 'dev1',
  });
  await rig.seconds(2);
  expect(rig.of('mteTriggerFired').map(({ mteHotOID }) => mteHotOID)).toEqual(['ifMtu.1']);
});

test('a round that waited for a worker gives no delta', async () => {
  const rig = await Rig.with([{ 'ifHCInOctets.1': 0 }], ['monitor -T lab -r 8 -D burst ifHCInOctets > 100']);
  await rig.seconds(4);
  const { pool } = rig.core.engine;
  const { run } = pool;
  pool.run = (...job) => new Promise((resolve) => rig.clock.wake(3000, resolve)).then(() => run(...job));
  for (const value of [500, 1000, 1200]) {
    rig.device.put({ 'ifHCInOctets.1': value });
    await rig.seconds(8);
    pool.run = run;
  }
  expect(rig.fired).toEqual(['Fired 200']);
});
