import { describe, expect, test } from 'vitest';
import { alarmJson } from '../../src/alarms/alarm-json.js';
import { Rig } from '../support/rig.js';
import { row, said } from '../support/rows.js';

async function using(set, rows, ...lines) {
  const rig = await Rig.with([Object.assign({}, ...rows)], [`use -T lab -r 10 ${set}`, ...lines]);
  await rig.seconds(70);
  return rig;
}

/** What is said while each state in turn lasts seven samples. */
async function through(rig, ...states) {
  for (const state of states) {
    rig.device.put(state);
    await rig.seconds(70);
  }
  return said(rig);
}

describe('interfaces', () => {
  const port = (index, ifOperStatus, more) =>
    row(index, { ifDescr: `Gi${index}`, ifType: 6, ifAdminStatus: 'up', ifOperStatus, ...more });

  test('a port that was up is down until it is up, and no unused, shut or dormant one is', async () => {
    const rig = await using('interfaces', [
      port(1, 'up', { ifAlias: 'uplink' }),
      port(2, 'down'),
      port(3, 'up'),
      port(4, 'up'),
    ]);
    const others = { ...port(3, 'down', { ifAdminStatus: 'down' }), ...port(4, 'dormant') };
    const states = ['lowerLayerDown', 'notPresent', 'testing'].map((state) => port(1, state));
    expect(await through(rig, others, ...states)).toEqual(['Gi1 (uplink) is lowerLayerDown']);
    expect((await through(rig, port(1, 'up'), port(4, 'down'))).slice(1)).toEqual(['recovered', 'Gi4 is down']);
  });

  test('a port that was only ever dormant has not been up, even after a restart', async () => {
    const rig = await using('interfaces', [port(1, 'dormant')]);
    await rig.start();
    expect(await through(rig, {}, port(1, 'down'), port(1, 'testing'), port(1, 'down'))).toEqual([]);
    expect(await through(rig, port(1, 'up'), port(1, 'dormant'), port(1, 'down'))).toEqual(['Gi1 is down']);
  });

  const FILTER = { ifDescr: 'NIC-QoS Packet Scheduler-0000\0' };
  const flap = (times, ...more) =>
    Array.from({ length: times }, () => [port(1, 'down', ...more), port(1, 'up', ...more)]).flat();

  test('an adapter of Windows is one alarm, and another port with such a name is no filter', async () => {
    const all = (state) => ({
      ...port(1, state, { ifDescr: 'NIC' }),
      ...port(2, state, FILTER),
      ...port(3, state, { ifDescr: 'NIC-Packet Driver (X)-0000', ifName: 'ethernet_3' }),
      ...port(4, state, { ifDescr: 'to-site-0001', ifName: '' }),
    });
    expect(await through(await using('interfaces', [all('up')]), all('down'))).toEqual([
      'NIC is down',
      'to-site-0001 is down',
    ]);
  });

  test('a port without a name leaves no gap', async () => {
    const rig = await using('interfaces', [port(1, 'up', { ifDescr: '' })]);
    expect(await through(rig, row(1, { ifOperStatus: 'down' }))).toEqual(['port 1 is down']);
  });

  test('a port that flaps is told once, and its third outage stands until it is calm', async () => {
    const rig = await using('interfaces', [port(1, 'up')]);
    const words = await through(rig, ...flap(8));
    expect(words.filter((one) => one !== 'recovered')).toEqual([
      'Gi1 is down',
      'Gi1 is down',
      'Gi1 went down or up 4 times in ten minutes',
      'Gi1 is down',
    ]);
    expect(words).toHaveLength(6);
    await rig.seconds(600);
    expect(said(rig).slice(6)).toEqual(['recovered', 'recovered']);
  });

  test('only a port that is up while its alarm stands is said to flap', async () => {
    const rig = await using('interfaces', [port(1, 'up')], 'alarm "port down"', 'remind 1m');
    const latest = () => rig.news.map((news) => alarmJson(news, {})).findLast(({ rule }) => rule === 'port down');
    await through(rig, ...flap(1));
    expect(latest()).toMatchObject({ state: 'recovered', text: 'Gi1 is up' });
    await through(rig, ...flap(2), {});
    expect(latest()).toMatchObject({ state: 'reminder', text: 'Gi1 is up, but flaps' });
    await rig.seconds(600);
    expect(latest()).toMatchObject({ state: 'recovered', text: 'Gi1 is up' });
  });

  test.each([
    ['a filter', flap(3, FILTER)],
    ['a line that dials on demand', [1, 2, 3].flatMap(() => [port(1, 'dormant'), port(1, 'up')])],
  ])('%s does not flap', async (_, states) => {
    expect(await through(await using('interfaces', [states[1]]), ...states)).toEqual([]);
  });

  test.each([
    ['shut', (rig) => rig.device.put(port(1, 'down', { ifAdminStatus: 'down' }))],
    ['rebooted', (rig) => rig.device.setUpTime(0)],
  ])('a port that is %s again and again does not flap', async (_, interrupt) => {
    const rig = await using('interfaces', [port(1, 'up'), port(2, 'down'), row(0, { sysUpTime: 0 })]);
    for (let times = 0; times < 4; times++) {
      interrupt(rig);
      await rig.seconds(10);
      rig.device.put(port(1, 'down'));
      await rig.seconds(10);
      await through(rig, port(1, 'up'));
    }
    expect(said(rig)).toEqual([]);
  });

  test('a `when` of your own leaves quiet ports out of "port errors"', async () => {
    const quiet = port(1, 'up', { ifInErrors: 0, ifInUcastPkts: 5 });
    expect(said(await using('interfaces', [quiet], 'alarm "port errors"', 'when value >= 0'))).toEqual([]);
  });

  const FAST = { ifHighSpeed: 100 };
  const LOAD = 11_250_000;
  const BUSY = ['Gi1 is 90% busy', 'recovered'];
  const LOSSY = ['Gi1 loses 2% of its packets to errors', 'recovered'];
  test.each([
    ['load inbound', FAST, { ifHCInOctets: LOAD, ifHCOutOctets: 5 }, BUSY],
    ['load outbound', FAST, { ifHCInOctets: 5, ifHCOutOctets: LOAD }, BUSY],
    ['half the load each way', FAST, { ifHCInOctets: LOAD / 2, ifHCOutOctets: LOAD / 2 }, []],
    ['32-bit counters that wrap', { ifSpeed: 1e8 }, { ifInOctets: LOAD }, BUSY],
    ['a line below 1 Mbit/s', { ifHighSpeed: 0, ifSpeed: 64_000 }, { ifHCInOctets: 7200 }, BUSY],
    ['no speed', { ifHighSpeed: 0, ifSpeed: 0 }, { ifHCInOctets: LOAD }, []],
    ['a tunnel', { ...FAST, ifType: 'tunnel' }, { ifHCInOctets: LOAD }, []],
    ['a tap', { ...FAST, ifDescr: 'tap0' }, { ifHCInOctets: LOAD }, []],
    ['a bond of no known speed', { ifHighSpeed: 10, ifDescr: 'bond0' }, { ifHCInOctets: LOAD / 10 }, []],
    ['far more than its speed', { ifHighSpeed: 10 }, { ifHCInOctets: LOAD }, []],
    ['64-bit octets that stay at 0', { ...FAST, ifHCInOctets: 0 }, { ifInOctets: LOAD }, BUSY],
    ['ifHighSpeed in bits', { ifHighSpeed: 1e8 }, { ifHCInOctets: LOAD }, BUSY],
    ['ifHighSpeed in kilobits', { ifHighSpeed: 1e6, ifSpeed: 1e9 }, { ifHCInOctets: LOAD * 10 }, BUSY],
    ['a T1 that says 2', { ifHighSpeed: 2, ifSpeed: 1_544_000 }, { ifHCInOctets: 173_700 }, BUSY],
    ['a line that is rounded down', { ifHighSpeed: 1, ifSpeed: 1_400_000 }, { ifHCInOctets: 120_000 }, []],
    ['ifSpeed in megabits', { ifSpeed: 100 }, { ifHCInOctets: LOAD }, BUSY],
    ['both speeds in megabits', { ifSpeed: 10, ifHighSpeed: 10 }, { ifHCInOctets: LOAD / 10 }, BUSY],
    ['1.6 Tbit/s', { ifSpeed: 2 ** 32 - 1, ifHighSpeed: 1.6e6 }, { ifHCInOctets: LOAD * 16_000 }, BUSY],
    ['only an ifSpeed at its maximum', { ifSpeed: 2 ** 32 - 1 }, { ifHCInOctets: 5e8 }, []],
    ['an ifHighSpeed made from that', { ifSpeed: 2 ** 32 - 1, ifHighSpeed: 4294 }, { ifHCInOctets: 5e8 }, []],
    ['a filter’s name', { ...FAST, ...FILTER }, { ifHCInOctets: LOAD, ifInErrors: 20, ifHCInUcastPkts: 980 }, []],
    ['64-bit packets that stay at 0', { ifHCInUcastPkts: 0 }, { ifInErrors: 20, ifInUcastPkts: 980 }, LOSSY],
    [
      '64-bit multicast that stays at 0',
      { ifHCInMulticastPkts: 0 },
      { ifInErrors: 20, ifHCInUcastPkts: 9, ifInMulticastPkts: 1e5 },
      [],
    ],
    ['errors inbound', {}, { ifInErrors: 20, ifHCInUcastPkts: 980 }, LOSSY],
    ['errors outbound', {}, { ifInErrors: 0, ifInUcastPkts: 0, ifOutErrors: 20, ifOutUcastPkts: 980 }, LOSSY],
    ['errors among much multicast', {}, { ifInErrors: 20, ifHCInUcastPkts: 9, ifHCInMulticastPkts: 1e5 }, []],
    ['errors while idle', {}, { ifInErrors: 2, ifHCInUcastPkts: 3 }, []],
    ['an error in its idle direction', {}, { ifInErrors: 0.5, ifInUcastPkts: 1, ifOutUcastPkts: 500 }, []],
  ])('a port with %s', async (_, fixed, rates, words) => {
    const rig = await using('interfaces', [port(1, 'up', fixed)]);
    for (let sample = 0; sample < 14; sample++) {
      const counters = Object.entries(rates).map(([name, rate]) => {
        const isOver = sample > 6 && !name.endsWith('Pkts');
        const count = 4e9 + rate * 10 * (isOver ? 6 : sample);
        return [name, name.includes('HC') ? count : count % 2 ** 32];
      });
      rig.device.put(row(1, Object.fromEntries(counters)));
      await rig.seconds(10);
    }
    expect(said(rig)).toEqual(words);
  });
});

