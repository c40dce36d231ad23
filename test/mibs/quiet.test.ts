// Silences, parents and the history.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { MAX_HISTORY } from '../../src/alarms/history.js';
import { parseConfig } from '../../src/config/load.js';
import { CREATE_AND_GO, DESTROY, Rig, sized } from '../support/rig.js';

const DOWN = ['alarm down', 'on lab', 'every 1', 'when ifOperStatus != up'];
const LINKS = [
  'notificationEvent down linkDown',
  'notificationEvent up linkUp',
  'monitor -T lab -r 1 -e down --clear up links ifOperStatus == 2',
];
const port = (at, status) => ({ [`ifDescr.${at}`]: `p${at}`, [`ifOperStatus.${at}`]: status });
const links = (rig) => rig.of('link').map(({ name }) => name);
const quiet = async (rig) => Object.values(await rig.walk('dismandAlarmQuiet'));
const silence = (rig, dismandSilenceTag, dismandSilenceDuration, more = {}, options = {}) =>
  rig.set(
    sized(dismandSilenceTag),
    { dismandSilenceTag, dismandSilenceDuration, ...more, dismandSilenceStatus: CREATE_AND_GO },
    options,
  );

test('a silence holds back one device over a restart, and what still stands is told when it ends', async () => {
  const rig = await Rig.with([{ ...port(1, 1), ...port(2, 1) }, port(1, 1)], DOWN);
  await silence(rig, 'dev1', 10);
  for (const device of Object.values(rig.devices)) device.put(port(1, 2));
  await rig.play('ifOperStatus.2', [2, 2, 1]);
  await rig.start();
  await rig.seconds(6);
  expect([rig.told, (await quiet(rig)).sort()]).toEqual([['raised down dev2 p1'], [1, 2]]);
  await rig.seconds(2);
  expect([rig.told.slice(1), await rig.walk('dismandSilenceTag')]).toEqual([['raised down dev1 p1'], {}]);
  expect(Object.values(await rig.walk('dismandHistoryTold'))).toEqual([2]);
});

test('a silenced trigger runs no event, but one that was told gets its end', async () => {
  const rig = await Rig.with(
    [{ ...port(1, 2), ...port(2, 1), ...port(3, 1), 'ifAdminStatus.2': 1, 'ifAdminStatus.3': 1 }],
    [...LINKS, 'setEvent shut -T lab ifAdminStatus = 2', 'monitor -T lab -r 1 -e shut testing ifOperStatus == 3'],
  );
  await rig.seconds(2);
  await silence(rig, 'lab', 3600);
  rig.device.put({ ...port(1, 1), ...port(3, 3) });
  await rig.play('ifOperStatus.2', [2, 1, 3, 2]);
  expect([links(rig), rig.device.written]).toEqual([['linkDown', 'linkUp'], []]);
  await rig.start();
  await rig.set(sized('lab'), { dismandSilenceStatus: DESTROY });
  await rig.seconds(3);
  expect([links(rig).slice(2), rig.device.written]).toEqual([['linkDown'], [['ifAdminStatus.3', 2]]]);
});

test('a threshold’s falling event goes with its rising one', async () => {
  const rig = await Rig.with([{ 'ifMtu.1': 50 }]);
  await rig.thresholdAlarm('ifMtu.1');
  await rig.play('ifMtu.1', [50, 90]);
  await silence(rig, '*', 3600);
  await rig.play('ifMtu.1', [10, 91, 11]);
  expect(rig.fired).toEqual(['Rising 90', 'Falling 10']);
});

test('a silence for one rule leaves the others, stops reminders, and lapses with its writer’s rights', async () => {
  const rig = await Rig.with([port(1, 2)], [...DOWN, 'remind 3', ...LINKS, 'rwcommunity guest']);
  await rig.seconds(2);
  await silence(rig, 'lab', 3600, { dismandSilenceRule: 'down' }, { community: 'guest' });
  rig.device.put(port(2, 2));
  await rig.seconds(8);
  expect(rig.told.slice(2)).toEqual(['raised links dev1 p2']);
  await rig.core.reload(await rig.configFrom([...DOWN, ...LINKS]));
  await rig.seconds(2);
  expect(rig.told.slice(3)).toEqual(['raised down dev1 p2']);
});

test('a window recurs, and holds for a daemon that starts inside it', async () => {
  const rig = await Rig.with([port(1, 1)]);
  const minute = (new Date(rig.clock.wall()).getMinutes() + 2) % 60;
  const lines = ['alarm down', 'on lab', 'every 30', 'when ifOperStatus != up', `silence lab 10m ${minute} * * * *`];
  await rig.seconds(180);
  rig.device.put(port(1, 2));
  await rig.start(lines);
  await rig.seconds(420);
  expect([rig.told, await quiet(rig)]).toEqual([[], [2]]);
  await rig.seconds(125);
  expect(rig.told).toEqual(['raised down dev1 p1']);
  await rig.seconds(3060);
  expect(await quiet(rig)).toEqual([2]);
});

