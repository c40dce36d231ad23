import { expect, test } from 'vitest';
import { CREATE_AND_GO, Device, owned, Rig } from '../support/rig.js';

const [UP, DOWN] = [1, 2];
const PORT = { 'ifOperStatus.1': UP, 'ifName.1': 'wan' };
const rule = (name, ...clauses) => [`alarm ${name}`, 'on lab', 'every 5m', ...clauses];
const down = (...clauses) => rule('down', 'when ifOperStatus == down', 'prompt yes', ...clauses);

/** The first samples have been taken and forgotten. */
async function started(lines, count = 1, values = PORT) {
  const rig = await Rig.with(new Array(count).fill(values), lines);
  await rig.seconds(20);
  for (const device of Object.values(rig.devices)) device.tasks.length = 0;
  return rig;
}

const prompt = (rig, target = 'dev1') => rig.core.services.prompts.prompt(target);

async function trap(rig, values = {}, seconds = 0.01) {
  rig.device.put(values);
  prompt(rig);
  await rig.seconds(seconds);
}

const toNextRound = (rig, beforeMs) =>
  rig.clock.advance(rig.core.services.sampler.membersAt('dev1')[0].seat.due - rig.clock.now() - beforeMs);

test('the rules that say so are sampled at once, in one round, on that device alone', async () => {
  const others = [...rule('big', 'when ifMtu > 9000', 'prompt yes'), ...rule('shut', 'when ifAdminStatus == down')];
  const values = { ...PORT, 'ifMtu.1': 1500, 'ifAdminStatus.1': UP };
  const rig = await started([...down(), ...others, 'monitor -T lab -r 300 m ifOperStatus == down'], 2, values);
  await trap(rig, { 'ifOperStatus.1': DOWN, 'ifMtu.1': 9216, 'ifAdminStatus.1': DOWN });
  expect(rig.told.sort()).toEqual(['raised big dev1 wan', 'raised down dev1 wan']);
  expect(rig.device.tasks[0].queries.map(({ oid }) => rig.nameOf(oid))).toEqual(['ifOperStatus', 'ifMtu']);
  await rig.seconds(60);
  expect([rig.told.length, rig.devices.dev2.tasks, rig.core.services.prompts.size]).toEqual([2, [], 0]);
});

test('an untrue notification costs two samples, and the second finds a table that lags', async () => {
  const rig = await started(down());
  await trap(rig, {}, 60);
  expect([rig.told, rig.device.tasks.length]).toEqual([[], 2]);
  await trap(rig, {}, 1);
  await rig.play('ifOperStatus.1', [DOWN, DOWN]);
  expect(rig.told).toEqual(['raised down dev1 wan']);
});

test('a hold-down and a settle count a sample each 2 s, however many notifications come', async () => {
  const rig = await started(down('for 4', 'settle 3'));
  for (let sent = 0; sent < 59; sent++) await trap(rig, { 'ifOperStatus.1': DOWN }, 0.1);
  expect(rig.told).toEqual([]);
  await rig.seconds(0.2);
  expect(rig.told).toEqual(['raised down dev1 wan']);
  await rig.seconds(30);
  await trap(rig, { 'ifOperStatus.1': UP }, 3.9);
  expect(rig.told).toHaveLength(1);
  await rig.seconds(0.2);
  expect(rig.told[1]).toBe('recovered down dev1 wan');
});

test('a hold-down keeps its period without a prompt, and one with a unit measures time', async () => {
  const rig = await started([...down('for 2'), ...rule('timed', 'when ifMtu > 9000', 'for 1m', 'prompt yes')]);
  rig.device.put({ 'ifOperStatus.1': DOWN });
  await rig.seconds(400);
  expect(rig.told).toEqual([]);
  await trap(rig, { 'ifOperStatus.1': UP, 'ifMtu.1': 9216 }, 45);
  await trap(rig, {}, 15);
  expect(rig.told).toEqual([]);
  await trap(rig);
  expect(rig.told).toEqual(['raised timed dev1 wan']);
});

test('the samples after one prompt are bounded', async () => {
  const rig = await started(down('for 100'));
  await trap(rig, { 'ifOperStatus.1': DOWN }, 250);
  expect(new Set(rig.device.tasks.map(({ time }) => time)).size).toBe(61);
});

test('a burst costs little, and its last is not lost', async () => {
  const rig = await started(down());
  for (let sent = 0; sent < 1000; sent++) await trap(rig);
  expect(rig.device.tasks.length).toBeLessThanOrEqual(8);
  await trap(rig, { 'ifOperStatus.1': DOWN }, 2);
  expect(rig.told).toEqual(['raised down dev1 wan']);
});

test.each(['prompted', 'regular'])('a notification during a %s sample gets another after it', async (kind) => {
  const rig = await started(down());
  rig.device.delayMs = 500;
  await (kind === 'regular' ? toNextRound(rig, -10) : trap(rig));
  await trap(rig, {}, 0.8);
  const [first, second] = rig.device.tasks.map(({ time }) => time);
  expect(second - first).toBeGreaterThanOrEqual(500);
});