const store = (index, hrStorageDescr, hrStorageSize, hrStorageUsed, hrStorageType = 'hrStorageFixedDisk') =>
  row(index, { hrStorageDescr, hrStorageSize, hrStorageUsed, hrStorageType });

describe('storage', () => {
  const DISKS = [
    ...['/', '/var', '/boot', '/run', '/data/dev', '/dev/hd4', '/volume1', '/media/films', '/var/lib/docker'],
    ...['/mnt/tank/jail/db', '/snapshots', '/system', 'C:\\ Label:  Serial Number 1'],
    ...['/dev/ad1s1f: var file system, mounted on: /var', '/dev/gpt/var, mounted on: /.mount/var'],
    ...['/dev/md9, mounted on: /tmp', '/dev/da0s1a, mounted on: /'],
  ];
  const ALWAYS_FULL = [
    ...['/dev', '/proc', '/sys/firmware/efi/efivars', '/snap/core/1', '/var/lib/snapd/snap/lxd/2', '/rom'],
    ...['/media/cdrom0', '/mnt/iso', '/run/media/ann/DISC', '/var/lib/docker/overlay2/0a/merged'],
    ...['/dev/md0.uzip, mounted on: /', '/dev/md0, mounted on: /junos', '/dev/md1, mounted on: /packages/mnt/jbase'],
    ...['devfs: dev file system, mounted on: /junos/cf/dev', 'junosprocfs, mounted on: /.mount/junosproc'],
    '/cf/var/jail, mounted on: /jail/var',
  ];

  test('full disks are told of, however large, and nothing that is always full', async () => {
    const rows = [
      ...DISKS.map((name) => [name, 1e6, 1e6]),
      ...ALWAYS_FULL.map((name) => [name, 1000, 1000]),
      ['/big', 3e9 | 0, 2.76e9 | 0],
      ['/roomy', 3e9 | 0, 1e9],
      ['/wrapped', 1000, 7250],
      ['/capped', 2 ** 31 - 1, 2 ** 31 - 1],
      ['/empty', 0, 0],
      ['/var/dhcpd/dev', 2, 2],
      ['Cached memory', 900, 900, 'hrStorageOther'],
      ['Physical memory', 900, 899, 'hrStorageRam'],
      ['D:\\', 900, 900, 'hrStorageCompactDisc'],
    ];
    const rig = await using(
      'storage',
      rows.map((cells, at) => store(at + 1, ...cells)),
    );
    expect(said(rig).sort()).toEqual([...DISKS.map((name) => `${name} is 100% full`), '/big is 92% full'].sort());
  });

  const inFsTable = (hrFSStorageIndex, more) => row(1, { hrFSStorageIndex, ...more });
  test.each([
    ['a small root', '/', 8000, {}, false],
    ['firmware', '/swi', 170_000, {}, false],
    ['a large loop device', 're0:/dev/loop5, mounted on /data', 1e6, {}, false],
    ['a large read-only disk', '/opt/x', 1e6, inFsTable(31, { hrFSAccess: 'readOnly' }), false],
    ['a large ISO 9660', '/opt/x', 1e6, inFsTable(31, { hrFSType: 'hrFSiso9660' }), false],
    ['a disk beside a read-only one', '/opt/x', 1e6, inFsTable(32, { hrFSAccess: 'readOnly' }), true],
    ['a small disk for logs', '/var/log', 95_000, {}, true],
    ['a small data disk', '/mnt/data', 1000, {}, true],
  ])('%s that is wholly full, from the start and after it had room', async (_, name, size, more, isDisk) => {
    const at = (used) => store(31, name, size, used);
    const full = `${name} is 100% full`;
    const rig = await using('storage', [at(size), row(31, { hrStorageAllocationUnits: 4096 }), more]);
    expect(await through(rig, {})).toEqual(isDisk ? [full] : []);
    expect(await through(rig, at(size / 2), at(size))).toEqual(isDisk ? [full, 'recovered', full] : [full]);
  });

  test('a small disk with one free unit is no image, nor when it is mounted again without one', async () => {
    const rig = await using('storage', [store(1, '/', 1000, 999)]);
    rig.device.values.clear();
    expect(await through(rig, {}, store(1, '/', 1000, 1000))).toEqual([
      '/ is 99.9% full',
      'withdrawn',
      '/ is 100% full',
    ]);
  });

  test.each([50, 95])('with only its limit changed to %i, it rises and recovers there', async (limit) => {
    const at = (used) => store(1, '/', 100, used);
    const rig = await using('storage', [at(limit)], 'alarm "disk full"', `when value > ${limit}`);
    expect(await through(rig, at(limit + 1), at(limit - 1))).toEqual([`/ is ${limit + 1}% full`, 'recovered']);
  });
});

