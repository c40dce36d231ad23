import { expect, test } from 'vitest';
import { Rig } from '../support/rig.js';

const LOST = { status: 'requestTimedOut', microseconds: 1e6, code: 0 };
const REPLY = { status: 'responseReceived', microseconds: 1, code: 0 };
const at = (last) => ({ rc: 0, answers: [`127.0.0.${last}`], milliseconds: 1 });

async function started(lines) {
  const rig = new Rig();
  rig.jobs.lookup = async () => at(1);
  rig.jobs.probe = async () => REPLY;
  rig.heard = async () => {
    await rig.seconds(8);
    return rig.news.splice(0).map(({ state, alarm }) => `${state} ${alarm.rule}`);
  };
  await rig.start(lines);
  expect(await rig.heard()).toEqual([]);
  return rig;
}

test.each([
  ['fails', async () => ({ rc: -3, answers: [], milliseconds: 1 }), ['raised dns']],
  ['hangs', () => new Promise(() => undefined), []],
])('while DNS %s, a ping goes on at the last address', async (_, lookup, told) => {
  const rig = await started(['ping -r 1 gw gw.test', 'lookup -r 1 dns gw.test']);
  rig.jobs.lookup = lookup;
  expect(await rig.heard()).toEqual(told);
  rig.jobs.probe = async () => LOST;
  expect(await rig.heard()).toEqual(['raised gw']);
});

test('a name that moves during a test is followed', async () => {
  const rig = await started(['ping -r 1 gw gw.test']);
  rig.jobs.probe = async ({ address }) => {
    rig.jobs.lookup = async () => at(2);
    return address.endsWith('\x02') ? REPLY : LOST;
  };
  expect(await rig.heard()).toEqual([]);
});

test('an SNMP ping of a target that goes by name has its community', async () => {
  const rig = await started(['target sw lab -c sesame sw.test', 'ping -T lab -r 1 --type snmp alive']);
  rig.jobs.probe = async ({ fill }) => (fill.includes('sesame') ? REPLY : LOST);
  expect((await rig.heard()).filter((news) => news.includes('alive'))).toEqual([]);
});
