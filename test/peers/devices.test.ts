// Each way in which devices misbehave, over real sockets.
import { expect, test } from 'vitest';
import { credentialsOf, defaultSession, SESSION_OPTIONS } from '../../src/config/targets/snmpcmd.js';
import { SnmpClient } from '../../src/snmp/client.js';
import { child, oid } from '../../src/snmp/oid.js';
import { MAX_WALK_INSTANCES } from '../../src/snmp/sampling/column-walk.js';
import { DeviceReader } from '../../src/snmp/sampling/device-reader.js';
import { joinInstances } from '../../src/snmp/sampling/instances.js';
import { bindingsOf } from '../../src/snmp/sampling/sample.js';
import { Tag } from '../../src/snmp/value.js';
import { PduType } from '../../src/snmp/wire/pdu.js';
import { Lab } from '../support/lab.js';

const [A, B] = [oid('1.3.6.1.2.1.2.2.1.4'), oid('1.3.6.1.2.1.2.2.1.5')];
const range = (count) => Array.from({ length: count }, (_, at) => at + 1);
const QUERIES = [
  { oid: A, wildcard: true },
  { oid: B, wildcard: true },
  ...[3, 999, 5, 6, 7, 8, 9, 10].map((row) => ({ oid: child(A, row), wildcard: false })),
];
const RIGHT = [range(70), range(9), [3], [], [5], [6], [7], [8], [9], [10]];
const LATER = { oid: oid('1.3.6.1.4.1.1.0'), type: Tag.integer, value: 0 };

async function setUp(quirk, version = '2c') {
  const lab = new Lab();
  const client = new SnmpClient();
  const reader = new DeviceReader(client);
  lab.defer(() => client.close());
  const device = await lab.device();
  for (const row of range(70)) device.values.set(child(A, row), { type: Tag.integer, value: row });
  for (const row of range(9)) device.values.set(child(B, row), { type: Tag.gauge32, value: row });
  if (quirk) device.quirk = (response, request) => [quirk(response, request) ?? []].flat();
  const peer = {
    name: 'd',
    endpoint: { transport: 'udp', host: '127.0.0.1', port: device.port },
    credentials: { version, community: 'c' },
    timeoutMs: 3000,
    retries: 0,
  };
  const sample = (queries = QUERIES, changes = {}) =>
    reader.read({ ...peer, ...changes }, '', queries, true, performance.now() + 50_000);
  return { lab, device, sample };
}

const valuesOf = ({ readings }) =>
  readings.map((one) => (one.complete ? bindingsOf(A, one).map(({ value }) => value) : one.failure.reason));
const refuse = (request, errorStatus, errorIndex = 0) => ({
  ...request,
  type: PduType.response,
  errorStatus,
  errorIndex,
});
const withBindings = (change) => (response, request) =>
  request.type === PduType.getBulk ? { ...response, bindings: change(response.bindings, request) } : response;
const tooBigAbove = (most) => (response) =>
  response.bindings.length > most ? { ...response, errorStatus: 1, bindings: [] } : response;

test.each([
  ['behaves', undefined],
  ['speaks v1, where one missing name fails a whole GET', undefined, '1'],
  ['gives its v1 errors the index 0', (response) => ({ ...response, errorIndex: 0 }), '1'],
  ['answers tooBig above six bindings', tooBigAbove(6)],
  ['answers tooBig above one binding', tooBigAbove(1)],
  ['cuts GETBULK replies in mid-row', withBindings((all) => all.slice(0, 4))],
  ['cuts GETBULK replies to one binding', withBindings((all) => all.slice(0, 1))],
  [
    'cuts GET replies',
    (response, { type }) =>
      type === PduType.get ? { ...response, bindings: response.bindings.slice(0, 3) } : response,
  ],
  ['gives GETBULK an empty reply', withBindings(() => [])],
  [
    'refuses GETBULK with genErr',
    (response, request) => (request.type === PduType.getBulk ? refuse(request, 5) : response),
  ],
  ['answers twice', (response) => [response, response]],
  [
    'first answers another request',
    (response) => [{ ...response, requestId: response.requestId + 1, bindings: [] }, response],
  ],
])('a device that %s is read in full', async (_, quirk, version) => {
  const { sample } = await setUp(quirk, version);
  for (const _round of range(2)) {
    const result = await sample();
    expect(valuesOf(result)).toEqual(RIGHT);
    expect(result.sysUpTime).toBeGreaterThanOrEqual(8_640_000);
  }
});