test('whatever is silenced when, a receiver ends up with the alarms that stand', async () => {
  const steps = fc.array(
    fc.tuple(fc.constantFrom('flip', 'flip', 'silence', 'restart'), fc.integer({ min: 1, max: 3 })),
    {
      minLength: 10,
      maxLength: 20,
    },
  );
  const property = fc.asyncProperty(steps, async (list) => {
    const rig = await Rig.with([port(1, 1)], [...DOWN, ...LINKS]);
    let status = 1;
    for (const [at, [what, size]] of list.entries()) {
      if (what === 'flip') status = 3 - status;
      if (what === 'restart') await rig.start();
      const columns = { dismandSilenceTag: 'lab', dismandSilenceDuration: size, dismandSilenceStatus: CREATE_AND_GO };
      if (what === 'silence') await rig.set(sized(`s${at}`), columns);
      await rig.play('ifOperStatus.1', [status]);
    }
    await rig.seconds(5);
    const states = rig.news.filter(({ alarm }) => alarm.rule === 'down').map(({ state }) => state);
    expect(states).toEqual(states.map((_, at) => (at % 2 ? 'recovered' : 'raised')));
    expect(links(rig)).toEqual(links(rig).map((_, at) => (at % 2 ? 'linkUp' : 'linkDown')));
    expect([states.length % 2, links(rig).length % 2]).toEqual([status - 1, status - 1]);
  });
  await fc.assert(property, { seed: 17, numRuns: 25 });
});

async function family(parents, lines = DOWN) {
  const rig = await Rig.with(parents.map(() => ({ ...port(1, 1), '1.3.6.1.2.1.1.3.0': 1 })));
  const targets = parents.map(
    (names, at) => `target dev${at + 1} lab ${names && `--parent ${names}`} -c x 127.0.0.1:9`,
  );
  rig.configFrom = (more) => parseConfig(['rwcommunity private', ...targets, ...more].join('\n'), 'rig.conf');
  await rig.start(lines);
  await rig.seconds(2);
  const silent = async (seconds, ...names) => {
    for (const [name, device] of Object.entries(rig.devices)) device.silent = names.includes(name);
    await rig.seconds(seconds);
  };
  return { rig, silent };
}

test('devices behind a dead parent are not told, at any depth, nor as they come back', async () => {
  const { rig, silent } = await family(['dev2', 'dev3', '']);
  rig.devices.dev3.delayMs = 700;
  await silent(4, 'dev1', 'dev2', 'dev3');
  await rig.start();
  await rig.seconds(3);
  expect([rig.told, (await quiet(rig)).sort()]).toEqual([['raised unreachable dev3'], [1, 3, 3]]);
  await silent(5, 'dev1');
  expect(rig.told.slice(1).sort()).toEqual(['raised unreachable dev1', 'recovered unreachable dev3']);
});

test('a sample that began before the parent came back does not count', async () => {
  const { rig, silent } = await family(['dev2', '']);
  await silent(3, 'dev1', 'dev2');
  const { sample } = rig.device;
  rig.device.sample = async (task) => {
    const outcome = await sample.call(rig.device, task);
    await new Promise((resolve) => rig.clock.wake(4000, resolve));
    return outcome;
  };
  await rig.seconds(1);
  await silent(12);
  expect(rig.told).toEqual(['raised unreachable dev2', 'recovered unreachable dev2']);
});

test.each([
  ['one of two parents answers', DOWN, ['dev1', 'dev2']],
  ['its parents are sampled only hourly', ['monitor -T lab -r 1h m ifMtu > 1', ...DOWN.with(1, 'on dev1')], ['dev1']],
  ['no rule samples its parents', DOWN.with(1, 'on dev1'), ['dev1', 'dev2', 'dev3']],
])('a dead device is told if %s', async (_, lines, dead) => {
  const { rig, silent } = await family(['dev2,dev3', '', ''], lines);
  await silent(3, ...dead);
  expect(rig.told).toContain('raised unreachable dev1');
});

test.each([
  ['target a t --parent b -c x 127.0.0.1\ntarget b t --parent=a -c x 127.0.0.2', /f:1: .*circle: "a" → "b" → "a"/],
  ['target a t --parent a -c x 127.0.0.1', /circle/],
  ['target core1 t -c x 127.0.0.1\ntarget b t --parent cor1 -c x 127.0.0.2', /f:2: .*did you mean core1/],
  ['silence lab 2h 0 25 * * *', /f:1: the hour must be/],
  ['silence lab 0 2 * * sun', /f:1: write silence/],
])('%s is refused', (text, cause) => expect(parseConfig(text, 'f')).rejects.toThrow(cause));

test('the history outlasts a restart, hides words from a narrow view, and is bounded', async () => {
  const rig = await Rig.with(
    [port(1, 2)],
    [...DOWN, 'view v included .1', 'view v excluded ifDescr', 'rocommunity guest default -V v'],
  );
  await rig.play('ifOperStatus.1', [2, 1]);
  await rig.start();
  const seen = async (community) =>
    Object.values(await rig.walk('1.3.6.1.4.1.8072.9999.9999.2981.1.15', { community }));
  expect(await seen('public')).toEqual(expect.arrayContaining(['dev1', 'p1', 'down: p1 is down', 'down: p1 is up']));
  expect(await seen('guest')).toContain('dev1');
  expect(JSON.stringify(await seen('guest'))).not.toContain('p1');
  const { alarms, history } = rig.core.services;
  const { alarm } = rig.news[0];
  for (let left = MAX_HISTORY; left > 0; left--)
    alarms.onEnd({ state: 'withdrawn', alarm, at: rig.clock.wall() }, alarm);
  await rig.seconds(1);
  expect([history.rows.size, (await rig.store.read('history')).size]).toEqual([MAX_HISTORY, MAX_HISTORY]);
  expect(history.rows.valuesArray().some(({ state }) => state === 'recovered')).toBe(false);
});
