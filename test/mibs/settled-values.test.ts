import { expect, test } from 'vitest';
import { LATE } from '../../workers/contract.js';
import { bitsOf, CREATE_AND_GO, owned, Rig, TRUE } from '../support/rig.js';

const P = owned('p');
const REPLY = { status: 'responseReceived', microseconds: 1000, code: 0, from: '\x7f\0\0\x01' };
const LOST = { status: 'requestTimedOut', microseconds: 1e6, code: 0 };
const LOCAL = { mteTriggerTargetTag: '' };
const PING = 'ping -r 1 -c 3 p 127.0.0.1';

/** Each job of the kind takes 3 s, and gives `rig.result`. */
async function slow(kind, result, lines) {
  const rig = await Rig.with();
  rig.result = result;
  rig.jobs[kind] = () => new Promise((resolve) => rig.clock.wake(3000, () => resolve(rig.result)));
  return rig.start(lines);
}

test.each([
  ['a trigger', ['monitor -r 1 lossy pingResultsProbeResponses < 3']],
  ['an expression', ['expression lost "3 - pingResultsProbeResponses"', 'monitor -r 1 lossy lost > 0']],
])('%s sees a ping’s finished results alone, while GET shows its progress', async (_, lines) => {
  const rig = await slow('probe', REPLY, [PING, ...lines]);
  await rig.seconds(4);
  expect(Object.values(await rig.walk('pingResultsProbeResponses'))).toEqual([1]);
  await rig.seconds(30);
  rig.result = LATE;
  await rig.seconds(30);
  expect([rig.fired, await rig.get('mteTriggerFailures.0')]).toEqual([[], 0]);
  rig.result = LOST;
  await rig.seconds(30);
  expect(rig.fired).toHaveLength(1);
});

test('a trigger gets a finished ping’s results although each of its samples falls into the next test', async () => {
  const rig = await slow('probe', LOST, [PING]);
  await rig.seconds(4);
  await rig.booleanAlarm('pingResultsSentProbes', 2, {
    ...LOCAL,
    mteTriggerValueIDWildcard: TRUE,
    mteTriggerFrequency: 10,
  });
  await rig.seconds(11);
  expect([rig.fired, Object.values(await rig.walk('pingResultsSentProbes'))]).toEqual([['Fired 3'], [1]]);
});

test('a traceroute that is under way, or that no worker ran, is no failed attempt and lacks no hop', async () => {
  const rig = await slow('traceroute', LATE, [
    'expression failed "traceRouteResultsTestAttempts - traceRouteResultsTestSuccesses"',
    'monitor -r 1 broken failed > 0',
  ]);
  await rig.set(P, {
    traceRouteCtlTargetAddressType: 1,
    traceRouteCtlTargetAddress: REPLY.from,
    traceRouteCtlProbesPerHop: 1,
    traceRouteCtlMaxTtl: 1,
    traceRouteCtlFrequency: 1,
    traceRouteCtlCreateHopsEntries: TRUE,
    traceRouteCtlAdminStatus: 1,
    traceRouteCtlRowStatus: CREATE_AND_GO,
  });
  await rig.existenceAlarm(`traceRouteHopsMinRtt.${P}.1`, bitsOf(1), bitsOf(1), LOCAL);
  await rig.seconds(10);
  rig.result = REPLY;
  await rig.seconds(10);
  expect(rig.fired).toEqual([]);
  rig.result = LOST;
  await rig.seconds(10);
  expect(rig.fired).toEqual(['Fired 1']);
});

test('a lookup has neither failed nor lost its addresses after a restart, or when no worker ran it', async () => {
  const rig = await slow('lookup', { rc: 0, answers: ['192.0.2.1'], milliseconds: 1 }, [
    'lookup -r 1 l host.example',
    'monitor -r 1 fails lookupCtlRc != 0',
    'monitor -r 1 gone ! lookupResultsAddress',
  ]);
  await rig.seconds(10);
  await rig.start();
  await rig.seconds(10);
  rig.result = LATE;
  await rig.seconds(10);
  expect([rig.fired, Object.values(await rig.walk('lookupCtlRc'))]).toEqual([[], [3]]);
  rig.result = { rc: -2, answers: [], milliseconds: 1 };
  await rig.seconds(10);
  expect(rig.fired.sort()).toEqual(['Fired -2', 'Fired 0']);
});

test('a dead device’s alarm outlasts a restart, and samples that no worker ran', async () => {
  const rig = await Rig.with(
    [{ 'ifMtu.1': 0 }],
    [
      'notificationEvent down linkDown',
      'notificationEvent up linkUp',
      'monitor -T lab -r 1 big ifMtu > 1',
      'monitor -r 1 -e down --clear up dead dismandHealthStatus == down',
    ],
  );
  Object.assign(rig.device, { silent: true, delayMs: 900 });
  await rig.seconds(5);
  await rig.start();
  await rig.seconds(5);
  rig.jobs.sample = async () => LATE;
  await rig.seconds(5);
  expect(rig.of('link').map(({ name }) => name)).toEqual(['linkDown']);
  rig.jobs.sample = undefined;
  rig.device.silent = false;
  await rig.seconds(70);
  expect(rig.of('link').map(({ name }) => name)).toEqual(['linkDown', 'linkUp']);
});