const cores = (...loads) => Object.assign({}, ...loads.map((hrProcessorLoad, at) => row(at + 1, { hrProcessorLoad })));
const linux = (cached) => ({
  ...store(1, 'Physical memory', 1000, 990, 'hrStorageRam'),
  ...store(6, 'Memory buffers', 1000, 10, 'hrStorageOther'),
  ...store(7, 'Cached memory', cached, cached, 'hrStorageOther'),
});
const ucd = (memCached) => row(0, { memTotalReal: 1000, memAvailReal: 10, memBuffer: 10, memCached });
const windows = (used) => store(4, 'Physical Memory', 100, used, 'hrStorageRam');
const sensor = (entPhySensorValue, more) =>
  row(1, {
    entPhysicalName: 'S1',
    entPhySensorType: 'celsius',
    entPhySensorScale: 'units',
    entPhySensorPrecision: 0,
    entPhySensorOperStatus: 'ok',
    entPhySensorValue,
    ...more,
  });
const fan = (speed) => sensor(speed, { entPhySensorType: 'rpm' });
const sensorThatIs = (entPhySensorOperStatus) => sensor(99, { entPhySensorOperStatus });
const peer = (bgpPeerState, bgpPeerAdminStatus = 'start') =>
  row('192.0.2.7', {
    bgpPeerState,
    bgpPeerAdminStatus,
    bgpPeerRemoteAs: 4.2e9 | 0,
    bgpPeerRemoteAddr: '\xc0\0\x02\x07',
  });
