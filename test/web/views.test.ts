import { expect, test } from 'vitest';
import { Tag } from '../../src/snmp/value.js';
import { alarmsView, historyView } from '../../src/web/alarm-rows.js';
import { alarmView } from '../../src/web/alarm-view.js';
import { devicesView } from '../../src/web/device-tiles.js';
import { deviceView } from '../../src/web/device-view.js';
import { Lookout } from '../../src/web/lookout.js';
import { rulesOf } from '../../src/web/rules.js';
import { rulesView, summaryOf } from '../../src/web/summary.js';
import { MAX_POINTS, MAX_TRACES, SAMPLES_AFTER_END, Trace, Traces } from '../../src/web/traces.js';
import { VISIT_MS } from '../../src/web/visits.js';
import { Device, Rig } from '../support/rig.js';

const PORTS = { 'ifDescr.1': 'eth1', 'ifDescr.2': 'eth2', 'ifMtu.1': 1500, 'ifMtu.2': 1400 };
const rule = (...more) => ['alarm big', 'on lab', 'when ifMtu > 2000', ...more];

async function watched(lines, devices = [PORTS]) {
  const rig = await Rig.with(devices, lines);
  return { rig, lookout: new Lookout(rig.core) };
}

const valuesOn = async (lookout, device) =>
  (await deviceView(lookout, { device })).rules.rows.flatMap(({ instances }) =>
    instances.rows.map(({ label, value }) => `${label} ${value}`),
  );

test.each([
  ['rule', rule('every 1s')],
  ['trigger', ['monitor -T lab -r 1 big ifMtu > 2000']],
])('a %s’s alarm has a plot of its own instance, from its raise until after its end', async (_kind, lines) => {
  const { rig, lookout } = await watched(lines);
  await rig.play('ifMtu.2', [1400, 3000, 4000]);
  const [{ id, value, valueNow }] = alarmsView(lookout, {}).loud.rows;
  expect([value, valueNow]).toEqual(['3000', '4000']);
  await rig.play('ifMtu.2', [1000]);
  await rig.seconds(30);
  const { alarm, chart } = alarmView(lookout, { alarm: id });
  expect(alarm).toMatchObject({ label: 'eth2', ended: { how: 'recovered' } });
  expect(chart.lines[0].values).toEqual([3000, 4000, ...Array(1 + SAMPLES_AFTER_END).fill(1000)]);
  expect(chart.lines[1].values[0]).toBe(2000);
  await rig.start();
  expect(alarmView(new Lookout(rig.core), { alarm: id })).toMatchObject({ alarm: { id }, chart: undefined });
  expect(alarmView(lookout, { alarm: 'other' })).toBeUndefined();
});

test('a ping’s alarm has a plot of its time and its loss', async () => {
  const rig = new Rig();
  rig.jobs.probe = () => ({ status: 'requestTimedOut', microseconds: 1000 });
  await rig.start(['ping -r 1 gw 127.0.0.1']);
  const lookout = new Lookout(rig.core);
  await rig.seconds(4);
  const [{ id }] = alarmsView(lookout, {}).loud.rows;
  rig.jobs.probe = () => ({ status: 'responseReceived', microseconds: 2500 });
  await rig.seconds(3);
  const [time, loss] = alarmView(lookout, { alarm: id }).chart.lines.map(({ values }) => [values[0], values.at(-1)]);
  expect([time, loss]).toEqual([
    [null, 2.5],
    [1, null],
  ]);
});

test('plots are bounded, and reach from the raise to the latest sample', () => {
  const trace = new Trace('', '');
  for (let at = 0; at < 5000; at++) trace.add(at, at);
  expect(trace.values.length).toBeLessThanOrEqual(MAX_POINTS);
  expect([trace.values[0], trace.values.at(-1)]).toEqual([0, 4999]);
  const traces = new Traces({ wall: () => 0 });
  const alarms = Array.from({ length: MAX_TRACES + 1 }, (_, at) => ({ id: `${at}`, source: `${at}`, cause: 'rule' }));
  for (const alarm of alarms) traces.stands(alarm);
  expect(traces.of(`${MAX_TRACES}`)).toBeUndefined();
  traces.follow(alarms.at(-1));
  expect([traces.wanted('0'), traces.wanted(`${MAX_TRACES}`)?.length]).toEqual([undefined, 1]);
});