test.each([
  ['reversed', (rows) => rows.toReversed()],
  ['repeated', (rows) => rows.flatMap((one) => [one, one])],
])('rows that come %s are sorted out', async (_, change) => {
  const { sample } = await setUp(withBindings(([upTime, ...rows]) => [upTime, ...change(rows)]));
  expect(valuesOf(await sample([QUERIES[0]]))).toEqual([range(70)]);
});

test('tooBig is remembered, and so is the length of a table', async () => {
  const sizes = [];
  const { sample } = await setUp((response) => {
    sizes.push(response.bindings.length);
    return tooBigAbove(30)(response);
  });
  await sample([QUERIES[0]]);
  sizes.length = 0;
  await sample([QUERIES[0]]);
  expect(sizes).toEqual([28, 28, 18]);
});

test('a device that drops large replies is asked for less', async () => {
  const { sample } = await setUp((response) => (response.bindings.length > 30 ? undefined : response));
  expect(valuesOf(await sample([QUERIES[0]], { timeoutMs: 300 }))).toEqual([range(70)]);
  expect(valuesOf(await sample([QUERIES[0]]))).toEqual([range(70)]);
});

test('a walk that gets nowhere fails, keeps what it has, and does not loop', async () => {
  const stuck = { oid: child(A, 1), type: Tag.integer, value: 1 };
  const { sample, device } = await setUp((response, { type }) =>
    type === PduType.get ? response : { ...response, bindings: response.bindings.map(() => stuck) },
  );
  const [reading] = (await sample([QUERIES[0]])).readings;
  expect([bindingsOf(A, reading), reading.complete, reading.failure.reason]).toEqual([[stuck], false, 'genErr']);
  expect(device.requests).toBeLessThan(10);
});

test('an endless table stops at the limit', async () => {
  let row = 0;
  const { sample } = await setUp(
    withBindings(([upTime]) => [
      upTime,
      ...range(2000).map(() => ({ oid: child(A, ++row), type: Tag.integer, value: 0 })),
    ]),
  );
  const [{ count, failure }] = (await sample([QUERIES[0]])).readings;
  expect([count, failure.reason]).toEqual([MAX_WALK_INSTANCES, 'localResourceLack']);
});

test.each([
  ['texts', (row) => ({ oid: child(A, row), type: Tag.octetString, value: 'a'.repeat(60_000) }), 1],
  ['OIDs', (row) => ({ oid: child(A, row), type: Tag.objectId, value: child(A, ...Array(110).fill(1e5)) }), 100],
  ['indexes', (row) => ({ oid: child(A, row, ...Array(110).fill(1e5)), type: Tag.integer, value: 0 }), 100],
])(
  'an endless table of long %s stops at the limit in bytes',
  async (_, made, rows) => {
    let row = 0;
    const { sample, device } = await setUp(withBindings(([upTime]) => [upTime, ...range(rows).map(() => made(++row))]));
    const [{ count, failure }] = (await sample([QUERIES[0]])).readings;
    expect(failure).toEqual({
      reason: 'localResourceLack',
      detail: 'a sample takes 64 MiB at most, or 8 MiB of long values',
    });
    expect(count).toBeGreaterThan(100);
    device.quirk = (response) => [response];
    expect(valuesOf(await sample())).toEqual(RIGHT);
  },
  60_000,
);

test('an error with index 0 fails only the object that causes it', async () => {
  const { sample } = await setUp((response, request) =>
    request.type === PduType.get && request.bindings.some((one) => one.oid === child(A, 7))
      ? refuse(request, 5)
      : response,
  );
  expect(valuesOf(await sample())).toEqual(RIGHT.with(6, 'genErr'));
});

test('a reply from another address counts', async () => {
  const { lab, device, sample } = await setUp();
  device.replySocket = (await lab.device('127.0.0.2')).socket;
  expect(valuesOf(await sample())).toEqual(RIGHT);
});

test('a reply to a request that timed out is not taken for the next one', async () => {
  const { device, sample } = await setUp();
  let late = null;
  device.quirk = (response) => {
    late ??= response;
    return device.requests <= 2 ? [] : [late, response];
  };
  expect(valuesOf(await sample(QUERIES.slice(2), { timeoutMs: 300 }))).toEqual(Array(8).fill('noResponse'));
  expect(device.requests).toBe(2);
  device.values.set(child(A, 3), { type: Tag.integer, value: 33 });
  expect(valuesOf(await sample([QUERIES[2]]))).toEqual([[33]]);
});

