import { describe, expect, test } from 'vitest';
import { MAX_WEBHOOK_BYTES } from '../../src/delivery/batched/webhook.js';
import { MAX_AGE_MS, MAX_OUTBOX_SIZE } from '../../src/delivery/outbox.js';
import { agentMetrics } from '../../src/web/metrics.js';
import { Rig } from '../support/rig.js';

const HOOK = 'webhook http://127.0.0.1:9/hush-hush';
const CHAT = 'webhook --format slack http://127.0.0.1:10/chat';
const rule = (...more) => ['alarm big', 'on lab', 'every 1', 'when ifMtu > 0', ...more];
const BUSY = { kind: 'retry', reason: 'HTTP 503: busy' };

/** `rig.batches` has each try, and `rig.answer` decides it. */
async function rigWith(lines, devices = [{ 'ifMtu.1': 0 }]) {
  const rig = await Rig.with(devices, lines);
  rig.batches = [];
  rig.answer = () => undefined;
  rig.tell = async (channel, alarms) => {
    const batch = { alarms, time: rig.clock.time, isChat: channel.gapMs > 0 };
    rig.batches.push(batch);
    batch.outcome = (await rig.answer(batch)) ?? { kind: 'done' };
    return batch.outcome;
  };
  rig.taken = (isChat = false) =>
    rig.batches.filter((one) => one.outcome?.kind === 'done' && one.isChat === isChat).flatMap(({ alarms }) => alarms);
  rig.states = (isChat) => rig.taken(isChat).map(({ state }) => state);
  return rig;
}

const reload = async (rig, lines) => rig.core.reload(await rig.configFrom(lines));
const restart = (rig, lines) => rig.start(lines);
const CHANGES = [
  ['reload', reload],
  ['restart', restart],
];

function raiseMany(rig, count, from = 0) {
  const draft = { source: 's', cause: 'boolean', owner: '', rule: 'many', target: 'dev1', address: '', instance: '' };
  const wording = { severity: 'major', value: '', text: 'x'.repeat(80), object: rig.oid('ifMtu.1') };
  for (let at = from; at < from + count; at++)
    rig.core.services.alarms.raise({ ...draft, ...wording, label: `p${at}` });
}

test('a letter shares a commit with its alarm, and nothing of it stays in the store', async () => {
  const rig = await rigWith([HOOK, ...rule()]);
  await rig.play('ifMtu.1', [0, 1, 0, 0, 0]);
  const commit = rig.store.commits.find((writes) => writes.some(({ value }) => value?.includes('"state":"raised"')));
  expect(commit.some(({ space, key }) => space === 'alarms' && key.startsWith('!'))).toBe(true);
  expect(rig.states()).toEqual(['raised', 'recovered']);
  expect([...(await rig.store.read('outbox')).keys()]).toEqual(['receivers']);
});

test('alarms within --wait are one batch', async () => {
  const rig = await rigWith([`${HOOK} --wait 10`, ...rule()]);
  await rig.play('ifMtu.1', [1, 0, 1]);
  await rig.seconds(6);
  expect(rig.batches).toEqual([]);
  await rig.seconds(3);
  expect(rig.batches.map(({ alarms }) => alarms.length)).toEqual([3]);
});

test('a failing receiver keeps its order over restarts, and one that hangs delays no other', async () => {
  const rig = await rigWith([HOOK, CHAT, ...rule()]);
  rig.answer = ({ isChat }) => (isChat ? undefined : new Promise(() => undefined));
  await rig.play('ifMtu.1', [1, 0, 1, 1, 1, 1]);
  expect(rig.states(true)).toEqual(['raised', 'recovered', 'raised']);
  rig.answer = () => BUSY;
  // The rule is gone, so its alarm ends while the rows are loaded.
  await rig.start([HOOK]);
  await rig.seconds(5);
  await rig.start([HOOK]);
  rig.answer = () => undefined;
  await rig.seconds(20);
  expect(rig.states()).toEqual(['raised', 'recovered', 'raised', 'withdrawn']);
});

test('tries back off, honour Retry-After, and repeat the same batch', async () => {
  const rig = await rigWith([HOOK, ...rule()]);
  const answers = [BUSY, BUSY, { ...BUSY, afterMs: 60_000 }];
  rig.answer = () => answers.shift();
  await rig.play('ifMtu.1', [1, 1, 1, 0]);
  await rig.seconds(70);
  const gaps = rig.batches.slice(1, 4).map(({ time }, at) => time - rig.batches[at].time);
  expect(gaps).toEqual([1000, 2000, 60_000]);
  expect(rig.batches.map(({ alarms }) => alarms.length)).toEqual([1, 1, 1, 1, 1]);
});