const neighbour = (ospfNbrState, host = 7) =>
  row(`192.0.2.${host}.0`, { ospfNbrState, ospfNbrIpAddr: ospfNbrState && `\xc0\0\x02${String.fromCharCode(host)}` });
const ups = (upsOutputSource, upsTestResultsSummary = 'donePass') =>
  row(0, { upsOutputSource, upsTestResultsSummary, upsEstimatedMinutesRemaining: 12 });
const battery = (upsBatteryStatus) => ({ ...ups('normal'), ...row(0, { upsBatteryStatus }) });
const phase = (upsOutputPercentLoad) => ({
  ...row(1, { upsOutputPercentLoad: 5 }),
  ...row(2, { upsOutputPercentLoad }),
});
const MEMORY = '95% of the memory is in use, not counting caches';

// Each: the set, the words, states that raise nothing, states that are one alarm, and the state that ends it.
test.each([
  ['cpu', 'the processors are 95% busy', [cores(100, 3, 3)], [cores(100, 90, -1)], cores(5, 5)],
  ['memory', MEMORY, [linux(600)], [linux(30)], linux(600)],
  ['memory', MEMORY, [ucd(600)], [ucd(30)], ucd(600)],
  [
    'memory',
    MEMORY,
    [{ ...ucd(0), ...row(0, { memSysAvail: 300 }) }],
    [row(0, { memSysAvail: 50 })],
    row(0, { memSysAvail: 300 }),
  ],
  ['memory', '95% of the memory is in use', [store(1, 'RAM', 100, 99, 'hrStorageRam')], [windows(95)], windows(50)],
  [
    'sensors',
    'S1 is at 85.5 °C',
    [
      sensor(-20),
      sensor(255),
      sensor(127),
      sensor(-1e9),
      sensor(450, { entPhySensorPrecision: 1 }),
      sensorThatIs('unavailable'),
    ],
    [sensor(855_000, { entPhySensorScale: 'milli', entPhySensorPrecision: 1 })],
    sensor(40),
  ],
  ['sensors', 'S1 has stopped turning', [fan(0), fan(5000)], [fan(0)], fan(4000)],
  ['sensors', 'S1 has stopped working', [sensor(40)], ['nonoperational', 'unavailable'].map(sensorThatIs), sensor(40)],
  [
    'bgp',
    'the BGP session with 192.0.2.7 (AS 4200000000) is down, in the state active',
    [peer('established'), peer('idle', 'stop')],
    [peer('active'), peer('connect')],
    peer('established'),
  ],
  [
    'ospf',
    'the OSPF neighbour 192.0.2.7 is stuck in the state exchangeStart',
    [neighbour('twoWay')],
    [neighbour('exchangeStart')],
    neighbour('full'),
  ],
  [
    'ospf',
    'an OSPF neighbour is gone, which leaves 1',
    [neighbour('full'), neighbour('full', 8)],
    [neighbour(null)],
    neighbour('full'),
  ],
  ['ospf', 'an OSPF neighbour is gone, which leaves 0', [neighbour('full')], [neighbour(null)], neighbour('full')],
  [
    'ups',
    'the UPS is on battery, with 12 minutes left',
    [ups('battery', 'inProgress')],
    [ups('battery'), ups('other')],
    ups('normal'),
  ],
  [
    'ups',
    'the battery of the UPS is low, with 12 minutes left',
    [battery('unknown')],
    ['batteryLow', 'unknown'].map(battery),
    battery('batteryNormal'),
  ],
  [
    'ups',
    'the UPS does not protect its load: its output comes from bypass',
    [ups('bypass'), ups('normal')],
    [ups('bypass')],
    ups('booster'),
  ],
  ['ups', 'the UPS carries 120% of what it is made for', [phase(80)], [phase(120)], phase(40)],
  [
    'ups',
    'the UPS failed its last self-test',
    [ups('normal')],
    [ups('normal', 'doneError'), ups('normal', 'inProgress')],
    ups('normal'),
  ],
])('%s says "%s" once, and then that it is over', async (set, words, well, wrong, over) => {
  // The survey must find the device's tables.
  const rig = await using(set, well.slice(0, 1));
  expect(await through(rig, ...well)).toEqual([]);
  expect(await through(rig, ...wrong)).toEqual([words]);
  expect(await through(rig, over)).toEqual([words, 'recovered']);
});