test.each(['1', '2c'])('a v%s device without sysUpTime is read', async (version) => {
  const { device, sample } = await setUp(undefined, version);
  device.bootedAt = undefined;
  const result = await sample();
  expect([valuesOf(result), result.sysUpTime]).toEqual([RIGHT, undefined]);
});

test('a reboot in mid-walk has the sample taken again', async () => {
  const { device, sample } = await setUp((response) => {
    if (device.requests === 1) {
      device.bootedAt = performance.now();
      device.values.set(child(A, 1), { type: Tag.integer, value: -1 });
    }
    return response;
  });
  expect(valuesOf(await sample([QUERIES[0]]))).toEqual([range(70).with(0, -1)]);
});

test('hundreds of dead devices hold up no live one', async () => {
  const { lab, sample } = await setUp();
  const dead = await Promise.all(range(300).map(() => lab.device()));
  const outcomes = [];
  for (const device of dead) {
    device.quirk = () => [];
    void sample(QUERIES, {
      name: `${device.port}`,
      timeoutMs: 40_000,
      endpoint: { transport: 'udp', host: '127.0.0.1', port: device.port },
    }).then((one) => outcomes.push(one));
  }
  expect([valuesOf(await sample()), outcomes]).toEqual([RIGHT, []]);
});

test('a real snmpd gives the same instances as snmpwalk sees, by name too', async () => {
  const { lab, sample } = await setUp();
  const { address } = await lab.netSnmp('snmpd', ['rocommunity c 127.0.0.1']);
  const { out } = await lab.run('snmpwalk', '-v2c', '-cc', '-On', address, '1.3.6.1.2.1.1');
  const { readings } = await sample([{ oid: oid('1.3.6.1.2.1.1'), wildcard: true }], {
    endpoint: { transport: 'udp', host: 'localhost', port: Number(address.split(':')[1]) },
  });
  expect(bindingsOf(oid('1.3.6.1.2.1.1'), readings[0]).map((one) => one.oid)).toEqual(
    out.match(/^\.[\d.]+/gm).map(oid),
  );
});

test.each([
  ['reverses the rows of several columns', withBindings(([upTime, ...rows]) => [upTime, ...rows.toReversed()])],
  ['repeats one binding', withBindings((all) => all.toSpliced(2, 0, ...all.slice(1, 2)))],
  ['puts a later name in the midst of a column', withBindings((all) => all.toSpliced(3, 0, LATER))],
])('a device that %s loses no instance', async (_, quirk) => {
  const { sample } = await setUp(quirk);
  for (const _round of range(2)) expect(valuesOf(await sample())).toEqual(RIGHT);
});

test('a device that ignores non-repeaters loses no instance', async () => {
  const { device, sample } = await setUp();
  const next = ({ oid: name }) => {
    const [found, value] = device.values.nextHigherPair(name) ?? [name, { type: Tag.endOfMibView, value: null }];
    return { ...value, oid: found };
  };
  device.quirk = (response, { type, bindings, errorIndex }) => {
    if (type !== PduType.getBulk) return [response];
    let row = bindings;
    const rows = range(errorIndex).flatMap(() => {
      row = row.map(next);
      return row;
    });
    return [{ ...response, bindings: rows }];
  };
  expect(valuesOf(await sample())).toEqual(RIGHT);
});

test('a GET that is answered with other names fails, and says nothing of those', async () => {
  const absent = { oid: child(A, 3), type: Tag.noSuchInstance, value: null };
  const { sample } = await setUp((response) => ({
    ...response,
    bindings: response.bindings.map((one) => (one.oid === child(A, 999) ? absent : one)).toReversed(),
  }));
  expect(valuesOf(await sample(QUERIES.slice(2, 4)))).toEqual([[3], 'genErr']);
});

test('a wildcard on an instance finds nothing', async () => {
  const { sample } = await setUp();
  expect(valuesOf(await sample([{ oid: child(A, 3), wildcard: true }]))).toEqual([[]]);
});

