import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { bitsOf, CREATE_AND_GO, DESTROY, NOT_IN_SERVICE, owned, Rig, TRUE } from '../support/rig.js';

const P = owned('p');
const HOST = '\x7f\0\0\x01';
const PING = {
  pingCtlTargetAddressType: 1,
  pingCtlTargetAddress: HOST,
  pingCtlAdminStatus: 1,
  pingCtlRowStatus: CREATE_AND_GO,
};
const LOST = { status: 'requestTimedOut', microseconds: 1e6, code: 0 };
const reply = (microseconds, more) => ({ status: 'responseReceived', microseconds, code: 0, ...more });
const notified = (rig) => rig.of('1.3.6.1.2.1.8').map(({ name }) => Number(name.at(-1)));

/** Each job takes 100 ms, and gets the next of the results. */
async function answering(kind, results) {
  const rig = await Rig.with();
  rig.tasks = [];
  rig.jobs[kind] = (task) =>
    new Promise((resolve) => rig.clock.wake(100, () => resolve(results[(rig.tasks.push(task) - 1) % results.length])));
  return rig;
}

test('results round up, and the two filters count failed probes', async () => {
  const rig = await answering('probe', [LOST, reply(1), LOST, LOST, reply(4001), LOST]);
  await rig.set(P, {
    ...PING,
    pingCtlProbeCount: 6,
    pingCtlTrapGeneration: bitsOf(0, 1, 2),
    pingCtlTrapProbeFailureFilter: 2,
    pingCtlTrapTestFailureFilter: 4,
  });
  await rig.seconds(1);
  expect(Object.values(await rig.walk('1.3.6.1.2.1.80.1.3')).slice(0, 9)).toEqual([3, 0, '', 1, 5, 3, 2, 6, 26]);
  expect([notified(rig), await rig.get(`dismandPingAverageRtt.${P}`)]).toEqual([[1, 2, 3], 2001]);
});

test('a test repeats with a bounded history, and leaves nothing when destroyed in mid-run', async () => {
  const rig = await answering('probe', [reply(1)]);
  await rig.set(P, { ...PING, pingCtlProbeCount: 2, pingCtlFrequency: 1, pingCtlMaxRows: 3 });
  await rig.seconds(2.45);
  expect(await rig.walk(`pingProbeHistoryResponse.${P}`)).toEqual({ 2: 1, 3: 1, 4: 1 });
  expect(await rig.get(`pingResultsAverageRtt.${P}`)).toBe(1);
  expect((await rig.trySet(P, { pingCtlRowStatus: NOT_IN_SERVICE })).error).toBe('inconsistentValue');
  await rig.set(P, { pingCtlRowStatus: DESTROY });
  await rig.seconds(5);
  expect([rig.tasks.length, Object.keys(await rig.walk('1.3.6.1.2.1.80'))]).toEqual([5, ['1.1.0']]);
});

test('a test past the limit is recorded, and raises no alarm about its target', async () => {
  const rig = await answering('probe', [reply(1)]);
  await rig.set('0', { pingMaxConcurrentRequests: 1 });
  await rig.set(owned('first'), PING);
  await rig.set(P, { ...PING, pingCtlTrapGeneration: bitsOf(0, 1) });
  await rig.seconds(1);
  await rig.set(P, { pingCtlAdminStatus: 1 });
  await rig.seconds(1);
  expect([await rig.walk(`pingProbeHistoryStatus.${P}`), notified(rig)]).toEqual([{ 1: 9, 2: 1 }, []]);
});

test.each([
  { pingCtlTargetAddress: 'abc' },
  { pingCtlTargetAddress: '224.0.0.1' },
  { pingCtlTargetAddressType: 0 },
  { pingCtlTargetAddressType: 16, pingCtlTargetAddress: '-x; y' },
  { pingCtlSourceAddressType: 2, pingCtlSourceAddress: '::1' },
  { pingCtlTargetAddressType: 2, pingCtlTargetAddress: '::1', pingCtlByPassRouteTable: TRUE },
  { pingCtlType: '1.3.6.1.2.1.80.3.4', pingCtlDataSize: 1 },
])('a ping with %j is refused', async (columns) => {
  expect((await (await Rig.with()).trySet(P, { ...PING, ...columns })).error).toBe('inconsistentValue');
});