test('a look at a device reads it once, counts towards no hold-down, and costs nothing afterwards', async () => {
  const { rig, lookout } = await watched(rule('every 10s', 'for 2'), [PORTS, PORTS]);
  await rig.seconds(2);
  for (const device of Object.values(rig.devices)) device.tasks.length = 0;
  rig.device.put({ 'ifMtu.1': 9000 });
  for (let look = 0; look < 3; look++) expect(await valuesOn(lookout, 'dev1')).toEqual(['eth1 9000', 'eth2 1400']);
  const read = [...rig.device.tasks, ...rig.device.gets].flatMap(({ queries }) =>
    queries.map(({ oid }) => rig.nameOf(oid)),
  );
  const system = ['sysName.0', 'sysDescr.0', 'sysLocation.0', 'sysObjectID.0', 'sysUpTime.0'];
  expect([read, rig.devices.dev2.tasks]).toEqual([['ifMtu', 'ifName', 'ifDescr', ...system], []]);
  rig.device.put({ 'ifMtu.1': 8000 });
  await rig.seconds(10);
  expect([await valuesOn(lookout, 'dev1'), rig.told]).toEqual([['eth1 8000', 'eth2 1400'], []]);
  rig.device.put({ 'ifMtu.1': 1500 });
  await rig.seconds(VISIT_MS / 1000 + 1);
  expect(rig.core.services.sampler.membersAt('dev1').map((member) => lookout.wanted(member))).toEqual([undefined]);
  expect(await deviceView(lookout, { device: 'nobody' })).toBeUndefined();
});

test('quiet alarms stand apart, and the filters hold for alarms, devices and history', async () => {
  const long = 'a-switch-with-a-name-that-no-mib-would-take.example.net';
  const rig = new Rig();
  const options = { gw: '--label site=Oslo', [long]: '--parent gw', spare: '--label site=Bergen' };
  const targets = Object.entries(options).map(([name, more]) => `target ${name} lab -c x ${more} 127.0.0.1:9`);
  const device = new Device(rig);
  device.silent = true;
  rig.jobs.sample = (task) => device.sample(task);
  await rig.start([...targets, 'silence --comment moving spare 2h 0 * * * *', ...rule('every 1s')]);
  const lookout = new Lookout(rig.core);
  await rig.seconds(3);
  expect(alarmsView(lookout, {})).toMatchObject({
    counts: { critical: 1 },
    loud: { rows: [{ target: 'gw' }] },
    behind: { rows: [{ target: long, behind: ['gw'] }] },
    silenced: { rows: [{ target: 'spare', silence: { comment: 'moving' } }] },
  });
  expect(summaryOf(lookout)).toMatchObject({
    alarms: 1,
    devices: { down: 3 },
    tags: ['lab'],
    sites: ['Bergen', 'Oslo'],
  });
  expect(await deviceView(lookout, { device: long })).toMatchObject({
    name: long,
    parents: ['gw'],
    alarms: { total: 1 },
  });
  const queries = [{ tag: 'lab' }, { tag: long }, { site: 'oslo' }, { q: 'NET switch' }, { severity: 'minor,major' }];
  const totals = (totalOf) => expect(queries.map(totalOf)).toEqual([3, 1, 1, 1, 0]);
  totals((query) =>
    ['loud', 'behind', 'silenced'].reduce((sum, list) => sum + alarmsView(lookout, query)[list].total, 0),
  );
  totals((query) => devicesView(lookout, query).devices.total);
  device.silent = false;
  await rig.seconds(3);
  totals((query) => historyView(lookout, query).ended.total);
  expect(summaryOf(lookout).troubles.rows).toEqual([expect.stringMatching(/"big".*finds no object/)]);
});

test('a pinged host that a silence names in a list stands apart, though it was told before', async () => {
  const rig = new Rig();
  rig.jobs.probe = () => ({ status: 'requestTimedOut', microseconds: 1000 });
  await rig.start(['ping -r 1 gw 127.0.0.1']);
  await rig.seconds(4);
  await rig.core.reload(await rig.configFrom(['ping -r 1 gw 127.0.0.1', 'silence 127.0.0.1,other 2h * * * * *']));
  expect(alarmsView(new Lookout(rig.core), {})).toMatchObject({ loud: { total: 0 }, silenced: { total: 1 } });
});

