import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { alarmJson } from '../../src/alarms/alarm-json.js';
import { chatText } from '../../src/delivery/batched/chat.js';
import { Rig } from '../support/rig.js';
import { row, said } from '../support/rows.js';

const [UP, DOWN, LOWER_LAYER_DOWN] = [1, 2, 7];
const blocksOf = (page) => [...readFileSync(page, 'utf8').matchAll(/^```conf\n(.*?)^```/gms)].map(([, text]) => text);

/** Points the text's rules at one simulated device. */
async function watching(text, ...rows) {
  const rules = text
    .replace(/^(target|informsink|rocommunity|httpAddress) .*/gm, '')
    .replace(/^( +on +).*/gm, '$1lab')
    .replace(/^(silence .*)switches/m, '$1lab');
  const rig = await Rig.with([Object.assign({}, ...rows)], [rules]);
  await rig.seconds(1);
  return rig;
}

const example = (name, ...rows) => watching(readFileSync(`examples/${name}.conf`, 'utf8'), ...rows);
const port = (index, ifOperStatus, more = {}) =>
  row(index, { ifDescr: `Gi0/${index}`, ifAdminStatus: UP, ifOperStatus, ...more });

test('the README’s rule gives the messages that it shows, and none for an unused or shut port', async () => {
  const uplink = { ifAlias: 'uplink to core1' };
  const others = [port(2, DOWN, { ifAlias: '' }), port(3, DOWN, { ...uplink, ifAdminStatus: DOWN })];
  const rig = await watching(blocksOf('README.md')[0], port(1, UP, uplink), ...others);
  for (const state of [DOWN, UP]) {
    rig.device.put(port(1, state));
    await rig.seconds(240);
  }
  const messages = rig.news.map((news) => chatText([{ ...alarmJson(news, {}), target: 'sw1' }]));
  expect(/^```text\n(.*?)\n```/ms.exec(readFileSync('README.md', 'utf8'))[1]).toBe(messages.join('\n'));
});

test('the event of the page on monitors shuts the port that has errors, and says so', async () => {
  const text = blocksOf('docs/monitors.md')[1].replace('-T switches', '-T lab');
  const rig = await watching(text, port(1, UP, { ifInErrors: 0 }), port(2, UP, { ifInErrors: 0 }));
  rig.device.put(row(2, { ifInErrors: 5000 }));
  await rig.seconds(70);
  expect(rig.of('linkDown')).toHaveLength(1);
  expect(rig.device.written).toEqual([['ifAdminStatus.2', DOWN]]);
});

