import { createServer } from 'node:http';
import { expect, test } from 'vitest';
import { Names } from '../../src/smi/names.js';
import { parseRecording } from '../../src/smi/recording.js';
import { bindingsOf } from '../../src/snmp/sampling/sample.js';
import { Tag } from '../../src/snmp/value.js';
import { PduType } from '../../src/snmp/wire/pdu.js';
import { BIN, Lab } from '../support/lab.js';

const names = new Names();
const put = (device, values, type = Tag.integer) => {
  for (const [name, value] of Object.entries(values))
    device.values.set(names.resolve(name).oid, { type: typeof value === 'string' ? Tag.octetString : type, value });
};
const tried = async (lab, lines, ...words) => {
  const { out } = await lab.dismand('try', lab.file('try.conf', lines), '--json', ...words);
  expect(out).not.toMatch(/cannot be read/);
  return JSON.parse(out.slice(0, out.lastIndexOf('\n}') + 2));
};

test('try judges a whole period from two samples, explains what finds nothing, and only reads', async () => {
  const lab = new Lab();
  const [device, bare, dead] = [await lab.device(), await lab.device(), await lab.device()];
  const kinds = new Set();
  const began = performance.now();
  put(device, { 'ifName.1': 'wan', 'ifOperStatus.1': 2, 'ifAdminStatus.1': 1 });
  device.socket.prependListener('message', () =>
    put(device, { 'ifInErrors.1': Math.floor(performance.now() - began) }, Tag.counter32),
  );
  device.quirk = (response, { type }) => kinds.add(type) && [response];
  dead.quirk = () => [];
  const { alarms, rules } = await tried(lab, [
    ...Object.entries({ device, bare }).map(([name, { port }]) => `target ${name} lab -c x 127.0.0.1:${port}`),
    `target dead lab -c x -t 0.2 -r 0 127.0.0.1:${dead.port}`,
    `informsink ${await lab.receiver()}`,
    'defaultTarget lab',
    'setEvent shut -T lab ifAdminStatus = 2',
    'monitor -r 100 -D --for 3 errors ifInErrors > 50000',
    'expression -r 100 twice "delta(ifInErrors) * 2"',
    'monitor doubled twice > 100000',
    ...['alarm down', 'every 5m', 'for 1h', 'when ifOperStatus != up', 'event shut'],
    ...['alarm unused', 'when ifOperStatus != up', 'startup no'],
    ...['alarm rate', 'every 100', 'when rate(ifInErrors) > 1e6'],
  ]);
  expect(alarms.map(({ rule, target, label }) => `${rule} ${target} ${label}`).sort()).toEqual([
    'doubled device wan',
    'down device wan',
    'errors device wan',
    'unreachable dead ',
  ]);
  const rule = (name) => rules.find((one) => one.name === name);
  expect(rule('down')).toMatchObject({
    targets: 3,
    instances: 1,
    reasons: { bare: 'it has no ifOperStatus', dead: 'it does not answer' },
  });
  expect(rule('rate').range[0] / 1000).toBeCloseTo(1, 0);
  expect(rule('unused').remark).toMatch(/startup no/);
  expect([kinds.has(PduType.set), lab.received]).toEqual([false, []]);
});

test('what snmpwalk prints is a device, whichever way it prints', async () => {
  const lab = new Lab();
  const snmpd = await lab.netSnmp('snmpd', ['rocommunity public', 'sysLocation Rack "4"', 'sysServices 72']);
  const lines = ['alarm place', 'on elsewhere', 'when sysServices > 70 && laLoadFloat >= 0', 'say {sysLocation}'];
  const walk = async (...options) => {
    const parts = ['1.3.6.1.2.1.1', '1.3.6.1.2.1.2', '1.3.6.1.4.1.2021.10'].map((root) =>
      lab.run('snmpwalk', '-v2c', '-cpublic', ...options, snmpd.address, root),
    );
    return (await Promise.all(parts)).map(({ out }) => out).join('');
  };
  const files = [lab.file('a.1.walk', [await walk('-On')]), lab.file('b.txt', [await walk('-Ot')])];
  const { out } = await lab.dismand('try', lab.file('c', lines), ...files.flatMap((file) => ['--recording', file]));
  expect(out).toMatch(/^WOULD BE RAISED\n.*place +a\.1 +Load-1 +72 +Rack "4".*RULES\n.*\n +place +2 +6 +72 +6\n/s);
  const { rules } = await tried(lab, lines, '--recording', files[1], '--target', 'b');
  expect(rules[0].details[0]).toMatchObject({ label: 'Load-1', state: 'alarm', operands: { 'sysServices.0': '72' } });
});

test('a recording is read with names, labels, units and text over several lines', () => {
  const { bindings, skipped, firstSkipped } = parseRecording(
    [
      'SNMPv2-MIB::sysDescr.0 = STRING: first',
      'second',
      'DISMAN-EVENT-MIB::sysUpTimeInstance = Timeticks: (500) 0:00:05.00',
      'IF-MIB::ifOperStatus.2 = INTEGER: down(2)',
      'IF-MIB::ifAlias.2 = STRING: ',
      'HOST-RESOURCES-MIB::hrStorageType.1 = OID: HOST-RESOURCES-TYPES::hrStorageRam',
      'HOST-RESOURCES-MIB::hrStorageAllocationUnits.1 = INTEGER: 4096 Bytes',
      '1.3.6.1.2.1.31.1.1.1.6.2|70|18446744073709551615',
      '1.3.6.1.2.1.31.1.1.1.1.2|4x|6530',
      '1.3.6.1.2.1.31.1.1.1.7.2|70|many',
    ],
    names,
  );
  const root = names.resolve('1.3').oid;
  const [reading] = bindings.read([{ oid: root, wildcard: true }]);
  expect(bindingsOf(root, reading).map((one) => `${names.nameOf(one.oid)} ${names.textOf(one)}`)).toEqual([
    'sysDescr.0 first second',
    expect.stringMatching(/^sysUpTime.0 /),
    'ifOperStatus.2 down',
    'hrStorageType.1 hrStorageRam',
    'hrStorageAllocationUnits.1 4096',
    'ifName.2 e0',
    'ifHCInOctets.2 18446744073709551615',
    'ifAlias.2 ',
  ]);
  expect([skipped, firstSkipped]).toEqual([1, { line: 10, why: 'the value is not a whole number' }]);
});

