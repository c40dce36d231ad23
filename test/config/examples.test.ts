import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Names } from '../../src/smi/names.js';
import { dotted } from '../../src/snmp/oid.js';
import { Tag } from '../../src/snmp/value.js';
import { Rig } from '../support/rig.js';

const names = new Names();
const [UP, DOWN, TESTING, NOT_PRESENT, LOWER_LAYER_DOWN] = [1, 2, 3, 6, 7];
const TAGS = { ...Tag, integer32: Tag.integer, unsigned32: Tag.gauge32 };
const blocksOf = (page) => [...readFileSync(page, 'utf8').matchAll(/^```conf\n(.*?)^```/gms)].map(([, text]) => text);

/** One row of a table, as `Device.put` takes it. Each value gets its object's type. */
function row(index, cells) {
  return Object.fromEntries(
    Object.entries(cells).map(([name, given]) => {
      const { oid } = names.resolve(name);
      const type = TAGS[names.holding(oid).syntax.type];
      return [`${dotted(oid)}.${index}`, { type, value: type === Tag.objectId ? names.resolve(given).oid : given }];
    }),
  );
}

/** Points the text's rules at one simulated device. */
async function watching(text, ...rows) {
  const rules = text.replace(/^(target|informsink|rocommunity|httpAddress) .*/gm, '').replace(/^( +on +).*/gm, '$1lab');
  const rig = await Rig.with([Object.assign({}, ...rows)], [rules]);
  await rig.seconds(1);
  return rig;
}

const example = (name, ...rows) => watching(readFileSync(`examples/${name}.conf`, 'utf8'), ...rows);
const said = (rig) => rig.news.map(({ state, alarm }) => (state === 'raised' ? alarm.text : state));
const port = (index, ifOperStatus, more = {}) =>
  row(index, { ifDescr: `Gi0/${index}`, ifAdminStatus: UP, ifOperStatus, ...more });

test.each([
  ['the README', blocksOf('README.md')[0], []],
  ['link-state.conf', readFileSync('examples/link-state.conf', 'utf8'), ['reminder']],
])('%s tells of a port that was up, and of no unused or shut one', async (_, text, reminders) => {
  const rig = await watching(text, port(1, UP), port(2, DOWN), port(3, NOT_PRESENT), port(4, UP));
  await rig.seconds(60);
  rig.device.put({ ...port(3, DOWN), ...port(4, DOWN, { ifAdminStatus: DOWN }) });
  for (const state of [LOWER_LAYER_DOWN, NOT_PRESENT, TESTING, UP]) {
    rig.device.put(port(1, state));
    await rig.seconds(1300);
  }
  expect(said(rig)).toEqual(['Gi0/1 is lowerLayerDown', ...reminders, 'recovered']);
});

test.each([
  ['64-bit counters', (octets) => ({ ifHCInOctets: octets, ifHighSpeed: 100 }), true],
  ['32-bit counters that wrap', (octets) => ({ ifInOctets: (4e9 + octets) % 2 ** 32, ifSpeed: 1e8 }), true],
  ['a speed of 0', (octets) => ({ ifHCInOctets: octets, ifHighSpeed: 0, ifSpeed: 0 }), false],
])('utilisation.conf on a port with %s', async (_, cells, isRaised) => {
  const rig = await example('utilisation', port(1, UP, cells(0)));
  let octets = 0;
  for (const percent of [10, 90, 90, 90, 70, 90, 10]) {
    octets += (percent / 100) * (1e8 / 8) * 30;
    rig.device.put(row(1, cells(octets)));
    await rig.seconds(30);
  }
  expect(said(rig)).toEqual(isRaised ? ['Gi0/1 is 90% full inbound', 'recovered'] : []);
});

