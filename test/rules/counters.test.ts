// Counters as real agents keep them: cached, cleared, wrapping, misread, and on devices that fail.
import { expect, test } from 'vitest';
import { Tag } from '../../src/snmp/value.js';
import { Device, Rig } from '../support/rig.js';

const COUNTERS = { 32: 'ifInOctets', 64: 'ifHCInOctets' };
const BUSY = (bits, every, ...more) => [`every ${every}`, `value rate(${COUNTERS[bits]})`, ...more];
const LIKE_INTERFACES = ['when value > 8M', 'for 3', 'settle 3'];

/** Each port's reading is a function of the seconds since the start. */
async function watching(object, ports, clauses) {
  const rig = new Rig();
  const device = new Device(rig);
  rig.devices.dev1 = device;
  const start = rig.clock.time;
  const sample = device.sample.bind(device);
  device.sample = async (task) => {
    if (device.slowMs && task.queries[0].oid === rig.oid(object))
      await new Promise((resolve) => rig.clock.wake(device.slowMs, resolve));
    for (const [at, [name, read]] of Object.entries(ports).entries()) {
      const value = read((rig.clock.time - start) / 1000);
      const count = object === COUNTERS[32] ? Math.floor(value) % 2 ** 32 : Math.floor(Number(value));
      device.put({ [`ifName.${at + 1}`]: name });
      device.put({ [`${object}.${at + 1}`]: typeof value === 'bigint' ? { type: Tag.counter64, value } : count });
    }
    return sample(task);
  };
  return rig.start(['alarm a', 'on lab', 'say {value}', ...clauses]);
}

const told = (rig) => rig.news.map(({ state, alarm }) => `${state} ${alarm.label}`).sort();
const cached = (rate, refresh, phase) => (time) => 1e9 + rate * refresh * Math.floor(time / refresh + phase);

test.each([32, 64].flatMap((bits) => [1, 2, 5, 10, 15, 20, 30, 60].map((every) => [bits, every])))(
  'a cached counter of %i bits, read every %i s, tells a full port from a half-full one',
  async (bits, every) => {
    const ports = {};
    for (const refresh of [1.5, 3, 5, 7, 10, 15, 20, 25, 30]) {
      for (const phase of [0.05, 0.5, 0.95]) {
        ports[`full ${refresh} ${phase}`] = cached(1e7, refresh, phase);
        ports[`half ${refresh} ${phase}`] = cached(5e6, refresh, phase);
      }
    }
    const rig = await watching(COUNTERS[bits], ports, BUSY(bits, every, ...LIKE_INTERFACES));
    await rig.seconds(150 + 25 * every);
    const full = Object.keys(ports).filter((name) => name.startsWith('full'));
    expect(told(rig)).toEqual(full.map((name) => `raised ${name}`).sort());
    const near = await watching(COUNTERS[bits], ports, BUSY(bits, every, 'when abs(value / 10M - 1) < 0.45', 'for 15'));
    await near.seconds(150 + 40 * every);
    expect([...new Set(told(near).filter((line) => line.startsWith('raised')))]).toEqual(told(rig));
  },
);

test.each([32, 64].flatMap((bits) => [1, 10, 60].map((every) => [bits, every])))(
  'a counter of %i bits, read every %i s, gives no false step when it is misread or cleared',
  async (bits, every) => {
    const ones = bits === 32 ? 2 ** 32 - 1 : 2n ** 64n - 1n;
    const during = (samples, odd, usual) => (time) =>
      time >= 9.5 * every && time < (9.5 + samples) * every ? odd : usual(time);
    const cleared = (from, rate) => (time) => (time < 9.5 * every ? from + rate * time : rate * (time - 9.5 * every));
    const ports = {};
    for (const from of [5e8, 3e9, 4.2e9]) {
      for (const rate of [0, 1000, 1e5]) {
        const usual = (time) => from + rate * time;
        ports[`ones ${from} ${rate}`] = during(1, ones, usual);
        ports[`more ones ${from} ${rate}`] = during(3, ones, usual);
        ports[`zero ${from} ${rate}`] = during(1, 0, usual);
        ports[`more zeros ${from} ${rate}`] = during(3, 0, usual);
        ports[`cleared ${from} ${rate}`] = cleared(from, rate);
      }
    }
    const rig = await watching(COUNTERS[bits], ports, BUSY(bits, every, 'when value > 150k || value < 0'));
    await rig.seconds(20 * every);
    expect(told(rig)).toEqual([]);
  },
);

test.each([
  [10, 1e5],
  [10, 1.2e8],
  [30, 1.2e8],
  [60, 6e7],
  [300, 1.2e7],
])('a Counter32 that is read every %i s and wraps at %i a second keeps its rate', async (every, rate) => {
  const ports = Object.fromEntries(
    [0.5, 1.5, 2.5, 5.5].map((at) => [`p${at}`, (time) => 2 ** 36 + rate * (time - at * every)]),
  );
  const rig = await watching('ifInOctets', ports, BUSY(32, every, `when abs(value / ${rate} - 1) < 0.01`, 'for 12'));
  await rig.seconds(16 * every);
  expect(told(rig)).toEqual(Object.keys(ports).map((name) => `raised ${name}`));
  await rig.seconds(16 * every);
  expect(rig.news).toHaveLength(4);
});