test('a regular sample begins on time while a prompted one is under way, which then does not count', async () => {
  const rig = await started(down('for 2'));
  await toNextRound(rig, 100);
  const due = rig.clock.time + 100;
  rig.device.delayMs = 300;
  await trap(rig, { 'ifOperStatus.1': DOWN }, 1.5);
  expect(rig.device.tasks.map(({ time }) => time)).toContain(due);
  expect([rig.told, rig.core.services.sampler.overruns]).toEqual([[], 0]);
  await rig.seconds(3);
  expect(rig.told).toEqual(['raised down dev1 wan']);
});

test('a prompt leaves no gap in a delta', async () => {
  const rig = await started(rule('grew', 'when delta(ifInOctets) > 50', 'prompt yes'), 1, { 'ifInOctets.1': 0 });
  await trap(rig, {}, 10);
  rig.device.put({ 'ifInOctets.1': 100 });
  await toNextRound(rig, -10);
  expect(rig.told).toEqual(['raised grew dev1 1']);
});

test.each(['delta(ifInOctets) < 200', 'rate(ifInOctets) < 0.5'])('%s goes by the regular samples', async (when) => {
  const rig = await started(rule('idle', `when ${when}`, 'prompt yes'), 1, { 'ifInOctets.1': 0 });
  for (const octets of [0, 300, 600]) {
    await trap(rig, {}, 10);
    await trap(rig, { 'ifInOctets.1': octets + 300 }, 10);
    await toNextRound(rig, -20_000);
  }
  expect(rig.told).toEqual([]);
  await trap(rig);
  await toNextRound(rig, -10);
  expect(rig.told).toEqual(['raised idle dev1 1']);
});

test('silence after a prompt is tried again and raises nothing, and an answer ends unreachable', async () => {
  const rig = await started(down());
  rig.device.silent = true;
  await trap(rig, {}, 60);
  expect([rig.told, rig.device.tasks.length]).toEqual([[], 3]);
  await toNextRound(rig, -10_000);
  rig.device.silent = false;
  await trap(rig);
  expect(rig.told).toEqual(['raised unreachable dev1', 'recovered unreachable dev1']);
});

test('a reboot is told at once, and stands through the notifications that follow it', async () => {
  const rig = await started(rule('rebooted', 'value sysUpTime.0', 'when rebooted()', 'prompt yes'), 1, {
    '1.3.6.1.2.1.1.3.0': 5,
  });
  rig.device.setUpTime(300);
  await trap(rig);
  expect(rig.told).toEqual(['raised rebooted dev1']);
  await trap(rig, {}, 30);
  expect(rig.told).toHaveLength(1);
  await toNextRound(rig, -10);
  expect(rig.told[1]).toBe('recovered rebooted dev1');
});

test('a survey that has had no answer yet is prompted too, and so is what it finds', async () => {
  const rig = new Rig();
  rig.devices.dev1 = new Device(rig);
  rig.device.put({ ...PORT, 'ifMtu.1': 9216 });
  rig.device.silent = true;
  await rig.start([
    'reading size standard',
    'value ifMtu',
    ...rule('big', 'of size', 'when value > 9000', 'for 3', 'prompt yes'),
  ]);
  await rig.seconds(20);
  rig.device.silent = false;
  await trap(rig, {}, 8);
  expect(rig.told).toContain('raised big dev1 wan');
});

test('a rule that is made by SET is prompted, until an edit says otherwise', async () => {
  const rig = await started([]);
  const text = 'every 5m\nwhen ifOperStatus == down';
  const row = { dismandRuleTargetTag: 'lab', dismandRuleStatus: CREATE_AND_GO };
  await rig.set(owned('down'), { ...row, dismandRuleText: `${text}\nprompt yes` });
  await rig.seconds(5);
  await trap(rig, { 'ifOperStatus.1': DOWN }, 5);
  await rig.set(owned('down'), { dismandRuleText: text });
  await trap(rig, { 'ifOperStatus.1': UP }, 5);
  expect(rig.told).toEqual(['raised down dev1 wan']);
});

test('all devices together get 100 rounds a second, each in its turn, and nothing is kept of them', async () => {
  const rig = await started(down(), 300);
  const sampled = () => Object.values(rig.devices).filter(({ tasks }) => tasks.length > 0).length;
  for (const name of [...Object.keys(rig.devices), 'stranger']) prompt(rig, name);
  await rig.seconds(0.99);
  expect([sampled(), rig.core.services.prompts.size]).toEqual([100, 300]);
  await rig.seconds(2);
  expect(sampled()).toBe(300);
  const { sampler, prompts } = rig.core.services;
  for (const member of sampler.membersAt('dev300')) sampler.remove(member);
  await rig.seconds(10);
  expect([prompts.size, rig.devices.dev300.tasks.length]).toEqual([0, 1]);
});
