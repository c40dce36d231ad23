// A rule knows its rows by name, and measures time.
import { expect, test } from 'vitest';
import { Rig } from '../support/rig.js';
import { reload, rename, rigWithSwitch, Switch, standing } from '../support/switch.js';

const rule = (...clauses) => ['alarm down', 'on lab', 'every 1', ...clauses];
const DOWN = rule('when ifOperStatus == 2', 'startup no');
const DAY_MS = 86_400_000;

async function started(ports, lines = DOWN) {
  const [rig, device] = await rigWithSwitch(ports, lines);
  await rig.seconds(2);
  const change = (at, values, seconds = 2) => {
    device.ports[at] = { octets: 0, ...device.ports[at], ...values };
    return rig.seconds(seconds);
  };
  return { rig, device, change };
}

test.each([false, true])('a newer row takes over a name whose old row stays (restart: %s)', async (restarts) => {
  const { rig, change } = await started([{ name: 'tun' }]);
  await change(0, { isDown: true });
  await change(1, { name: 'tun', index: 9 });
  if (restarts) await rig.start();
  await rig.seconds(5);
  expect(rig.told).toEqual(['raised down dev1 tun', 'recovered down dev1 tun']);
  await change(1, { isDown: true });
  await change(2, { name: 'tun', index: 12 });
  expect([rig.told.length, standing(rig)]).toEqual([4, []]);
});

test.each([false, true])('rows that share a name are known by their indexes (restart: %s)', async (restarts) => {
  const { rig, change } = await started([{ name: 'eth' }, { name: 'eth' }, { name: 'eth', isDown: true }]);
  await change(0, { isDown: true });
  if (restarts) await rig.start();
  await change(1, { isGone: true }, 5);
  expect(rig.told).toEqual(['raised down dev1 eth']);
  await change(0, { isGone: true }, 5);
  expect(rig.told).toEqual(['raised down dev1 eth', 'withdrawn down dev1 eth']);
});

test.each([false, true])('the alarm of a row does not pass to one of the same name (restart: %s)', async (restarts) => {
  const { rig, change } = await started(
    [{ name: 'eth', isDown: true }, { name: 'eth' }],
    rule('when ifOperStatus == 2'),
  );
  if (restarts) await rig.start();
  await change(0, { isGone: true }, 5);
  expect(rig.told).toEqual(['raised down dev1 eth', 'withdrawn down dev1 eth']);
});

test.each([
  ['a restart', (rig) => rig.start()],
  ['an edit', (rig) => reload(rig, [...rig.lines, 'severity minor'])],
  ['a restart with an edit', (rig) => rig.start([...rig.lines, 'say {ifName}'])],
])('for and settle measure time across %s', async (_, interrupt) => {
  const { rig, change } = await started([{ name: 'a' }], rule('when ifOperStatus == 2', 'for 20s', 'settle 20s'));
  for (const [at, isDown] of [true, false].entries()) {
    await change(0, { isDown }, 10);
    await (at === 0 ? interrupt(rig) : interrupt(Object.assign(rig, { lines: rig.lines.slice(0, 6) })));
    await rig.seconds(8);
    expect(rig.told.length).toBe(at);
    await rig.seconds(4);
    expect(rig.told.length).toBe(at + 1);
  }
});

test.each([
  [29, false, 1],
  [31, false, 0],
  [29, true, 1],
  [31, true, 0],
])('a port that was away for %i days (restart: %s) and is down raises %i', async (days, restarts, count) => {
  const { rig, change } = await started([{ name: 'a' }, { name: 'b' }]);
  await change(0, { isGone: true }, 5);
  await rig.clock.jump(days * DAY_MS);
  if (restarts) await rig.start();
  await change(0, { isGone: false, isDown: true, index: 7 }, 3);
  expect(standing(rig).length).toBe(count);
});

test.each([
  ['a reload', (rig) => reload(rig)],
  ['a restart', (rig) => rig.start()],
])('an alarm stands under the name that its target gets in %s', async (_, apply) => {
  const { rig, change } = await started([{ name: 'a' }, { name: 'unused', isDown: true }]);
  await change(0, { isDown: true });
  rename(rig, 'core');
  await apply(rig);
  await rig.seconds(3);
  expect(standing(rig)).toEqual(['down core a']);
  await change(0, { isDown: false });
  expect(rig.told.at(-1)).toBe('recovered down core a');
});

