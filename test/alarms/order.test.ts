// What is told, and in which order, when a device, the store or a receiver is slow.
import { afterEach, describe, expect, test, vi } from 'vitest';
import { Rig } from '../support/rig.js';

const PORT = { 'ifDescr.1': 'wan', 'ifOperStatus.1': 1, 'ifAdminStatus.1': 1 };
const RULE = ['alarm down', 'on lab', 'every 1', 'when ifOperStatus == 2', 'say {ifDescr} is {ifAdminStatus}'];
const TRIGGER = [
  'notificationEvent fell linkDown -o ifDescr',
  'notificationEvent rose linkUp',
  'monitor -T lab -r 1 -e fell --clear rose down ifOperStatus == 2',
];
const sent = (rig) => rig.received.map(({ name }) => name).filter((name) => name !== 'coldStart');

/** The nth request from now on sees the device as it is, but its answer takes some rounds. */
function delayAnswer({ device, clock }, nth) {
  const sample = device.sample.bind(device);
  let count = 0;
  device.sample = async (task) => {
    const isLate = ++count === nth;
    const answer = await sample(task);
    if (isLate) await new Promise((resolve) => clock.wake(3500, resolve));
    return answer;
  };
}

async function started(lines) {
  const rig = await Rig.with([PORT], lines);
  await rig.seconds(2);
  return rig;
}

afterEach(() => vi.unstubAllGlobals());

describe.each([
  ['a rule', RULE, ['dismandAlarmRaised', 'dismandAlarmEnded']],
  ['a trigger', TRIGGER, ['linkDown', 'linkUp']],
])('the alarm of %s', (_, lines, [raise, end]) => {
  test.each([1, 2, 3])('ends after it is raised, though answer %i comes late', async (nth) => {
    const rig = await started(lines);
    delayAnswer(rig, nth);
    await rig.play('ifOperStatus.1', [2, 1]);
    await rig.seconds(8);
    expect(rig.told).toEqual(['raised down dev1 wan', 'recovered down dev1 wan']);
    expect(sent(rig)).toEqual([raise, end]);
  });

  test('ends after it is raised, for a receiver that was away for the raise', async () => {
    const rig = await started(lines);
    rig.receiverAway = true;
    await rig.play('ifOperStatus.1', [2, 2, 2, 2, 2]);
    rig.receiverAway = false;
    await rig.play('ifOperStatus.1', [1]);
    await rig.seconds(60);
    expect(sent(rig)).toEqual([raise, end]);
  });

  test.each([1, 2, 3])('is not raised once its lines are removed, while answer %i is under way', async (nth) => {
    const rig = await started(lines);
    delayAnswer(rig, nth);
    await rig.play('ifOperStatus.1', [2, 2]);
    await rig.core.reload(await rig.configFrom([]));
    const before = rig.told;
    await rig.seconds(8);
    expect([[], ['raised down dev1 wan', 'withdrawn down dev1 wan']]).toContainEqual(before);
    expect([rig.told, await rig.walk('dismandAlarmQuiet')]).toEqual([before, {}]);
  });

  test('leaves only after its commit, and so does its end', async () => {
    const rig = await started(lines);
    const release = rig.store.hold();
    await rig.play('ifOperStatus.1', [2, 2, 1, 1]);
    expect(sent(rig)).toEqual([]);
    release();
    await rig.seconds(1);
    expect(sent(rig)).toEqual([raise, end]);
  });

  test('is sent once, if a crash comes before its commit', async () => {
    const rig = await started(lines);
    const release = rig.store.hold();
    await rig.play('ifOperStatus.1', [2, 2]);
    release(false);
    await rig.start();
    await rig.seconds(3);
    expect(sent(rig)).toEqual([raise]);
  });
});

test('a webhook and an Alertmanager hear of an alarm only after its commit', async () => {
  const heard = [];
  vi.stubGlobal('fetch', async (url, { body }) => {
    if (String(body).includes('wan')) heard.push(new URL(url).port);
    return new Response('{}');
  });
  const rig = await started([...RULE, 'webhook --wait 1 http://127.0.0.1:9/', 'alertmanager http://127.0.0.1:10']);
  const release = rig.store.hold();
  await rig.play('ifOperStatus.1', [2, 2, 2, 2, 2]);
  expect(heard).toEqual([]);
  release();
  await rig.seconds(3);
  expect(new Set(heard)).toEqual(new Set(['9', '10']));
});

test('a SET action runs only after the commit of its firing', async () => {
  const rig = await started([
    'setEvent shut -T lab ifAdminStatus = 2',
    'monitor -T lab -r 1 -e shut down ifOperStatus == 2',
  ]);
  const release = rig.store.hold();
  await rig.play('ifOperStatus.1', [2, 2]);
  expect(rig.device.written).toEqual([]);
  release();
  await rig.seconds(1);
  expect(rig.device.written).toEqual([['ifAdminStatus.1', 2]]);
});
