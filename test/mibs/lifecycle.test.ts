// The life of an alarm.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Rig, sized } from '../support/rig.js';

const LINKS = [
  'notificationEvent down linkDown',
  'notificationEvent up linkUp',
  'monitor -T lab -r 1 -e down --clear up links ifOperStatus == 2',
];
const links = (rig) => rig.of('link').map(({ name }) => name);
const port = (at, name, status) => ({ [`ifDescr.${at}`]: name, [`ifOperStatus.${at}`]: status });
const standing = (rig) => rig.core.services.alarms.standing.valuesArray();
const reload = async (rig, lines) => {
  rig.lines = lines;
  await rig.core.reload(await rig.configFrom(lines));
};

test('an alarm names its port, is logged once, and its linkDown names the device', async () => {
  const rig = await Rig.with([{ ...port(1, 'Gi0/1', 2), ...port(2, 'Gi0/2', 1) }], LINKS);
  await rig.seconds(3);
  expect(standing(rig)).toMatchObject([
    { label: 'Gi0/1', value: 'down', severity: 'major', text: 'links: ifOperStatus of Gi0/1 is down' },
  ]);
  expect(rig.logged.filter(({ label }) => label)).toMatchObject([{ rule: 'links', target: 'dev1', label: 'Gi0/1' }]);
  expect(rig.of('linkDown')[0].names).toEqual(['mteHotTargetName.0', '1.3.6.1.6.3.18.1.3.0']);
  expect(
    rig.device.gets
      .flatMap(({ queries }) => queries.map(({ oid }) => rig.nameOf(oid)))
      .filter((name) => name.startsWith('ifDescr')),
  ).toEqual(['ifDescr.1']);
});

test('an alarm on an expression is labelled by the expression’s table', async () => {
  const rig = await Rig.with(
    [port(7, 'wan', 2)],
    [
      'defaultTarget lab',
      'expression -r 1 a "ifOperStatus + 0"',
      'expression -r 1 b "a * 2"',
      'monitor --severity minor m b > 3',
    ],
  );
  await rig.seconds(2);
  expect(standing(rig)).toMatchObject([{ label: 'wan', severity: 'minor', text: 'm: b of wan is 4' }]);
});

test('a port that two walks drop keeps its alarm, and one that three drop is withdrawn without a clear', async () => {
  const rig = await Rig.with([{}], LINKS);
  await rig.play('ifOperStatus.1', [2, null, null, 2, null, null]);
  expect(rig.told).toEqual(['raised links dev1 1']);
  await rig.play('ifOperStatus.1', [null]);
  expect([rig.told, links(rig)]).toEqual([['raised links dev1 1', 'withdrawn links dev1 1'], ['linkDown']]);
});

test('a dead device is one alarm and no problem of its rules, until nothing watches it', async () => {
  const rig = await Rig.with([port(1, 'a', 1)], [...LINKS, 'monitor -T lab -r 2 mtu ifMtu > 9000']);
  rig.device.silent = true;
  await rig.seconds(4);
  await rig.start();
  await rig.seconds(4);
  expect(rig.of('dismandAlarm')).toMatchObject([
    { dismandHotRule: 'unreachable', dismandHotTarget: 'dev1', dismandHotSeverity: 3 },
  ]);
  expect(Object.values(await rig.walk('dismandTriggerProblem'))).toEqual(['', '']);
  await reload(rig, []);
  await rig.seconds(1);
  expect(rig.told).toEqual(['raised unreachable dev1', 'withdrawn unreachable dev1']);
  await reload(rig, [...LINKS, 'unreachableAlarms no']);
  await rig.seconds(3);
  expect([rig.told.length, Object.values(await rig.walk('dismandTriggerProblem'))]).toEqual([
    2,
    [expect.stringMatching(/^noResponse on dev1/)],
  ]);
});

test('a reader sees a label only if the view holds its object', async () => {
  const rig = await Rig.with(
    [port(1, 'secret', 2)],
    [...LINKS, 'view v included .1', 'view v excluded ifDescr', 'rocommunity guest default -V v'],
  );
  await rig.seconds(2);
  const seen = async (community) =>
    JSON.stringify(await rig.walk('1.3.6.1.4.1.8072.9999.9999.2981.1.8', { community }));
  expect(await seen('public')).toContain('secret');
  expect(await seen('guest')).toContain(sized('links'));
  expect(await seen('guest')).not.toContain('secret');
});