test('a traceroute sees a path change, but not in a hop that is merely silent', async () => {
  const via = (from) => reply(5, { from, signal: 'timeExceeded' });
  const end = reply(9, { from: HOST, signal: 'portUnreachable' });
  const rig = await answering('traceroute', [
    via('aaaa'),
    via('bbbb'),
    end,
    via('aaaa'),
    LOST,
    end,
    via('cccc'),
    via('bbbb'),
    end,
    LOST,
    LOST,
  ]);
  await rig.set(P, {
    traceRouteCtlTargetAddressType: 1,
    traceRouteCtlTargetAddress: HOST,
    traceRouteCtlProbesPerHop: 1,
    traceRouteCtlFrequency: 10,
    traceRouteCtlMaxFailures: 2,
    traceRouteCtlCreateHopsEntries: TRUE,
    traceRouteCtlTrapGeneration: bitsOf(0, 1, 2),
    traceRouteCtlAdminStatus: 1,
    traceRouteCtlRowStatus: CREATE_AND_GO,
  });
  await rig.seconds(15);
  expect(await rig.walk(`traceRouteHopsIpTgtAddress.${P}`)).toEqual({ 1: 'aaaa', 2: '', 3: HOST });
  await rig.seconds(10);
  expect(await rig.walk(`traceRouteHopsIpTgtAddress.${P}`)).toEqual({ 4: 'cccc', 5: 'bbbb', 6: HOST });
  await rig.seconds(10);
  expect(notified(rig)).toEqual([3, 3, 1, 3, 2]);
  expect([
    await rig.get(`traceRouteResultsTestAttempts.${P}`),
    await rig.get(`traceRouteResultsTestSuccesses.${P}`),
  ]).toEqual([4, 3]);
});

test('a lookup lists its answers in order, runs again on request, and is purged after the last run', async () => {
  const rig = await answering('lookup', [
    { rc: 0, answers: ['127.0.0.9', '127.0.0.1'], milliseconds: 0.2 },
    { rc: -2, answers: [], milliseconds: 1 },
  ]);
  await rig.set(P, {
    lookupCtlTargetAddressType: 16,
    lookupCtlTargetAddress: 'host',
    lookupCtlRowStatus: CREATE_AND_GO,
  });
  await rig.seconds(800);
  expect(await rig.walk(`lookupResultsAddress.${P}`)).toEqual({ 1: '\x7f\0\0\x09', 2: HOST });
  await rig.set(P, { dismandLookupStart: 1 });
  await rig.seconds(800);
  expect([await rig.get(`lookupCtlRc.${P}`), await rig.walk('lookupResultsAddress')]).toEqual([-2, {}]);
  await rig.seconds(101);
  expect(await rig.walk('lookupCtlRowStatus')).toEqual({});
});

test('DISMAND-MIB defines exactly the objects that are served, at their OIDs', async () => {
  const rig = await Rig.with();
  const oids = { netSnmpPlaypen: '1.3.6.1.4.1.8072.9999.9999' };
  const defined = {};
  for (const [text, name, parent, arc] of readFileSync('mibs/DISMAND-MIB.txt', 'utf8').matchAll(
    /^(dismand\w+) [OM].*?::= \{ (\w+) (\d+) \}/gms,
  )) {
    oids[name] = `${oids[parent]}.${arc}`;
    const [, access] = /MAX-ACCESS +(read-\w+)/.exec(text) ?? [];
    if (access) defined[name] = [rig.oid(oids[name]), access];
  }
  const served = rig.core.engine.database.registry.objects.filter(({ name }) => name.startsWith('dismand'));
  expect(defined).toEqual(Object.fromEntries(served.map(({ name, oid, access }) => [name, [oid, access]])));
});