test('NULL and Opaque values in a table are handed on beside the others', async () => {
  const { device, sample } = await setUp();
  device.values.set(child(B, 2), { type: Tag.null, value: null });
  device.values.set(child(B, 3), { type: Tag.opaque, value: '\x9f\x78' });
  device.values.delete(child(B, 9));
  expect(valuesOf(await sample([QUERIES[1]]))).toEqual([[1, null, '\x9f\x78', 4, 5, 6, 7, 8]]);
});

test('a wrap of sysUpTime in mid-walk is no reboot', async () => {
  const { device, sample } = await setUp(
    withBindings(([upTime, ...rows]) => [{ ...upTime, value: device.requests === 1 ? 2 ** 32 - 1 : 1 }, ...rows]),
  );
  const result = await sample([QUERIES[0]]);
  expect([valuesOf(result), result.sysUpTime, device.requests]).toEqual([[range(70)], 1, 2]);
});

async function costing() {
  const { device, sample } = await setUp();
  const cost = async (changes) => {
    const before = device.requests;
    const [{ failure }] = (await sample([QUERIES[0]], changes)).readings;
    return failure?.reason ?? device.requests - before;
  };
  return { device, cost };
}

const BRIEF = { timeoutMs: 300 };

test('a steady device is asked for more at a time, and an outage does not undo that', async () => {
  const { device, cost } = await costing();
  expect([await cost(), await cost(), await cost()]).toEqual([2, 2, 1]);
  device.quirk = () => [];
  expect(await cost(BRIEF)).toBe('noResponse');
  device.quirk = (response) => [response];
  expect([await cost(), await cost(), await cost()]).toEqual([3, 2, 1]);
});

test('a path that loses fragments costs one lost request, and no sample', async () => {
  const { device, cost } = await costing();
  device.quirk = (response) => (response.bindings.length > 56 ? [] : [response]);
  expect([await cost(), await cost(), await cost(BRIEF), await cost(), await cost(), await cost()]).toEqual([
    2, 2, 3, 2, 2, 2,
  ]);
});

test('a path that has begun to lose smaller replies is asked for less', async () => {
  const { device, cost } = await costing();
  await cost();
  device.quirk = (response) => (response.bindings.length > 30 ? [] : [response]);
  expect(await cost(BRIEF)).toBeGreaterThan(3);
  expect([await cost(), await cost(), await cost()]).toEqual([3, 3, 3]);
});

test('a real snmpd gives the same walk under SNMPv3 with privacy', async () => {
  const { lab, sample } = await setUp();
  const { address } = await lab.netSnmp('snmpd', [
    'rocommunity c 127.0.0.1',
    'createUser u SHA authsecret AES privsecret',
    'rouser u priv',
  ]);
  const session = defaultSession();
  const options = {
    '-v': '3',
    '-u': 'u',
    '-l': 'authPriv',
    '-a': 'SHA',
    '-A': 'authsecret',
    '-x': 'AES',
    '-X': 'privsecret',
  };
  for (const [flag, value] of Object.entries(options)) Object.assign(session, SESSION_OPTIONS[flag](value));
  const endpoint = { transport: 'udp', host: '127.0.0.1', port: Number(address.split(':')[1]) };
  const queries = [{ oid: oid('1.3.6.1.2.1.1.9.1.3'), wildcard: true }];
  const [plain] = valuesOf(await sample(queries, { endpoint }));
  expect(plain).toContainEqual(expect.stringContaining('MIB'));
  expect(valuesOf(await sample(queries, { endpoint, credentials: credentialsOf(session) }))).toEqual([plain]);
});

const denyingGets = (response, { type }) =>
  type === PduType.get
    ? {
        ...response,
        bindings: response.bindings.map((one) =>
          one.oid.startsWith(A) ? { oid: one.oid, type: Tag.noSuchInstance, value: null } : one,
        ),
      }
    : response;

test.each([
  ['gets them once it knows that the column is long', undefined, '2c', [3, 5]],
  ['does so over v1 too', undefined, '1', [3, 5]],
  ['walks where the device denies them to a GET', denyingGets, '2c', range(70)],
])('a sample that needs a few rows %s', async (_, quirk, version, values) => {
  const { sample } = await setUp(quirk, version);
  const queries = [{ oid: A, wildcard: true, rows: joinInstances([3, 5, 999].map((row) => child('', row))) }];
  expect(valuesOf(await sample(queries))).toEqual([range(70)]);
  expect(valuesOf(await sample(queries))).toEqual([values]);
  expect(valuesOf(await sample(queries))).toEqual([values]);
});
