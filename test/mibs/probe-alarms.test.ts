import { expect, test } from 'vitest';
import { CREATE_AND_GO, owned, Rig, sized } from '../support/rig.js';

const LOST = { status: 'requestTimedOut', microseconds: 1e6, code: 0 };
const NO_RIGHT = { status: 'internalError', microseconds: 0, code: 13, advice: 'ICMP is not allowed' };
const reply = (microseconds) => ({ status: 'responseReceived', microseconds, code: 0 });
const found = (...answers) => ({ rc: 0, answers, milliseconds: 1 });
const GW = `${sized('snmpd.conf')}.${sized('gw')}`;

async function started(lines, ...results) {
  const rig = new Rig();
  let count = 0;
  rig.results = results;
  rig.jobs.probe = rig.jobs.lookup = () =>
    new Promise((resolve) => rig.clock.wake(10, () => resolve(rig.results[count++ % rig.results.length])));
  rig.heard = async (seconds = 3) => {
    await rig.seconds(seconds);
    return rig.news.splice(0).map(({ state, alarm }) => `${state} ${alarm.rule} ${alarm.target}`);
  };
  rig.edit = async (next) => rig.core.reload(await rig.configFrom(next));
  return rig.start(lines);
}

test('a ping is raised once and ends once, across a restart, an edit and probes that were not sent', async () => {
  const rig = await started(['ping -r 1 gw 127.0.0.1'], LOST);
  expect(await rig.heard()).toEqual(['raised gw 127.0.0.1']);
  await rig.start();
  await rig.edit(['ping -r 1 --rtt 50 --severity minor gw 127.0.0.1']);
  rig.results = [NO_RIGHT];
  expect([await rig.heard(), await rig.get(`dismandPingProblem.${GW}`)]).toEqual([[], NO_RIGHT.advice]);
  rig.results = [reply(50_001)];
  expect([await rig.heard(), await rig.get(`dismandPingProblem.${GW}`)]).toEqual([[], '']);
  rig.results = [reply(50_000)];
  await rig.seconds(3);
  expect(rig.news).toMatchObject([{ state: 'recovered', alarm: { severity: 'minor' } }]);
});

test.each([
  [25, []],
  [24, ['raised gw 127.0.0.1']],
])('one lost probe of four against --loss %i', async (loss, told) => {
  const rig = await started([`ping -r 1 -c 4 --loss ${loss} gw 127.0.0.1`], LOST, reply(1), reply(1), reply(1));
  expect(await rig.heard()).toEqual(told);
});

test.each([
  ['removed', (rig) => rig.edit([])],
  ['switched off', (rig) => rig.set(GW, { pingCtlAdminStatus: 2 })],
  ['pointed elsewhere', (rig) => rig.edit(['ping -r 1 gw 127.0.0.2'])],
  ['pointed elsewhere between starts', (rig) => rig.start(['ping -r 1 gw 127.0.0.2'])],
])('the alarm of a ping that is %s is withdrawn', async (_, change) => {
  const rig = await started(['ping -r 1 gw 127.0.0.1'], LOST);
  await rig.heard();
  await change(rig);
  rig.results = [reply(1)];
  expect(await rig.heard()).toEqual(['withdrawn gw 127.0.0.1']);
});

test('a ping made by SET, and one without the right to send, raise nothing', async () => {
  const rig = await started(['ping gw 127.0.0.1'], NO_RIGHT);
  await rig.seconds(1);
  rig.results = [LOST];
  const host = { pingCtlTargetAddressType: 1, pingCtlTargetAddress: '127.0.0.1' };
  await rig.set(owned('p'), { ...host, pingCtlAdminStatus: 1, pingCtlRowStatus: CREATE_AND_GO });
  expect(await rig.heard()).toEqual([]);
});

test('a ping of a tag has one alarm a target, whatever the length of their names', async () => {
  const [a, b] = ['a', 'b'].map((end) => 'x'.repeat(31) + end);
  const lines = ['ping -r 1 -T edge alive', `target ${a} edge -v 2c -c c 127.0.0.1`];
  const rig = await started(lines, LOST);
  expect(await rig.heard()).toEqual([`raised alive ${a}`]);
  await rig.edit([`target ${b} edge -v 2c -c c 127.0.0.2`, ...lines]);
  expect(await rig.heard()).toEqual([`raised alive ${b}`]);
});

test('a lookup compares sets of answers, however they are spelt', async () => {
  const rig = await started(['lookup -r 1 --expect 127.0.0.1,0::1 dns a.test'], found('::1', '127.0.0.1'));
  expect(await rig.heard()).toEqual([]);
  rig.results = [found('::1')];
  expect(await rig.heard()).toEqual(['raised dns a.test']);
  await rig.start();
  await rig.edit(['lookup -r 1 --expect ::1 dns a.test']);
  expect(await rig.heard()).toEqual(['recovered dns a.test']);
});

test('a single lookup that fails is tried until it recovers', async () => {
  const rig = await started(['lookup dns a.test'], { rc: -2, answers: [], milliseconds: 1 });
  expect(await rig.heard()).toEqual(['raised dns a.test']);
  rig.results = [found('::1')];
  expect(await rig.heard(61)).toEqual(['recovered dns a.test']);
});