test('the memory of a BSD, whose caches do not show, is passed over', async () => {
  const rig = await using('memory', [linux(0), ucd(0), store(2, 'Real memory', 100, 75, 'hrStorageRam')]);
  expect(said(rig)).toEqual([]);
});

test('a label says how many OSPF neighbours there should be', async () => {
  const rig = await using('ospf', [neighbour('full')]);
  rig.devices.router = rig.device;
  const { configFrom } = Rig.prototype;
  rig.configFrom = (lines) => configFrom.call({ devices: {} }, lines);
  await rig.start(['target router lab -c x --label ospfNeighbours=3 127.0.0.1:9', ...rig.lines]);
  expect(await through(rig, {}, neighbour('full', 8))).toEqual(['an OSPF neighbour is gone, which leaves 1']);
  expect((await through(rig, neighbour('full', 9))).at(-1)).toBe('recovered');
});

test('each reboot is one alarm, which ends by itself', async () => {
  const rig = await using('system', [row(0, { sysUpTime: 0 })]);
  expect(said(rig)).toEqual([]);
  for (let reboots = 0; reboots < 2; reboots++) {
    rig.device.setUpTime(0);
    await rig.seconds(70);
  }
  expect(said(rig)).toEqual(['the device has rebooted', 'recovered', 'the device has rebooted', 'recovered']);
});