test('own-limits.conf tells of a disk at its own limit, and reminds of it', async () => {
  const text = readFileSync('examples/own-limits.conf', 'utf8').replace('-T net', '-T lab -r 1h');
  const disk = { hrStorageDescr: '/', hrStorageSize: 100, hrStorageUsed: 87, hrStorageType: 'hrStorageFixedDisk' };
  const rig = await watching(text, row(1, disk));
  await rig.seconds(27 * 3600);
  expect(said(rig)).toEqual(['/ is 87% full', 'reminder']);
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

const celsius = (index, entPhysicalName, entPhySensorValue) =>
  row(index, {
    entPhysicalName,
    entPhySensorValue,
    entPhySensorType: 'celsius',
    entPhySensorOperStatus: 'ok',
    entPhySensorScale: 'units',
    entPhySensorPrecision: 0,
  });
const supply = (index, prtMarkerSuppliesDescription, prtMarkerSuppliesType, prtMarkerSuppliesLevel) =>
  row(index, {
    prtMarkerSuppliesDescription,
    prtMarkerSuppliesType,
    prtMarkerSuppliesLevel,
    prtMarkerSuppliesMaxCapacity: 200,
  });
const printers = () => ({
  ...row(1, { hrDeviceDescr: 'Upstairs', hrDeviceStatus: 'running' }),
  ...supply('1.1', 'Black', 'toner', 100),
  ...supply('1.2', 'Staples', 'staples', 0),
  ...row(2, { hrDeviceDescr: 'Downstairs', hrDeviceStatus: 'running' }),
  ...supply('2.1', 'Black', 'toner', 4),
  ...supply('2.2', 'Cyan', 'toner', -2),
});

/** For each rule of the manual: rows that go wrong over the minutes, what the rule then says, and how many that takes. */
const FAULTS = {
  'uplink down': [() => port(1, DOWN, { ifName: 'Gi0/1', ifAlias: 'uplink core1' }), 'Gi0/1 (uplink core1) is down'],
  'port down': [(minute) => port(1, minute < 2 ? UP : DOWN), 'port down: Gi0/1 is down'],
  'port busy': [
    (minute) => row(1, { ifName: 'Gi0/1', ifHighSpeed: 8, ifHCInOctets: minute * 54e6 }),
    'Gi0/1 is 90% full',
  ],
  'uplink busy': [
    (minute) => port(1, UP, { ifAlias: 'uplink', ifHighSpeed: 8, ifHCInOctets: minute * 54e6 }),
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
  'high load': [() => row(2, { laLoad: '8.25' }), expect.stringMatching(/^high load: .*8\.25$/)],
  'link down': [
    () => ({ ...port(1, DOWN, { ifAlias: 'Uplink' }), ...port(2, DOWN, { ifAlias: '' }) }),
    'Gi0/1 is down',
  ],
  warm: [() => ({ ...celsius(1, 'Inlet', 40), ...celsius(2, 'CPU', 60) }), 'Inlet is at 40 °C, above 35'],
  'read-only disk': [
    () => ({
      ...row(1, { hrFSAccess: 'readOnly', hrFSStorageIndex: 31, hrStorageDescr: 'Physical memory' }),
      ...row(31, { hrStorageDescr: '/var' }),
    }),
    '/var cannot be written',
  ],
  'telnet session': [
    () => ({
      ...row('1.4.192.0.2.1.22.1.4.192.0.2.8.4000', { tcpConnectionState: 'established' }),
      ...row('1.4.192.0.2.1.23.1.4.192.0.2.9.4000', { tcpConnectionState: 'established' }),
    }),
    '192.0.2.9 is logged in by telnet',
  ],
  'supply empty': [printers, 'Staples of Upstairs is empty'],
  'toner low': [printers, 'the emptiest toner of Downstairs is at 2%'],
  'disk filling': [
    (minute) => ({
      ...row(1, { hrStorageDescr: '/var', hrStorageSize: 1000, hrStorageUsed: 500 + minute }),
      ...row(2, { hrStorageDescr: '/srv', hrStorageSize: 9000, hrStorageUsed: 500 + minute }),
    }),
    '/var will be full within a day',
    70,
  ],
  flapping: [
    (minute) => ({ ...port(1, minute % 2 ? DOWN : UP), ...port(2, minute < 3 ? UP : DOWN) }),
    'Gi0/1 changed 4 times in ten minutes',
  ],
  'no flow control': [
    () => ({
      ...port(1, UP, { dot3ControlFunctionsSupported: '\0' }),
      ...port(2, UP, { dot3ControlFunctionsSupported: '\x80' }),
    }),
    'Gi0/1 cannot send pause frames',
  ],
  'false gateway': [
    () => ({
      ...row('1.1.4.192.0.2.1', { ipNetToPhysicalPhysAddress: '\0\0\x5e\0\x01\x07' }),
      ...row('2.1.4.192.0.2.1', { ipNetToPhysicalPhysAddress: '\0\0\x5e\0\x53\xaf' }),
      ...row('2.1.4.192.0.2.2', { ipNetToPhysicalPhysAddress: '\0\0\x5e\0\x53\x02' }),
    }),
    '00:00:5e:00:53:af answers for the gateway',
  ],
  'trunk down': [
    (minute) => port(1, minute < 2 ? UP : LOWER_LAYER_DOWN, { ifType: 161 }),
    'trunk down: Gi0/1 is lowerLayerDown',
  ],
};

test.each(blocksOf('docs/rules.md').map((text) => [/^alarm "(.*)"/m.exec(text)[1], text]))(
  'the manual’s rule "%s" reads without a warning, and finds its fault',
  async (name, text) => {
    const [rowAt, words, minutes = 12] = FAULTS[name];
    const rig = await watching(text, rowAt(0));
    expect((await rig.configFrom(rig.lines)).warnings).toEqual([]);
    for (let minute = 1; minute <= minutes; minute++) {
      rig.device.put(rowAt(minute));
      await rig.seconds(60);
    }
    expect(said(rig)).toEqual([words]);
  },
);

test('the reading of the manual brings a server’s sensors under "too hot", with its own limit', async () => {
  const text = blocksOf('docs/makers.md')[0].replace('-T servers', '-T lab');
  const core = (index, degrees) =>
    row(index, { lmTempSensorsDevice: `Core ${index}`, lmTempSensorsValue: degrees * 1000 });
  const rig = await watching(text, row(0, { sysDescr: 'Linux web1' }), core(1, 90), core(2, 96));
  await rig.seconds(200);
  expect(said(rig)).toEqual(['Core 2 is at 96 °C']);
});

test('the manual’s line switches off the memory of Linux', async () => {
  const full = row(0, { memTotalReal: 100, memSysAvail: 1 });
  for (const [line, alarms] of [
    ['', 1],
    [blocksOf('docs/makers.md')[1], 0],
  ]) {
    const rig = await watching(`use -T lab memory\n${line}`, full);
    await rig.seconds(400);
    expect(said(rig)).toHaveLength(alarms);
  }
});
