// Devices that leave some requests unanswered, over real sockets.
import { expect, test, vi } from 'vitest';
import { SnmpClient } from '../../src/snmp/client.js';
import { child, dotted, oid, SYS_UP_TIME_INSTANCE } from '../../src/snmp/oid.js';
import { Allowance } from '../../src/snmp/sampling/allowance.js';
import { LearntLimits } from '../../src/snmp/sampling/learnt-limits.js';
import { single } from '../../src/snmp/sampling/read-request.js';
import { bindingsOf } from '../../src/snmp/sampling/sample.js';
import { SampleRun } from '../../src/snmp/sampling/sample-run.js';
import { Unanswered } from '../../src/snmp/sampling/unanswered.js';
import { Tag } from '../../src/snmp/value.js';
import { PduType } from '../../src/snmp/wire/pdu.js';
import { Lab } from '../support/lab.js';

const [A, B] = [oid('1.3.6.1.2.1.2.2.1.4'), oid('1.3.6.1.2.1.2.2.1.5')];
const range = (count) => Array.from({ length: count }, (_, at) => at + 1);
const walk = (root) => ({ oid: root, wildcard: true });
const get = (name) => ({ oid: name, wildcard: false });
const QUERIES = [walk(A), walk(B), ...range(3).map((row) => get(child(A, row)))];
const RIGHT = [range(70), range(9), [1], [2], [3]];
const valuesOf = ({ readings }) =>
  readings.map((one) => one.failure?.reason ?? bindingsOf(A, one).map(({ value }) => value));
const holding = (name) => (response) => response.bindings.some((one) => one.oid === name);

async function setUp(ignores = (_response, _request) => false) {
  const lab = new Lab();
  const client = new SnmpClient();
  lab.defer(() => client.close());
  const device = await lab.device();
  for (const row of range(70)) device.values.set(child(A, row), { type: Tag.integer, value: row });
  for (const row of range(9)) device.values.set(child(B, row), { type: Tag.integer, value: row });
  const state = { ignores, ignored: 0, now: 0 };
  device.quirk = (response, request) => {
    if (!state.ignores(response, request)) return [response];
    state.ignored++;
    return [];
  };
  const learnt = Object.assign(new LearntLimits(), { unanswered: new Unanswered(() => state.now) });
  const endpoint = { transport: 'udp', host: '127.0.0.1', port: device.port };
  const peer = { name: 'd', endpoint, credentials: { version: '2c', community: 'c' }, timeoutMs: 200, retries: 0 };
  const sample = (queries = QUERIES, changes = {}, options = {}, withSysUpTime = true) =>
    new SampleRun(client, { ...peer, ...changes }, options, learnt, withSysUpTime).run(queries);
  return { device, state, learnt, sample };
}

test.each([
  ['GETBULK', (_, { type }) => type === PduType.getBulk],
  ['replies of over five bindings', ({ bindings }) => bindings.length > 5],
  ['more than one object', (_, { bindings }) => bindings.length > 1],
  ['GETBULK and more than two objects', (_, { type, bindings }) => type === PduType.getBulk || bindings.length > 2],
])('a device that ignores %s is read in full, and not asked that way again', async (_, ignores) => {
  const { state, sample } = await setUp(ignores);
  expect(valuesOf(await sample())).toEqual(RIGHT);
  state.ignored = 0;
  const second = await sample();
  expect([valuesOf(second), state.ignored]).toEqual([RIGHT, 0]);
  expect(second.sysUpTime).toBeGreaterThan(0);
});

test('an object that hangs is named, kept apart, retried, and read when it is back', async () => {
  const name = child(A, 2);
  const { state, learnt, sample } = await setUp(holding(name));
  const queries = [walk(B), ...QUERIES.slice(2)];
  expect(valuesOf(await sample(queries))).toEqual([range(9), [1], 'noResponse', [3]]);
  state.ignored = 0;
  const { readings } = await sample(queries);
  expect(readings[2].failure).toMatchObject({ detail: expect.stringContaining(dotted(name)), isAlive: true });
  expect([state.ignored, learnt.unanswered.limit]).toEqual([0, Number.POSITIVE_INFINITY]);
  state.ignores = () => false;
  state.now += 2000;
  await vi.waitFor(async () => expect(valuesOf(await sample(queries))).toEqual([range(9), [1], [2], [3]]));
});