test.each([
  ['ups', row(0, { upsOutputSource: 'battery' }), 'the UPS is on battery, with an unknown number of minutes left'],
  [
    'bgp',
    row('192.0.2.7', { bgpPeerState: 'idle', bgpPeerAdminStatus: 'start' }),
    'the BGP session with 192.0.2.7 (AS unknown) is down, in the state idle',
  ],
  ['sensors', sensor(90, { entPhysicalName: null }), 'a sensor is at 90 °C'],
])('%s leaves no gap for what a device lacks', async (set, rows, words) => {
  expect(said(await using(set, [rows]))).toEqual([words]);
});

test('a rule of your own has the memory of Windows too', async () => {
  const rig = await using(
    'memory',
    [windows(60)],
    'alarm own',
    'on lab',
    'of memory',
    'when value > 50',
    'say {value}%',
  );
  expect(said(rig)).toEqual(['60%']);
});

test.each([
  ['sensors', 'too hot', 'when value > 50', sensor(60), ['S1 is at 60 °C']],
  ['sensors', 'too hot', 'when entPhySensorValue > 50', sensor(60), ['S1 is at 60 °C']],
  ['sensors', 'too hot', 'except label == "S1"', sensor(90), []],
  ['bgp', 'bgp peer down', 'say {value}', peer('active'), ['active']],
  ['bgp', 'bgp peer down', 'when value == idle', peer('active'), []],
  ['bgp', 'bgp peer down', 'where bgpPeerRemoteAs != 1', peer('idle', 'stop'), [expect.stringMatching(/state idle$/)]],
  ['ups', 'ups overloaded', 'when value > 70', phase(80), ['the UPS carries 80% of what it is made for']],
  ['memory', 'memory full', 'when value > 50', windows(60), []],
  ['memory', 'windows memory full', 'when value > 50', windows(60), ['60% of the memory is in use']],
  ['storage', 'disk full', 'where hrStorageSize > 0', store(1, '/rom', 10, 10), ['/rom is 100% full']],
])('%s: "%s" can be changed by %s', async (set, rule, clause, rows, words) => {
  expect(said(await using(set, [rows], `alarm "${rule}"`, clause))).toEqual(words);
});
