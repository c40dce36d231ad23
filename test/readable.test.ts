import { expect, test } from 'vitest';
import { sentenceOf } from '../src/alarms/notification-words.js';
import { ALARMS } from '../src/cli/status/alarms.js';
import { tableLines } from '../src/cli/status/table.js';
import { describeReceiver } from '../src/delivery/receiver-name.js';
import { Names } from '../src/smi/names.js';
import { Tag } from '../src/snmp/value.js';

const names = new Names();
const oid = (name) => names.resolve(name).oid;

test.each([
  ['linkDown', { 'ifDescr.7': 'Gi0/7', 'mteHotTargetName.0': 'sw1' }, 'port Gi0/7 on sw1 is down'],
  ['linkUp', { 'ifIndex.7': 7 }, 'port 7 on here is up'],
  [
    'dismandAlarmRaised',
    { 'dismandHotRule.0': 'hot', 'dismandHotSeverity.0': 3, 'dismandHotText.0': '90 C' },
    'critical alarm "hot" is raised: 90 C',
  ],
  ['dismandAlarmEnded', { 'dismandHotRule.0': 'hot', 'dismandHotEnding.0': 2 }, 'alarm "hot" is withdrawn'],
  ['pingTestFailed', { 'pingCtlTargetAddress."a"."b"': '\x7f\0\0\x01' }, 'ping to 127.0.0.1 failed'],
  ['enterprises.99999.1', {}, 'here reports enterprises.99999.1'],
])('%s reads as a sentence', (kind, objects, sentence) => {
  const bindings = Object.entries(objects).map(([name, value]) => ({
    oid: oid(name),
    type: typeof value === 'string' ? Tag.octetString : Tag.integer,
    value,
  }));
  expect(sentenceOf(names, { trapOid: oid(kind), bindings }, 'here')).toBe(sentence);
});

test.each([1, 30, 49, 95, 255])('a table with cells of %i characters fits 100 columns and loses nothing', (size) => {
  const record = {
    name: 'Q'.repeat(size),
    label: '港'.repeat(size),
    value: '\x1b'.repeat(size),
    text: 'Z '.repeat(size),
  };
  const lines = tableLines('alarms', [record]);
  for (const line of lines) expect(line.replaceAll('港', '..').length).toBeLessThanOrEqual(100);
  for (const mark of [/Q/g, /港/g, /Z/g, /\\/g]) expect(lines.join('').match(mark)).toHaveLength(size);
});

test('the worst alarm comes first, and one from an agent without the newer columns still reads', () => {
  const old = { name: 'jumbo', target: 'sw', object: 'ifMtu.1', cause: 'boolean', value: '9000' };
  expect(ALARMS.forPeople([old, { name: 'unreachable', severity: 'critical' }])).toMatchObject([
    { rule: 'unreachable' },
    { rule: 'jumbo', severity: 'major', value: '9000', text: 'ifMtu.1 (boolean)' },
  ]);
});

test('a removed receiver of the config file is named by its last address', () => {
  const targets = { route: () => ({ reason: 'badDestination' }), hostOf: () => '' };
  const last = { transport: 'udp', host: '127.0.0.1', port: 162 };
  expect(describeReceiver(targets, '_sink-0123456789abcdef', last).receiver).toMatch(/127.0.0.1:162$/);
});