test('what a receiver turns down waits, and is logged and shown', async () => {
  const rig = await rigWith([HOOK, ...rule()]);
  rig.answer = () => ({ kind: 'dropped', reason: 'HTTP 400: no such field' });
  await rig.play('ifMtu.1', [1, 1, 1, 1]);
  const row = await Promise.all(
    ['Kind', 'Name', 'State', 'Backlog', 'Drops', 'LastError'].map((column) => rig.get(`dismandReceiver${column}.2`)),
  );
  expect(row).toEqual([4, '127.0.0.1:9', 2, 1, 0, 'HTTP 400: no such field']);
  expect([await rig.get('dismandReceiverKind.1'), await rig.get('dismandOutboxDrops.0')]).toEqual([2, 0]);
  expect(rig.logged.map(({ reason }) => reason)).toContain('HTTP 400: no such field');
  const metrics = await agentMetrics(() => rig.core).metrics();
  expect(metrics).toContain('dismand_alarms{rule="big",severity="major"} 1');
  expect(metrics).toContain('dismand_receiver_drops_total{kind="webhook",receiver="127.0.0.1:9"} 0');
  expect(metrics).toMatch(/receiver_last_error_timestamp_seconds\{.*error="HTTP 400"\} \d{10}/);
});

test('a letter past its age is dropped, and the last error still says why', async () => {
  const rig = await rigWith([HOOK, ...rule()]);
  rig.answer = () => BUSY;
  await rig.play('ifMtu.1', [1, 1, 1]);
  await rig.clock.jump(MAX_AGE_MS);
  expect([await rig.get('dismandReceiverDrops.2'), await rig.get('dismandReceiverLastError.2')]).toEqual([
    1,
    BUSY.reason,
  ]);
});

test('a full outbox takes the oldest of the longest queue, whose alarms are still told', async () => {
  const rig = await rigWith([HOOK]);
  raiseMany(rig, 3);
  await rig.seconds(0);
  rig.core.services.outbox.size = MAX_OUTBOX_SIZE;
  raiseMany(rig, 2, 3);
  await rig.seconds(2);
  expect([rig.taken().map(({ label }) => label), await rig.get('dismandReceiverDrops.2')]).toEqual([
    ['p0', 'p1', 'p2', 'p3', 'p4'],
    2,
  ]);
});

test('chat hears of an acknowledgement though another receiver has filled the outbox', async () => {
  const rig = await rigWith([HOOK, CHAT]);
  rig.answer = ({ isChat }) => (isChat ? undefined : BUSY);
  raiseMany(rig, 3);
  await rig.seconds(3);
  const { acks, outbox } = rig.core.services;
  outbox.size = MAX_OUTBOX_SIZE;
  await acks.acknowledge(rig.taken(true)[0].id, 'ann', '');
  await rig.seconds(3);
  expect(rig.taken(true).at(-1)).toMatchObject({ label: 'p0', ack: { who: 'ann' } });
  rig.answer = () => undefined;
  await rig.seconds(20);
  expect(rig.states()).toEqual(['raised', 'raised', 'raised']);
});

test('a batch that is too large is split', async () => {
  const rig = await rigWith([HOOK]);
  rig.answer = ({ alarms }) =>
    alarms.length > 3 ? { kind: 'dropped', reason: 'HTTP 413', isTooLarge: true } : undefined;
  raiseMany(rig, 10);
  await rig.seconds(2);
  expect(rig.taken().map(({ label }) => label)).toEqual(Array.from({ length: 10 }, (_, at) => `p${at}`));
});

test.each([
  ['400', { kind: 'dropped', reason: 'HTTP 400' }, 5],
  ['500', { kind: 'retry', reason: 'HTTP 500', mayBeOfAlarm: true }, 120],
])('an alarm that always gets %s holds up no other', async (_, outcome, seconds) => {
  const rig = await rigWith([HOOK]);
  rig.answer = ({ alarms }) => (alarms.some(({ label }) => label === 'p7') ? outcome : undefined);
  raiseMany(rig, 60);
  await rig.seconds(seconds);
  expect(rig.taken()).toHaveLength(59);
  rig.answer = () => undefined;
  await rig.seconds(17);
  expect(rig.taken()).toHaveLength(60);
});

test('a slow webhook gets batches that it can finish', async () => {
  const rig = await rigWith([HOOK]);
  rig.answer = ({ alarms }) =>
    new Promise((resolve) => {
      const ms = alarms.length * 300;
      const timeout = { kind: 'retry', reason: 'no answer', isTimeout: true, mayBeOfAlarm: true };
      rig.core.engine.scheduler.after(Math.min(ms, 10_000), () => resolve(ms > 10_000 ? timeout : undefined));
    });
  raiseMany(rig, 200);
  await rig.seconds(80);
  expect([rig.taken().length, rig.batches.filter(({ outcome }) => outcome.kind !== 'done').length]).toEqual([200, 1]);
});