test('--send reports on each receiver, and shows no secret', async () => {
  const lab = new Lab();
  const paths = [];
  const server = createServer((request, response) => {
    paths.push(request.url);
    response.writeHead(request.url === '/gone-secret' ? 404 : 200).end();
  });
  await new Promise((listening) => server.listen(0, '127.0.0.1', listening));
  lab.defer(() => server.close());
  const url = `http://127.0.0.1:${server.address().port}`;
  const lines = [`webhook ${url}/good`, `webhook ${url}/gone-secret`, `alertmanager ${url}`];
  const { code, out } = await lab.dismand(
    'try',
    lab.file('c', [...lines, `informsink ${await lab.receiver()}`]),
    '--send',
  );
  expect(out).toMatch(/webhook .*took the test.*webhook .*404.*alertmanager .*took the test.*inform .*took the test/s);
  expect([code, out.includes('secret'), paths.length, lab.received.length]).toEqual([1, false, 3, 1]);
});

test('try says what is watched on each device, and names one that has only ports', async () => {
  const lab = new Lab();
  const port = ['1.3.6.1.2.1.1.2.0|6|1.3.6.1.4.1.32473.5', '1.3.6.1.2.1.2.2.1.7.1|2|1', '1.3.6.1.2.1.2.2.1.8.1|2|1'];
  const files = { bare: port, host: [...port, '1.3.6.1.2.1.25.3.3.1.2.1|2|5'] };
  const recordings = Object.entries(files).flatMap(([name, lines]) => [
    '--recording',
    lab.file(`${name}.snmprec`, lines.join('\n')),
  ]);
  const { out } = await lab.run(process.execPath, BIN, 'try', lab.file('all.conf', 'use all'), ...recordings);
  expect(out).toMatch(/bare\s+only ports \(sysObjectID 1.3.6.1.4.1.32473.5\): port down 1/);
  expect(out).toMatch(/host\s+cpu busy 1, port down 1/);
});

test('try is short, and --rule picks a rule with its copies and shows each instance', async () => {
  const lab = new Lab();
  const file = lab.file('c', ['use -T a all', 'use -T b cpu']);
  const recording = ['--recording', lab.file('host.snmprec', '1.3.6.1.2.1.25.3.3.1.2.1|2|5')];
  const run = (...words) => lab.run(process.execPath, BIN, 'try', file, ...recording, ...words);
  const { out } = await run('--target', 'host');
  expect(out).toMatch(/^WOULD BE RAISED: none\n.*^NO DATA: [^\n]*--rule NAME/ms);
  expect(out).not.toMatch(/hrProcessorLoad|it has no/);
  expect((await run('--target', 'host', '--rule', 'cpu busy')).out).toMatch(/hrProcessorLoad=5/);
  const { rules } = JSON.parse((await run('--rule', 'cpu busy', '--json')).out.replace(/^[^{]*|[^}]*$/g, ''));
  expect(rules.map(({ name }) => name).sort()).toEqual(['cpu busy', 'cpu busy (b)']);
  expect(await run('--rule', 'cpu bussy')).toMatchObject({
    code: 1,
    out: expect.stringMatching(/did you mean cpu busy/),
  });
});

test('try warns of a silence for a port that the device lacks', async () => {
  const lab = new Lab();
  const device = await lab.device();
  put(device, { 'ifName.1': 'Gi0/1', 'ifOperStatus.1': 1, 'ifAdminStatus.1': 1, 'ifType.1': 6 });
  const silences = ['Gi0/1', 'Gi01'].map((label) => `silence --label ${label} lab 1h 0 2 * * *`);
  const lines = [...silences, `target sw1 lab -c x 127.0.0.1:${device.port}`, 'use -T lab -r 1 interfaces'];
  const { out } = await lab.dismand('try', lab.file('try.conf', lines));
  expect(out.match(/:\d: warning.*/g)).toEqual([expect.stringMatching(/^:2: .*"Gi01".*did you mean "Gi0\/1"/)]);
});

test('try shows the instances and values of monitors, and says of none that it has no data', async () => {
  const lab = new Lab();
  const lines = ['monitor is ifMtu == 2', 'monitor --remind 1h level ifMtu 1 5', 'monitor changes != ifMtu'];
  const recording = lab.file('sw.snmprec', ['1.3.6.1.2.1.2.2.1.4.1|2|2', '1.3.6.1.2.1.2.2.1.4.2|2|4']);
  const { rules, devices } = await tried(lab, lines, '--recording', recording);
  expect(rules.flatMap(({ noData }) => noData)).toEqual([]);
  expect(rules.find(({ name }) => name === 'is').range).toEqual([2, 4]);
  expect(devices[0].watched).toEqual({ is: 2, level: 2, changes: 2 });
});
