// Samples that last, and samples that overlap, over real sockets.
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { SnmpClient } from '../../src/snmp/client.js';
import { isUnanswered } from '../../src/snmp/errors.js';
import { child, oid } from '../../src/snmp/oid.js';
import { Allowance } from '../../src/snmp/sampling/allowance.js';
import { DeviceReader } from '../../src/snmp/sampling/device-reader.js';
import { Tag } from '../../src/snmp/value.js';
import { Lab } from '../support/lab.js';

const COLUMN = oid('1.3.6.1.2.1.2.2.1.4');
const ROWS = 30;

/** It gives one row a reply, `delayMs` late. */
async function setUp(delayMs, timeoutMs = 5000) {
  const lab = new Lab();
  const client = new SnmpClient();
  lab.defer(() => client.close());
  const device = await lab.device();
  for (let row = 1; row <= ROWS; row++) device.values.set(child(COLUMN, row), { type: Tag.integer, value: row });
  const state = { answers: Number.POSITIVE_INFINITY, ignored: 0 };
  device.quirk = (response) => {
    if (state.answers-- > 0) return [{ ...response, bindings: response.bindings.slice(0, 1) }];
    state.ignored++;
    return [];
  };
  const reader = new DeviceReader({
    deadlines: client.deadlines,
    request: (...args) => sleep(delayMs).then(() => client.request(...args)),
  });
  const endpoint = { transport: 'udp', host: '127.0.0.1', port: device.port };
  const peer = { name: 'd', endpoint, credentials: { version: '2c', community: 'c' }, timeoutMs, retries: 0 };
  const walk = async (limitMs = 60_000, patienceMs = 10_000) => {
    const allowance = new Allowance(performance.now() + limitMs, patienceMs);
    return (await reader.read(peer, '', [{ oid: COLUMN, wildcard: true }], false, allowance)).readings[0];
  };
  return { state, walk };
}

test('a walk goes on for as long as it gets further', async () => {
  const { walk } = await setUp(60);
  expect(await walk(60_000, 1200)).toMatchObject({ count: ROWS, complete: true });
});

test('a walk that reaches the limit keeps its rows, and is no silence', async () => {
  const { walk } = await setUp(60);
  const { count, complete, failure } = await walk(1200);
  expect([count > 0, complete, isUnanswered(failure)]).toEqual([true, false, false]);
});

test('a device that dies in mid-sample is silent from the next sample on', async () => {
  const { state, walk } = await setUp(0, 500);
  state.answers = 3;
  const { count, failure } = await walk();
  expect([count, isUnanswered(failure), isUnanswered((await walk()).failure)]).toEqual([3, false, true]);
});

test('a sample that times out after another was answered is no silence', async () => {
  const { state, walk } = await setUp(0, 1000);
  state.answers = 0;
  const early = walk();
  await expect.poll(() => state.ignored).toBeGreaterThan(0);
  state.answers = 1;
  const later = walk();
  expect(isUnanswered((await early).failure)).toBe(false);
  await later;
});
