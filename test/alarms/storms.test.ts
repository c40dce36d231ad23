// A storm leaves the agent time for requests, and changes nothing else.
import { expect, test } from 'vitest';
import { settle } from '../support/manual-clock.js';
import { CREATE_AND_GO, Rig, sized } from '../support/rig.js';

const ports = (count, state) =>
  Object.fromEntries(Array.from({ length: count }, (_, at) => [`ifOperStatus.${at + 1}`, state]));
const RULE = ['alarm down', '  on lab', '  every 1s', '  when ifOperStatus == 2'];
const TRIGGER = ['monitor -T lab -r 1 down ifOperStatus == 2'];

async function turns(count) {
  for (let left = count; left > 0; left--) await settle();
}

test.each([
  ['a rule on one device', RULE, 1, 300],
  ['a rule on many devices', RULE, 30, 10],
  ['a trigger on many devices', TRIGGER, 30, 10],
])('no turn of the event loop raises more than 10 alarms of %s', async (_, lines, devices, count) => {
  const rig = await Rig.with(
    Array.from({ length: devices }, () => ports(count, 1)),
    lines,
  );
  await rig.seconds(2);
  const { alarms } = rig.core.services;
  const raise = alarms.raise.bind(alarms);
  const byTurn = [0];
  alarms.raise = (alarm) => {
    byTurn[byTurn.length - 1]++;
    return raise(alarm);
  };
  for (const device of Object.values(rig.devices)) device.put(ports(count, 2));
  const jumping = rig.clock.jump(1000);
  for (let left = 200; left > 0; left--) {
    await settle();
    byTurn.push(0);
  }
  await jumping;
  expect(byTurn.reduce((sum, one) => sum + one)).toBe(300);
  expect(Math.max(...byTurn)).toBeLessThanOrEqual(10);
});

test('ends that are judged while the raises wait for the store come after them, and nothing is told before', async () => {
  const rig = await Rig.with([ports(1000, 1)], RULE);
  await rig.seconds(2);
  await turns(30);
  const commit = rig.store.commit.bind(rig.store);
  let release = () => {};
  const held = new Promise((resolve) => {
    release = resolve;
  });
  rig.store.commit = (writes) => held.then(() => commit(writes));
  for (const state of [2, 1]) {
    rig.device.put(ports(1000, state));
    await rig.seconds(1);
    await turns(20);
  }
  expect(rig.of('dismandAlarmRaised')).toEqual([]);
  release();
  await turns(1500);
  await rig.seconds(1);
  const [raised, ended] = ['dismandAlarmRaised', 'dismandAlarmEnded'].map((name) =>
    rig.of(name).map(({ dismandHotLabel }) => dismandHotLabel),
  );
  expect(new Set(raised).size).toBe(1000);
  expect(ended).toEqual(raised);
  expect(await rig.walk('dismandAlarmObject')).toEqual({});
});

test('an acknowledgement in the midst of a storm holds for the alarms that stand then, and ends with them', async () => {
  const rig = await Rig.with([ports(300, 1)], [...RULE, '  remind 2s']);
  const { alarms } = rig.core.services;
  const idsOf = (state) => rig.news.filter((one) => one.state === state).map(({ alarm }) => alarm.id);
  const rounds = async (count) => {
    await rig.seconds(count);
    await turns(300);
  };
  const acknowledgeWhen = async (state, isInTheMidst) => {
    rig.device.put(ports(300, state));
    const jumping = rig.clock.jump(1000);
    for (let left = 100; left > 0 && !isInTheMidst(alarms.standing.size); left--) await settle();
    const standing = alarms.standing.valuesArray().map(({ id }) => id);
    expect(standing.length).toBeGreaterThan(0);
    expect(standing.length).toBeLessThan(300);
    // The storm goes on while the acknowledgement waits for the store.
    const release = rig.store.hold();
    const asked = rig.set(sized('r'), { dismandAckRequestTag: 'lab', dismandAckRequestStatus: CREATE_AND_GO });
    await turns(5);
    release();
    await Promise.all([asked, jumping]);
    return standing;
  };
  await rounds(2);
  const acknowledged = await acknowledgeWhen(2, (count) => count >= 20);
  await rounds(0);
  await rounds(3);
  expect(idsOf('raised')).toHaveLength(300);
  expect(new Set(idsOf('reminder'))).toEqual(new Set(idsOf('raised').filter((id) => !acknowledged.includes(id))));
  await acknowledgeWhen(1, (count) => count <= 280);
  await rounds(1);
  await rounds(1);
  expect(idsOf('recovered')).toEqual(idsOf('raised'));
  expect([...rig.store.data.keys()].filter((key) => key.includes('dismandAck'))).toEqual([]);
});
