// Hold-downs, and pings behind a dead router.
import { expect, test } from 'vitest';
import { parseConfig } from '../../src/config/load.js';
import { Rig } from '../support/rig.js';

const LOST = { status: 'requestTimedOut', microseconds: 1e6, code: 0 };
const REPLY = { status: 'responseReceived', microseconds: 1, code: 0 };
const rule = (on, every = 1) => [`alarm ${on}`, `on ${on}`, `every ${every}`, 'when ifMtu > 5'];

/** dev1 is the router, with dev2 behind it, and dev3 behind that. */
async function chain(lines) {
  const rig = await Rig.with([1, 2, 3].map(() => ({ 'ifMtu.1': 1, '1.3.6.1.2.1.1.3.0': 1 })));
  const targets = ['top', 'sw --parent dev1', 'sw --parent dev2'].map(
    (words, at) => `target dev${at + 1} lab,${words} -c x 127.0.0.${at + 1}:9`,
  );
  rig.configFrom = (more) =>
    parseConfig(['rwcommunity private', 'informsink 127.0.0.1:9 public', ...targets, ...more].join('\n'), 'rig.conf');
  rig.jobs.probe = async ({ address }) => (rig.devices[`dev${address.charCodeAt(3)}`].silent ? LOST : REPLY);
  rig.names.pingTestFailed = '1.3.6.1.2.1.80.0.2';
  await rig.start(lines);
  await rig.seconds(3);
  const dead = async (seconds, ...numbers) => {
    for (const at of [1, 2, 3]) rig.devices[`dev${at}`].silent = numbers.includes(at);
    await rig.seconds(seconds);
    return rig.news
      .splice(0)
      .map(({ state, alarm }) => `${state} ${alarm.rule} ${alarm.target}`)
      .sort();
  };
  return { rig, dead };
}

test('an answer starts the hold-down again, and a reload changes the severity', async () => {
  const { rig, dead } = await chain(['unreachableAlarms --for 10s --severity minor', ...rule('top')]);
  expect([await dead(8, 1), await dead(3), await dead(8, 1)]).toEqual([[], [], []]);
  expect(await dead(6, 1)).toEqual(['raised unreachable dev1']);
  const severities = () => [...rig.core.services.alarms.standing.values()].map(({ severity }) => severity);
  expect(severities()).toEqual(['minor']);
  await rig.core.reload(await rig.configFrom(['unreachableAlarms yes', ...rule('top')]));
  expect([await dead(2, 1), severities()]).toEqual([[], ['critical']]);
});

test.each([
  [[1], ['raised unreachable dev1']],
  [[], []],
])('a sample decides as the hold-down ends, however long the period: %j', async (still, told) => {
  const { dead } = await chain(['unreachableAlarms --for 20s', ...rule('top', 60)]);
  expect([await dead(65, 1), await dead(25, ...still)]).toEqual([[], told]);
});

test.each([
  ['polled', [...rule('top'), 'ping -T sw -r 1 alive'], 'unreachable'],
  ['polled slowly', [...rule('top', 3600), 'ping -T sw -r 1 alive'], 'unreachable'],
  ['held down', ['unreachableAlarms --for 8', ...rule('top'), 'ping -T sw -r 1 alive'], 'unreachable'],
  ['only pinged', ['ping -T lab -r 1 alive'], 'alive'],
  ['pinged slowly', ['ping -T top -r 3600 alive', 'ping -T sw -r 1 alive'], 'alive'],
  ['polled with no alarm', ['unreachableAlarms no', ...rule('lab'), 'ping -T lab -r 1 alive'], 'alive'],
])('behind a router that is %s, a ping tells only of the first dead device', async (_, lines, alarm) => {
  const { dead } = await chain(lines);
  expect(await dead(20, 1, 2, 3)).toEqual([`raised ${alarm} dev1`]);
  expect(await dead(15, 2, 3)).toEqual(['raised alive dev2', `recovered ${alarm} dev1`]);
  expect(await dead(15)).toEqual(['recovered alive dev2']);
  expect(await dead(3, 3)).toEqual(['raised alive dev3']);
});

test.each([
  ['polled', rule('top', 3600), ''],
  ['pinged', ['ping -T top -r 3600 alive'], ''],
  ['polled, in a hold-down', rule('top', 3600), '--for 1h'],
])('each failed test sends pingTestFailed, unless the router is dead too: %s', async (_, router, holdDown) => {
  const { rig, dead } = await chain([...router, `ping -T dev2 -r 10 ${holdDown} alive`]);
  const failed = () => rig.of('pingTestFailed').filter(({ pingCtlTargetAddress: ip }) => ip.endsWith('\x02'));
  await dead(10, 2);
  expect(failed()).toMatchObject([{ pingResultsSentProbes: 1, pingResultsProbeResponses: 0 }]);
  await dead(20, 2);
  expect(failed()).toHaveLength(3);
  await dead(20);
  await dead(30, 1, 2);
  await dead(30);
  expect(failed()).toHaveLength(3);
});

test.each(['--for soon', '--severity grave', 'maybe', '--for 5 m x', ''])('unreachableAlarms %s is refused', (words) =>
  expect(parseConfig(`unreachableAlarms ${words}`, 'f')).rejects.toThrow(/f:1/),
);

test.each(['ping -r 1 --for 10s gw 127.0.0.1', 'ping -r 1h --for 10s gw 127.0.0.1', 'lookup --for 10s gw gw.test'])(
  '%s is raised by a test at the end of its hold-down',
  async (line) => {
    for (const isMended of [false, true]) {
      const rig = new Rig();
      let isWell = false;
      rig.jobs.probe = async () => (isWell ? REPLY : LOST);
      rig.jobs.lookup = async () => ({ rc: isWell ? 0 : -2, answers: isWell ? ['127.0.0.1'] : [], milliseconds: 1 });
      await rig.start([line]);
      await rig.seconds(8);
      expect(rig.news).toEqual([]);
      isWell = isMended;
      await rig.seconds(4);
      expect(rig.news.map(({ state }) => state)).toEqual(isMended ? [] : ['raised']);
    }
  },
);

test.each([
  ['unreachable', ['unreachableAlarms --for 20s', ...rule('top')]],
  ['gw', ['ping -r 1 --for 20s gw 127.0.0.1']],
])('the hold-down of %s outlasts a kill, but not an answer or the removal of its line', async (name, lines) => {
  const { rig, dead } = await chain(lines);
  const killed = async (next = lines) => {
    await rig.start(next);
    return dead(12, 1);
  };
  expect([await dead(12, 1), await dead(3), await killed()]).toEqual([[], [], []]);
  expect([await killed([]), await killed()]).toEqual([[], []]);
  expect(await killed()).toEqual([expect.stringContaining(`raised ${name}`)]);
  expect([...(await rig.store.read('alarms')).keys()].filter((key) => key.startsWith('~'))).toEqual([]);
});