test('a refused credential waits as long as it asks, or until a reload', async () => {
  const rig = await rigWith([HOOK]);
  rig.answer = () => ({ kind: 'refused', reason: '535', afterMs: 600_000 });
  raiseMany(rig, 1);
  await rig.seconds(60);
  expect(rig.batches).toHaveLength(1);
  await reload(rig, [HOOK]);
  await rig.seconds(1);
  expect(rig.batches).toHaveLength(2);
});

test('10,000 alarms in 20 s reach a webhook whole, and chat as a few summaries', async () => {
  const rig = await rigWith([HOOK, CHAT]);
  for (let second = 0; second < 20; second++) {
    raiseMany(rig, 500, second * 500);
    await rig.seconds(1);
  }
  await rig.seconds(30);
  expect(rig.taken().map(({ label }) => label)).toEqual(Array.from({ length: 10_000 }, (_, at) => `p${at}`));
  const sizes = rig.batches.filter(({ isChat }) => !isChat).map(({ alarms }) => JSON.stringify(alarms).length);
  expect(Math.max(...sizes)).toBeLessThanOrEqual(MAX_WEBHOOK_BYTES + 1);
  expect([rig.taken(true).length, rig.batches.length - sizes.length]).toEqual([10_000, 5]);
});

test('chat gets one message a second at most', async () => {
  const rig = await rigWith([`${CHAT} --wait 0`]);
  for (let at = 0; at < 10; at++) {
    raiseMany(rig, 1, at);
    await rig.seconds(0.25);
  }
  await rig.seconds(1);
  expect(rig.batches.map(({ time }) => time - rig.batches[0].time)).toEqual([0, 1000, 2000, 3000]);
});

describe.each(CHANGES)('a %s', (_, change) => {
  test('sends an end to those that heard the raise, and tells a newly selecting receiver of what stands', async () => {
    const rig = await rigWith([`${HOOK} --severity major`, `${CHAT} --severity critical`, ...rule()]);
    await rig.play('ifMtu.1', [1, 1, 1]);
    await change(rig, [`${HOOK} --severity critical`, CHAT, ...rule('severity minor')]);
    await rig.play('ifMtu.1', [1, 0, 0, 0, 0]);
    expect([rig.states(), rig.states(true)]).toEqual([
      ['raised', 'recovered'],
      ['raised', 'recovered'],
    ]);
  });

  test('that removes a target still tells its receivers, with its labels', async () => {
    const lines = [`${HOOK} -T edge`, `${CHAT} -T other`, ...rule()];
    const rig = await rigWith(lines, [{ 'ifMtu.1': 0 }, { 'ifMtu.1': 1 }]);
    const { dev2 } = rig.devices;
    rig.devices = Object.defineProperty({}, 'sw', { value: dev2 });
    await rig.start([...lines, 'target sw lab,edge -c x --label site=Oslo 127.0.0.1:9']);
    await rig.seconds(3);
    await change(rig, lines);
    await rig.seconds(3);
    expect(rig.taken().map(({ state, target, labels }) => `${state} ${target} ${labels.site}`)).toEqual([
      'raised sw Oslo',
      'withdrawn sw Oslo',
    ]);
    expect(rig.taken(true)).toEqual([]);
  });

  test.each([
    ['token', `${HOOK} --token new-token`, 0],
    ['path', 'webhook http://127.0.0.1:9/rotated', 0],
    ['host', 'webhook http://127.0.0.1:11/hush-hush', 1],
  ])('with another %s keeps what waits only for the same receiver', async (_what, line, drops) => {
    const rig = await rigWith([`${HOOK} --token old-token`, ...rule()]);
    rig.answer = () => ({ kind: 'refused', reason: 'HTTP 401' });
    await rig.play('ifMtu.1', [1, 1, 1]);
    expect(JSON.stringify([[...rig.store.data], rig.logged])).not.toMatch(/hush|old-token/);
    rig.answer = () => undefined;
    await change(rig, [line, ...rule()]);
    await rig.seconds(2);
    const counts = [await rig.get('dismandOutboxSize.0'), await rig.get('dismandOutboxDrops.0')];
    expect([rig.states(), counts]).toEqual([['raised'], [0, drops]]);
  });

  test('that removes one of two URLs on a host gives the other none of its alarms', async () => {
    const other = 'webhook --format slack http://127.0.0.1:9/other';
    const rig = await rigWith([HOOK, other, ...rule()]);
    rig.answer = ({ isChat }) => (isChat ? undefined : BUSY);
    await rig.play('ifMtu.1', [1, 1, 1]);
    await change(rig, [other, ...rule()]);
    await rig.play('ifMtu.1', [0, 0, 0, 0]);
    expect(rig.states(true)).toEqual(['raised', 'recovered']);
  });
});