test('a device’s view says what it is, and has the shipped rules’ values by name, with units and limits', async () => {
  const text = (value) => ({ type: Tag.octetString, value });
  const port = { '1.3.6.1.2.1.31.1.1.1.1.10105': text('Gi0/5'), 'ifAdminStatus.10105': 1, 'ifOperStatus.10105': 1 };
  const device = {
    ...port,
    '1.3.6.1.2.1.1.5.0': text('acc1'),
    '1.3.6.1.2.1.1.6.0': text('Lyon'),
    '1.3.6.1.2.1.25.3.3.1.2.1': 12,
  };
  const { rig, lookout } = await watched(['use -T lab all'], [device]);
  await rig.seconds(200);
  // The first look is a peek, and the later ones show regular rounds.
  for (let look = 0; look < 5; look++) {
    await deviceView(lookout, { device: 'dev1' });
    const { identity, rules, unwatched } = await deviceView(lookout, { device: 'dev1' });
    const rowsOf = (rule) => rules.rows.find(({ name }) => name === rule).instances.rows;
    expect(identity).toMatchObject({ name: 'acc1', location: 'Lyon' });
    expect(rowsOf('port down')).toMatchObject([{ label: 'Gi0/5', shown: 'up', limit: '' }]);
    expect(rowsOf('port flapping')).toMatchObject([{ label: 'Gi0/5', shown: '0 times' }]);
    expect(rowsOf('cpu busy')).toMatchObject([{ value: '12', shown: '12%', limit: 'alarm above 90%' }]);
    expect(unwatched).toEqual(expect.arrayContaining(['disk full', 'ups on battery']));
    expect(unwatched).not.toContain('cpu busy');
    await rig.seconds(25);
  }
});

test('a limit may be each row’s own, and a word that goes on with the sentence is no unit', async () => {
  const lines = ['alarm big', 'on lab', 'value ifMtu', 'when ifSpeed < value', 'say {value} is too much'];
  const { rig, lookout } = await watched(lines, [{ ...PORTS, 'ifSpeed.1': 2000, 'ifSpeed.2': 3000 }]);
  await rig.seconds(61);
  expect((await deviceView(lookout, { device: 'dev1' })).rules.rows[0].instances.rows).toMatchObject([
    { shown: '1500', limit: 'alarm above 2000' },
    { shown: '1400', limit: 'alarm above 3000' },
  ]);
});

test('a rule’s last value is the range over all its devices', async () => {
  const { rig, lookout } = await watched(rule('every 1s'), [{ 'ifMtu.1': 100 }, { 'ifMtu.1': 900 }]);
  const last = () => rulesOf(rig.core, lookout.trends, String)[0].last;
  await rig.seconds(3);
  expect(last()).toBe('100 to 900');
  await rig.play('ifMtu.1', [500, 500]);
  expect(last()).toBe('500 to 900');
});

test.each([
  ['{label} is too big', 'is too big'],
  ['{label} tray 2 is too big', 'eth2 tray 2 is too big'],
])('a line leaves the label out of "%s" only where it is the whole subject', async (say, textBeside) => {
  const { rig, lookout } = await watched(rule('every 1s', `say ${say}`));
  await rig.play('ifMtu.2', [1400, 3000]);
  expect(alarmsView(lookout, {}).loud.rows).toMatchObject([{ label: 'eth2', textBeside }]);
});

test('a silence’s comment is one line, and turns nothing around', async () => {
  const { rig, lookout } = await watched(rule('every 1s'));
  await rig.core.services.silences.make({ target: 'dev1', seconds: 60, comment: 'a\r\nb\u202ec', who: 'bob' });
  await rig.play('ifMtu.2', [3000, 3000]);
  expect(alarmsView(lookout, {}).silenced.rows[0].silence.comment).toBe('a bc');
  expect(rulesView(lookout).silences.rows[0].cells).toContain('a bc');
});