test('disk-space.conf tells of full disks, however large, and of nothing that is always full', async () => {
  const rows = [
    ['/', 1000, 950],
    ['/big', 3e9 | 0, 2.76e9 | 0],
    ['/roomy', 3e9 | 0, 1e9],
    ['/wrapped', 1000, 7250],
    ['/empty', 0, 0],
    ['/dev', 2, 2],
    ['/snap/core/1', 9, 9],
    ['/dev/md0.uzip, mounted on: /', 9, 9],
    ['/dev/md1, mounted on: /packages/mnt/jbase', 9, 9],
    ['Cached memory', 9, 9, 'hrStorageOther'],
    ['Physical memory', 100, 99, 'hrStorageRam'],
  ].map(([hrStorageDescr, hrStorageSize, hrStorageUsed, hrStorageType = 'hrStorageFixedDisk'], at) =>
    row(at + 1, { hrStorageDescr, hrStorageSize, hrStorageUsed, hrStorageType }),
  );
  const rig = await example('disk-space', ...rows);
  await rig.seconds(300);
  expect(said(rig)).toEqual(['/ is 95% full', '/big is 92% full']);
});

test('reachability.conf tells of a slow gateway, which has not recovered when it falls silent', async () => {
  const rig = await example('reachability');
  rig.jobs.probe = async () => ({ status: 'responseReceived', microseconds: 120_000, code: 0 });
  await rig.start();
  await rig.seconds(130);
  expect(said(rig)).toContain('the gateway answers in 120 ms');
  rig.news.length = 0;
  rig.jobs.probe = async () => ({ status: 'requestTimedOut', microseconds: 3e6, code: 0 });
  await rig.seconds(90);
  expect(rig.told).toEqual(['raised gateway 192.0.2.1']);
});

test('maintenance-window.conf keeps quiet until the window ends', async () => {
  const rig = await example('maintenance-window', port(1, UP, { ifAlias: 'Uplink' }), port(2, DOWN, { ifAlias: '' }));
  rig.clock.stepWall(new Date(2030, 0, 6, 1, 59, 30) - rig.clock.wall());
  await rig.seconds(60);
  rig.device.put(port(1, DOWN));
  await rig.seconds(7100);
  expect(rig.told).toEqual([]);
  await rig.seconds(160);
  expect(rig.told).toEqual(['raised uplinks dev1 Gi0/1']);
});

/** For each rule of the manual: a row that goes wrong over the minutes, and what the rule then says. */
const FAULTS = {
  'uplink down': [() => port(1, DOWN, { ifName: 'Gi0/1', ifAlias: 'uplink core1' }), 'Gi0/1 (uplink core1) is down'],
  'port down': [(minute) => port(1, minute < 2 ? UP : DOWN), 'port down: Gi0/1 is down'],
  'port busy': [
    (minute) => row(1, { ifName: 'Gi0/1', ifHighSpeed: 8, ifHCInOctets: minute * 54e6 }),
    'Gi0/1 is 90% full',
  ],
  'port errors': [
    (minute) => port(1, UP, { ifInErrors: minute * 200, ifInUcastPkts: minute * 9800 }),
    '2% of the packets to Gi0/1 are damaged',
  ],
  'cpu busy': [
    () => ({ ...row(1, { hrProcessorLoad: 100 }), ...row(2, { hrProcessorLoad: 85 }) }),
    'the processors of dev1 are at 92.5%',
  ],
  'too hot': [
    () =>
      row(1, {
        entPhysicalName: 'Inlet',
        entPhySensorType: 8,
        entPhySensorOperStatus: 1,
        entPhySensorScale: 8,
        entPhySensorPrecision: 1,
        entPhySensorValue: 715_000,
      }),
    'Inlet is at 71.5 °C',
  ],
  'high load': [() => row(2, { laLoad: '8.25' }), expect.stringMatching(/^high load: .*8\.25$/)],
  'trunk down': [
    (minute) => port(1, minute < 2 ? UP : LOWER_LAYER_DOWN, { ifType: 161 }),
    'trunk down: Gi0/1 is lowerLayerDown',
  ],
};

test.each(blocksOf('docs/rules.md').map((text) => [/^alarm "(.*)"/m.exec(text)[1], text]))(
  'the manual’s rule "%s" reads without a warning, and finds its fault',
  async (name, text) => {
    const [rowAt, words] = FAULTS[name];
    const rig = await watching(text, rowAt(0));
    expect((await rig.configFrom(rig.lines)).warnings).toEqual([]);
    for (let minute = 1; minute <= 12; minute++) {
      rig.device.put(rowAt(minute));
      await rig.seconds(60);
    }
    expect(said(rig)).toEqual([words]);
  },
);