test.each(
  [reload, (rig, lines) => rig.start(lines)].flatMap((apply) => [
    [{ q: 1, p: 2 }, ['down p b', 'down q a'], apply],
    [{ old: 1, p: 2 }, ['down old a', 'down p b'], apply],
    [{ p: 2 }, ['down p b'], apply],
    [{ p: 3, q: 2 }, ['down p a', 'down q b'], apply],
  ]),
)('what is known of a device stays with its address when the targets become %j', async (hosts, expected, apply) => {
  const rig = new Rig();
  const [one, two] = [0, 1].map(
    (used) =>
      new Switch(
        rig,
        ['a', 'b'].map((name, at) => ({ name, isDown: at !== used })),
      ),
  );
  const linesFor = (targets) => {
    const entries = Object.entries(targets);
    rig.devices = Object.create(Object.fromEntries(entries.map(([name, host]) => [name, host === 2 ? two : one])));
    return [...entries.map(([name, host]) => `target ${name} lab -c x 127.0.0.${host}:9`), ...DOWN];
  };
  await rig.start(linesFor({ p: 1, q: 2 }));
  await rig.seconds(2);
  one.ports[0].isDown = two.ports[1].isDown = true;
  await rig.seconds(2);
  await apply(rig, linesFor(hosts));
  await rig.seconds(5);
  expect(standing(rig)).toEqual(expected);
  await rig.start();
  await rig.seconds(5);
  expect(standing(rig)).toEqual(expected);
});

test.each([
  ['a reload', reload],
  ['a restart', (rig, lines) => rig.start(lines)],
])('that a port was well outlasts an edit to another column in %s', async (_, apply) => {
  const { rig, change } = await started([{ name: 'a' }, { name: 'unused', isShut: true }]);
  await change(0, { isShut: true }, 0);
  await apply(rig, rule('when ifAdminStatus == 2', 'startup no'));
  await rig.seconds(3);
  expect(standing(rig)).toEqual(['down dev1 a']);
});

test('a port that was well before its rule said startup no is known as such after a restart', async () => {
  const { rig, change } = await started([{ name: 'a' }], rule('when ifOperStatus == 2'));
  await reload(rig, DOWN);
  await rig.seconds(2);
  await change(0, { isDown: true }, 0);
  await rig.start();
  await rig.seconds(2);
  expect(standing(rig)).toEqual(['down dev1 a']);
});

test.each(['highest(ifMtu)', 'sum(ifMtu)', 'avg(ifMtu)', 'count(ifMtu > 5) / count(ifMtu) * 100'])(
  'the alarm of %s is withdrawn when its last row has gone',
  async (aggregate) => {
    const rig = await Rig.with([{}], rule(`when ${aggregate} > 5`));
    await rig.play('ifMtu.1', [9, 9, null, null]);
    expect(rig.told).toEqual(['raised down dev1']);
    await rig.seconds(1);
    expect(rig.told).toEqual(['raised down dev1', 'withdrawn down dev1']);
  },
);

test('a row that has only the fallback is watched, from the start or when it comes', async () => {
  const rig = await Rig.with(
    [{ 'ifMtu.1': 1, 'ifSpeed.1': 9, 'ifSpeed.2': 9 }],
    rule('when first(ifMtu, ifSpeed) > 5'),
  );
  await rig.seconds(2);
  expect(standing(rig)).toEqual(['down dev1 2']);
  await rig.play('ifSpeed.2', [1, null, null, null, null]);
  await rig.play('ifSpeed.3', [9, 9, 9, 9, 9, 9]);
  expect(rig.told).toEqual(['raised down dev1 2', 'recovered down dev1 2', 'raised down dev1 3']);
});

test('ports that changed places unnoticed have no rate from each other’s counters', async () => {
  const ports = [
    { name: 'busy', isBusy: true },
    { name: 'idle', octets: 5000 },
  ];
  const { rig, change } = await started(ports, rule('when rate(ifHCInOctets) > 500'));
  await change(0, { index: 2 }, 0);
  await change(1, { index: 1 }, 5);
  expect(rig.told).toEqual(['raised down dev1 busy']);
});

test('a value is not given the name that its index has after a reboot in the midst of the round', async () => {
  const { rig, device, change } = await started([{ name: 'a' }, { name: 'b' }]);
  device.sample = async (task) => {
    delete device.sample;
    const sample = await device.sample(task);
    [device.ports[0].index, device.ports[1].index] = [2, 1];
    device.reboot();
    return sample;
  };
  await change(0, { isDown: true }, 4);
  expect(rig.told).toEqual(['raised down dev1 a']);
});

test('a port that moves beyond where a walk is cut short keeps its alarm', async () => {
  const { rig, device, change } = await started([{ name: 'a' }, { name: 'b' }, { name: 'c' }]);
  await change(1, { isDown: true });
  device.cutAfter = { ifOperStatus: 2 };
  await change(2, { index: 4 }, 0);
  await change(1, { index: 7 });
  device.cutAfter = {};
  await rig.seconds(4);
  expect(rig.told).toEqual(['raised down dev1 b']);
});

test.each(['hrStorageUsed', 'hrStorageUsed * 2'])('a label that shows the value %s names no row', async (value) => {
  const rig = await Rig.with([{}], rule(`value ${value}`, 'when value > 20', 'label value', 'for 2'));
  await rig.play('1.3.6.1.2.1.25.2.3.1.6.1', [1, 1, 30, 31, 32, 1, 1]);
  expect(rig.news.map(({ state }) => state)).toEqual(['raised', 'recovered']);
});