const RULES = {
  rule: (limit, more) => [
    'alarm big',
    'on lab',
    'every 1',
    `when ifMtu > ${limit}`,
    ...(more ? ['for 2', 'severity minor', 'say {ifDescr} has {value}'] : []),
  ],
  trigger: (limit, more) => [
    `monitor -T lab -r 1 ${more ? '--for 2 -o ifDescr --severity minor' : ''} big ifMtu > ${limit}`,
  ],
  expression: (limit, more) => [
    `expression -T lab -r 1 same "ifMtu + ${more ? '0 + 0' : '0'}"`,
    `monitor big same > ${limit}`,
  ],
};

const steps = fc.array(
  fc.oneof(
    { weight: 8, arbitrary: fc.tuple(fc.constant('value'), fc.nat(1), fc.nat(2), fc.constantFrom(1, 7, 9, null)) },
    fc.tuple(fc.constantFrom('silent', 'walksFail'), fc.nat(1), fc.boolean()),
    fc.tuple(fc.constantFrom('reboot', 'restart', 'wait'), fc.nat(1)),
    fc.tuple(fc.constantFrom('reload', 'restartEdited'), fc.constantFrom(5, 8, null), fc.boolean()),
  ),
  { minLength: 15, maxLength: 30 },
);

test.each(Object.keys(RULES))(
  'whatever happens, a receiver ends up with the alarms that stand, and hears no recovery that was not seen (%s)',
  async (kind) => {
    const states = new Set();
    const property = fc.asyncProperty(steps, async (list) => {
      let limit = 5;
      const rig = await Rig.with([{}, {}], RULES[kind](limit));
      const devices = Object.values(rig.devices);
      const mirror = new Map();
      const tick = async () => {
        await rig.seconds(1);
        for (const { state, alarm } of rig.news.splice(0)) {
          states.add(`${alarm.rule} ${state}`);
          const subject = `${alarm.rule} ${alarm.target} ${alarm.label}`;
          const device = rig.devices[alarm.target];
          const value = device.values.get(rig.oid(`ifMtu.${alarm.label || 0}`))?.value;
          expect(mirror.get(subject)).toBe(state === 'raised' ? undefined : alarm.id);
          if (state === 'raised') mirror.set(subject, alarm.id);
          else mirror.delete(subject);
          if (state === 'withdrawn') continue;
          if (alarm.rule === 'unreachable') expect(device.silent).toBe(state === 'raised');
          else expect([device.silent, state === 'raised' ? value > limit : value <= limit]).toEqual([false, true]);
        }
        expect([...mirror.values()].sort()).toEqual(
          standing(rig)
            .map(({ id }) => id)
            .sort(),
        );
      };
      for (const [what, first, second, third] of list) {
        if (what === 'value') devices[first].put({ [`ifMtu.${second + 1}`]: third });
        else if (what === 'silent' || what === 'walksFail') devices[first][what] = second;
        else if (what === 'reboot') devices[first].setUpTime(0);
        else if (what === 'restart') await rig.start();
        else if (what !== 'wait') {
          limit = first;
          const lines = limit ? RULES[kind](limit, second) : [];
          await (what === 'reload' ? reload(rig, lines) : rig.start(lines));
        }
        await tick();
      }
      for (const device of devices) Object.assign(device, { silent: false, walksFail: false });
      for (let left = 4; left > 0; left--) await tick();
      const due = Object.entries(rig.devices).flatMap(([name, { values }]) =>
        [1, 2, 3]
          .filter((at) => limit && values.get(rig.oid(`ifMtu.${at}`))?.value > limit)
          .map((at) => `big ${name} ${at}`),
      );
      expect([...mirror.keys()].sort()).toEqual(due);
    });
    await fc.assert(property, { seed: 15, numRuns: 40 });
    expect(states.size).toBe(6);
  },
);