test('a walk that hangs in mid-table keeps the rows before that, in every sample', async () => {
  const { state, sample } = await setUp(holding(child(A, 41)));
  for (const round of range(4)) {
    state.ignored = 0;
    const [hung, other] = (await sample([walk(A), walk(B)])).readings;
    expect([hung.count, hung.complete, other.count, other.complete]).toEqual([40, false, 9, true]);
    expect(hung.failure.detail).toContain(`after ${dotted(child(A, 40))}`);
    expect(state.ignored > 0).toBe(round === 1);
  }
});

test('a hang just beyond a table costs the table nothing, and teaches no size', async () => {
  const { learnt, sample } = await setUp(holding(child(B, 2)));
  expect([valuesOf(await sample([walk(A)])), learnt.unanswered.isEmpty]).toEqual([[range(70)], true]);
});

test('a payload comes in its time, though the timeouts of the target are longer', async () => {
  const { sample } = await setUp(holding(child(A, 1)));
  const queries = range(60).map((row) => get(child(A, row)));
  const result = await sample(
    queries,
    { timeoutMs: 15_000, retries: 3 },
    { allowance: new Allowance(performance.now() + 3000) },
    false,
  );
  expect(valuesOf(result)).toEqual(range(60).map((row) => (row === 1 ? 'noResponse' : [row])));
});

test('a dead device costs two requests, then one, and teaches nothing', async () => {
  const { device, state, learnt, sample } = await setUp(() => true);
  for (const requests of [2, 3, 4]) {
    expect((await sample()).readings.map(({ failure }) => failure)).toEqual(Array(5).fill({ reason: 'noResponse' }));
    expect(device.requests).toBe(requests);
  }
  state.ignores = () => false;
  expect([valuesOf(await sample()), learnt.isWary]).toEqual([RIGHT, false]);
});

test('a death shows though every object is kept apart', async () => {
  const { state, sample } = await setUp(holding(child(A, 1)));
  const failure = async () => (await sample([get(child(A, 1))], {}, {}, false)).readings[0].failure;
  expect([(await failure()).isAlive, (await failure()).isAlive]).toEqual([true, true]);
  state.ignores = () => true;
  expect(await failure()).toEqual({ reason: 'noResponse' });
});

test('one lost datagram costs no reading and teaches nothing', async () => {
  const { state, learnt, sample } = await setUp();
  state.ignores = () => state.ignored === 0;
  expect([valuesOf(await sample()), learnt.isWary]).toEqual([RIGHT, false]);
});

test('a device that hangs on sysUpTime is read from the third sample on', async () => {
  const { sample } = await setUp(holding(SYS_UP_TIME_INSTANCE));
  await sample();
  await sample();
  expect([valuesOf(await sample()), valuesOf(await sample())]).toEqual([RIGHT, RIGHT]);
});

test('retries go one at a time, ever more rarely, and end when nobody wants the object', async () => {
  let now = 0;
  const unanswered = new Unanswered(() => now);
  const tries = [];
  unanswered.hungOn(A);
  const ignore = async (request) => tries.push([now / 1000, request]) < 0;
  for (; now <= 90_000; now += 1000) await Promise.all([unanswered.retry(ignore), unanswered.retry(ignore)]);
  expect(tries).toEqual([2, 6, 14, 30, 60, 90].map((second) => [second, single('get', A)]));
  now += 3_600_000;
  await unanswered.retry(ignore);
  expect([tries.length, unanswered.isEmpty]).toEqual([6, true]);
});

test('each binding has the sysUpTime of its own reply, and sysUpTime.0 costs no request', async () => {
  const { device, sample } = await setUp();
  device.quirk = ({ bindings: [first, ...rest], ...response }) => [
    { ...response, bindings: [{ ...first, value: device.requests * 100 }, ...rest] },
  ];
  const [upTime, column] = (await sample([get(SYS_UP_TIME_INSTANCE), walk(A)])).readings;
  expect([device.requests, upTime.cells.get(0), upTime.stamps[0].upTime]).toEqual([2, 200, 200]);
  expect(column.stamps.map((stamp) => stamp.upTime)).toEqual(range(70).map((row) => (row <= 55 ? 100 : 200)));
  const [first, second, ...more] = new Set(column.stamps);
  expect([first.time < second.time, second.time, more]).toEqual([true, upTime.stamps[0].time, []]);
});
