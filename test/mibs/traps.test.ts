import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { parseConfig } from '../../src/config/load.js';
import { LatestHeard } from '../../src/fleet/traps/heard.js';
import { oid } from '../../src/snmp/oid.js';
import { encodeV3 } from '../../src/snmp/usm/message.js';
import { Tag } from '../../src/snmp/value.js';
import { encodeMessage } from '../../src/snmp/wire/message.js';
import { PduType } from '../../src/snmp/wire/pdu.js';
import { Rig } from '../support/rig.js';

const [LINK_DOWN, AUTHENTICATION_FAILURE] = ['1.3.6.1.6.3.1.1.5.3', '1.3.6.1.6.3.1.1.5.5'];
const text = (name, value) => ({ oid: oid(name), type: Tag.octetString, value });

const pduOf = (type, name = LINK_DOWN, more = []) => ({
  type,
  requestId: 1,
  errorStatus: 0,
  errorIndex: 0,
  bindings: [
    { oid: oid('1.3.6.1.2.1.1.3.0'), type: Tag.timeTicks, value: 5 },
    { oid: oid('1.3.6.1.6.3.1.1.4.1.0'), type: Tag.objectId, value: oid(name) },
    ...more,
  ],
});
const message = (type = PduType.trap, ...rest) =>
  encodeMessage({ version: type === PduType.trapV1 ? '1' : '2c', community: 'hush', pdu: pduOf(type, ...rest) });
const v3 = (reportable, pdu) =>
  encodeV3(
    { id: 1, level: 1, reportable, engine: { id: '', boots: 0, time: 0 }, userName: '' },
    { contextEngineId: '', contextName: '', pdu },
    {},
  );

async function listening(lines, dns = {}) {
  const rig = await Rig.with([], lines);
  const [prompted, replies] = [[], []];
  rig.core.services.prompts.prompt = (target) => prompted.push(target);
  const { traps } = rig.core;
  traps.open(async (host) => dns[host] ?? []);
  await rig.seconds(0);
  const send = (address, bytes = message()) =>
    traps.receive(bytes, { address, port: 1, reply: (one) => replies.push(one) });
  const promptedBy = async (...args) => {
    send(...args);
    await rig.seconds(1);
    return prompted.splice(0).sort();
  };
  return { rig, traps, prompted, replies, send, promptedBy };
}

const A = 'target a lab -c polled 192.0.2.1';

test('a notification prompts the targets at its address, and no receiver', async () => {
  const { promptedBy, traps } = await listening([
    A,
    'target b lab -c x 192.0.2.1:1161',
    'target c lab -c x --trap-from 192.0.2.9,2001:DB8:0::9 --trap-from=[fe80::1] 192.0.2.3',
  ]);
  expect(await promptedBy('192.0.2.1')).toEqual(['a', 'b']);
  for (const from of ['192.0.2.3', '::ffff:192.0.2.9', '2001:db8::9', 'fe80::1%eth0'])
    expect(await promptedBy(from)).toEqual(['c']);
  expect(await promptedBy('127.0.0.1')).toEqual([]);
  expect(traps.counts).toEqual({ received: 5, unknown: 1, dropped: 0 });
});

test('a name is followed as it moves, and outlasts DNS trouble', async () => {
  const dns = { 'sw.example': ['192.0.2.1', '2001:db8::1'] };
  const { rig, promptedBy } = await listening(['target a lab -c x sw.example'], dns);
  expect(await promptedBy('2001:db8::1')).toEqual(['a']);
  for (const answer of [['192.0.2.2'], []]) {
    dns['sw.example'] = answer;
    await rig.seconds(61);
    expect([await promptedBy('192.0.2.1'), await promptedBy('192.0.2.2')]).toEqual([[], ['a']]);
  }
});