test('a device that is slower than its period, or fails every other sample, has a rate', async () => {
  for (const trouble of ['slow', 'failing']) {
    const rig = await watching('ifHCInOctets', { p: (time) => 1e7 * time }, BUSY(64, 5, ...LIKE_INTERFACES));
    if (trouble === 'slow') rig.device.slowMs = 12_000;
    for (let round = 0; round < 40; round++) {
      rig.device.silent = trouble === 'failing' && round % 2 === 0;
      await rig.seconds(5);
    }
    expect(
      rig.news.filter(({ alarm }) => alarm.rule === 'a').map(({ alarm }) => Math.round(alarm.text / 1e6)),
      trouble,
    ).toEqual([10]);
  }
});

test.each([
  ['rate(ifInOctets) > 1k', 'ifInOctets', 4.29e9, 5, []],
  ['rate(ifInOctets) > 1k', 'ifInOctets', 5, 1e9, []],
  ['delta(ifInOctets) > 1k', 'ifInOctets', 5, 1e9, []],
  ['changed(ifMtu)', 'ifMtu', 1500, 1500, []],
  ['changed(ifMtu)', 'ifMtu', 1500, 9000, ['raised p', 'recovered p']],
  ['delta(ifMtu) < 0', 'ifMtu', 3, 2, ['raised p', 'recovered p']],
])('%s, of %s that goes from %i to %i in a reboot during an outage', async (when, object, before, after, expected) => {
  let value = before;
  const rig = await watching(object, { p: () => value }, ['every 10', `when ${when}`]);
  await rig.seconds(35);
  rig.device.silent = true;
  await rig.seconds(100);
  rig.device.setUpTime(3000);
  value = after;
  rig.device.silent = false;
  await rig.seconds(100);
  expect(told(rig).filter((line) => line.endsWith(' p'))).toEqual(expected);
});

test.each([32, 64].flatMap((bits) => [1, 10, 60].map((every) => [bits, every])))(
  'with %i bits and every %i s, a burst is told and ends, and so does traffic that stops',
  async (bits, every) => {
    const at = 40 + 5.5 * every;
    const ports = { burst: (time) => (time < at ? 0 : 1e4 * every), stops: (time) => 1e4 * Math.min(time, at) };
    const rig = await watching(COUNTERS[bits], ports, BUSY(bits, every, 'when value > 5k'));
    await rig.seconds(at + 3 * every);
    expect(told(rig)).toEqual(['raised burst', 'raised stops', 'recovered burst', 'recovered stops']);
  },
);

test.each([
  [60, 25],
  [60, 22],
  [60, 18],
  [10, 3],
  [5, 2],
])('a counter that is read every %i s and refreshed every %i s comes to its true rate', async (every, refresh) => {
  const ports = { p: cached(1e7, refresh, 0.05) };
  const rig = await watching(COUNTERS[64], ports, BUSY(64, every, 'when abs(value / 10M - 1) < 0.08', 'for 20'));
  await rig.seconds(50 * every);
  expect(told(rig)).toEqual(['raised p']);
});

test('traffic that only happens to go up and down keeps its peaks', async () => {
  const rates = [6, 8.5, 5, 9, 5.5, 8.9, 7.5, 9.1, 5.7, 8.1, 4];
  const sent = (time) => rates.slice(0, Math.floor(time / 60)).reduce((sum, rate) => sum + rate * 60e6, 0);
  const rig = await watching(COUNTERS[64], { p: sent }, BUSY(64, 60, 'when value > 8M'));
  await rig.seconds(60 * 13);
  const raised = rig.news.filter(({ state }) => state === 'raised');
  expect(raised.map(({ alarm }) => Math.round(alarm.text / 1e5) / 10)).toEqual(rates.filter((rate) => rate > 8));
});

test.each(
  ['rate(highest(ifInOctets))', 'delta(max(ifInOctets, 0))', 'rate(sum(ifInOctets))'].flatMap((value) => [
    [value, 'wraps', (time) => 2 ** 32 - 6500 + 1000 * time],
    [value, 'is cleared', (time) => 1000 * time + (time < 6 ? 5e7 : 0)],
    [value, 'reads all ones', (time) => (Math.floor(time) === 6 ? 2 ** 32 - 1 : 1000 * time)],
  ]),
)('%s is true to a counter that %s', async (value, _, read) => {
  const rig = await watching(COUNTERS[32], { p: read }, ['every 1', `value ${value}`, 'when abs(value - 1000) < 10']);
  await rig.seconds(12);
  expect(rig.news.map(({ state }) => state)).toEqual(['raised']);
});

test.each([
  ['sum(rate(ifHCInOctets)) > 500', 'raised '],
  ['first(rate(ifHCInOctets), 0) == 0', 'raised lacking'],
])('%s does not wait for a counter that always reads all ones', async (when, expected) => {
  const ports = { busy: (time) => 1000 * time, lacking: () => 2n ** 64n - 1n };
  const rig = await watching(COUNTERS[64], ports, ['every 1', `when ${when}`]);
  await rig.seconds(5);
  expect(told(rig)).toEqual([expected]);
});