test("a reload changes the senders, also by an inventory's column", async () => {
  const folder = mkdtempSync(join(tmpdir(), 'dismand-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, 'a.csv'), 'name,address,Trap-From\nb,192.0.2.2,192.0.2.8/32 192.0.2.9\n');
  const { rig, promptedBy } = await listening([A, 'target c lab -c x --trap-from 192.0.2.9 192.0.2.3']);
  const lines = ['target c lab -c x 192.0.2.3', 'credentials ro -c x', `inventory -C ro ${folder}/a.csv`];
  await rig.core.reload(await rig.configFrom(lines));
  expect([await promptedBy('192.0.2.1'), await promptedBy('192.0.2.9')]).toEqual([[], ['b']]);
  expect(rig.core.services.targets.labelsOf('b')).toEqual({ 'trap-from': '192.0.2.8/32 192.0.2.9' });
});

test('authenticationFailure, requests, replies and garbage prompt nothing, and only discovery is answered', async () => {
  const { promptedBy, replies, traps } = await listening([A]);
  for (const bytes of [
    message(PduType.trap, AUTHENTICATION_FAILURE),
    message(PduType.trapV1, AUTHENTICATION_FAILURE),
    v3(false, pduOf(PduType.trap, AUTHENTICATION_FAILURE)),
    message(PduType.get),
    message(PduType.response),
    message().subarray(0, 30),
    Buffer.alloc(0),
    v3(true, { ...pduOf(PduType.get), bindings: [] }),
  ])
    expect(await promptedBy('192.0.2.1', bytes)).toEqual([]);
  expect(await promptedBy('192.0.2.1', replies[0])).toEqual([]);
  expect(replies).toHaveLength(1);
  expect(traps.counts).toEqual({ received: 3, unknown: 0, dropped: 5 });
});

test('a burst prompts at once, and again after its last', async () => {
  const { rig, send, prompted } = await listening([A]);
  for (let count = 0; count < 50; count++) send('192.0.2.1');
  expect(prompted).toEqual(['a']);
  await rig.seconds(5);
  expect(prompted).toEqual(['a', 'a']);
});

test('a flood of strangers is counted, gets few replies and lines, and shuts no target out', async () => {
  const { rig, send, traps, replies, promptedBy } = await listening([A]);
  const [inform, lines] = [message(PduType.inform), rig.logged.length];
  for (let at = 0; at < 10_000; at++) send(`10.0.${at >> 8}.${at & 255}`, inform);
  expect([traps.counts.unknown, replies.length, rig.logged.length - lines]).toEqual([10_000, 100, 1]);
  expect(await promptedBy('192.0.2.1', inform)).toEqual(['a']);
  expect(replies).toHaveLength(101);
});

test('the latest notifications are few, short, on one line, and without a community', async () => {
  const { send, traps } = await listening([A]);
  for (let count = 0; count < 30; count++) send('192.0.2.1');
  const secrets = [text('1.3.6.1.6.3.18.1.4.0', 'relayed'), text('1.3.9.1', 'hush'), text('1.3.9.2', 'polled')];
  send('192.0.2.1', message(PduType.trap, LINK_DOWN, [...secrets, text('1.3.6.1.2.1.2.2.1.2.7', 'a\n'.repeat(900))]));
  send('192.0.2.1', message(PduType.trap, AUTHENTICATION_FAILURE, [text('1.3.9.3', 'tried')]));
  const latest = traps.latestOf('a');
  expect(latest).toHaveLength(10);
  expect(latest.slice(0, 2)).toMatchObject([
    { name: 'authenticationFailure', values: [] },
    { name: 'linkDown', values: [expect.stringMatching(/^ifDescr\.7 = .{50,200}$/)] },
  ]);
});

test('of all addresses together 10,000 notifications are kept, those of the latest senders', () => {
  const heard = new LatestHeard();
  for (let at = 0; at < 30_000; at++) for (const from of ['busy', `${at >> 1}`]) heard.add({ from });
  const kept = Array.from({ length: 15_000 }, (_, at) => heard.from(`${at}`).length);
  expect([kept.reduce((sum, count) => sum + count), kept.at(-1), heard.from('busy').length]).toEqual([9990, 2, 10]);
});

test.each([
  ['trapAddress', /address is missing/],
  ['trapAddress unix:/run/traps', /takes UDP or TCP/],
  ['trapAddress udp:1161\nagentAddress 1161', /is an agentAddress too/],
  ['target a lab -c x --trap-from 192.0.2.300 192.0.2.1', /trap-from takes IP addresses/],
])('%s is refused', async (line, problem) => {
  await expect(parseConfig(line, 'f')).rejects.toThrow(problem);
});
