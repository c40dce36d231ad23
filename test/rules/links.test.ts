// Rules over several tables: pointers, indexes, parents and the rows below.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { Tag } from '../../src/snmp/value.js';
import { Rig } from '../support/rig.js';

const ROOT = '1.3.6.1.4.1.32473';
const TABLES = {
  bay: ['bayIndex', { bayIndex: 'Integer32', bayName: 'DisplayString', bayHeat: 'Integer32', bayPort: 'Integer32' }],
  fan: [
    'bayIndex, fanIndex',
    { fanIndex: 'Integer32', fanKind: 'INTEGER { front(1), rear(2) }', fanSpeed: 'Integer32', fanStalls: 'Counter32' },
  ],
  mate: [
    'mateType, mateAddress',
    {
      mateType: 'InetAddressType',
      mateAddress: 'InetAddress',
      mateState: 'BITS { up(0), synced(1) }',
      mateMac: 'MacAddress',
    },
  ],
};
const OIDS = {};
const object = (name, syntax, access, more, under) =>
  `${name} OBJECT-TYPE SYNTAX ${syntax} MAX-ACCESS ${access} STATUS current DESCRIPTION "" ${more} ::= { ${under} }`;
const definitions = Object.entries(TABLES).flatMap(([name, [index, columns]], table) => [
  object(`${name}Table`, `SEQUENCE OF Row${table}`, 'not-accessible', '', `enterprises 32473 ${table + 1}`),
  object(`${name}Entry`, `Row${table}`, 'not-accessible', `INDEX { ${index} }`, `${name}Table 1`),
  ...Object.entries(columns).map(([column, syntax], at) => {
    OIDS[column] = `${ROOT}.${table + 1}.1.${at + 1}`;
    const access = index.includes(column) && column !== 'bayIndex' ? 'not-accessible' : 'read-only';
    return object(column, syntax, access, '', `${name}Entry ${at + 1}`);
  }),
]);
const folder = mkdtempSync(join(tmpdir(), 'links-'));
const mib = join(folder, 'RACK-MIB');
writeFileSync(
  mib,
  `RACK-MIB DEFINITIONS ::= BEGIN
IMPORTS OBJECT-TYPE, Integer32, Counter32, enterprises FROM SNMPv2-SMI DisplayString, MacAddress FROM SNMPv2-TC
  InetAddressType, InetAddress FROM INET-ADDRESS-MIB;
${definitions.join('\n')}
END`,
);
afterAll(() => rmSync(folder, { recursive: true }));

const text = (value) => ({ type: Tag.octetString, value });
const counter = (value) => ({ type: Tag.counter32, value });
const numbered = (values) =>
  Object.fromEntries(
    Object.entries(values).map(([name, value]) => [name.replace(/^\w+/, (word) => OIDS[word] ?? word), value]),
  );
const V6 = `2.16.32.1.13.184${'.0'.repeat(11)}.1`;
const RACK = {
  ...{ 'ifName.7': 'wan', 'ifName.9': 'lan', 'ifInOctets.7': 0, 'ifInOctets.9': 5_000_000 },
  ...{ 'bayName.1': text('left'), 'bayHeat.1': 30, 'bayPort.1': 7 },
  ...{ 'bayName.2': text('right'), 'bayHeat.2': 50, 'bayPort.2': 9, 'bayHeat.3': 70, 'bayPort.3': 0 },
  ...{
    'fanKind.1.1': 1,
    'fanSpeed.1.1': 10,
    'fanKind.1.2': 2,
    'fanSpeed.1.2': 20,
    'fanKind.2.1': 2,
    'fanSpeed.2.1': 40,
  },
  ...{ 'fanStalls.1.1': counter(0), 'fanStalls.2.1': counter(0) },
  ...{ 'mateState.1.4.192.0.2.1': text('\xc0'), [`mateState.${V6}`]: text('\x80') },
  [`mateMac.${V6}`]: text('\x00\x1a\x2b\x00\x00\x00'),
};

async function watching(...clauses) {
  const rig = await Rig.with([numbered(RACK)], [`mibfile ${mib}`, 'alarm r', 'on lab', 'every 1', ...clauses]);
  await rig.seconds(2);
  return rig;
}
const texts = (rig) => rig.news.map(({ alarm }) => alarm.text);
const wasAsked = (rig, column) =>
  rig.device.tasks.some(({ queries }) => queries.some(({ oid }) => oid === rig.oid(OIDS[column])));

test.each([
  [
    ['when bayHeat > 40', 'say {ifName[bayPort]}'],
    ['lan', '?'],
  ],
  [
    ['when bayHeat > 40', 'label ifName[bayPort]'],
    ['r: lan is 50', 'r: 3 is 70'],
  ],
  [['when ifName[bayPort] == "wan"', 'say {label}'], ['left']],
  [['when bayHeat == 30', 'say {mateState[2, "2001:db8::1"]} {fanKind[bayIndex, 2]}'], ['up rear']],
  [['when bayHeat > 0', 'except label == "left" || label == "3"', 'say {label}'], ['right']],
  [['when bayHeat > 0 && bayIndex == 2', 'say {bayIndex}'], ['2']],
  [['when bayHeat > 40 && fanSpeed > 0', 'say {bayName} {fanIndex} {fanSpeed}'], ['right 1 40']],
  [
    ['when bayHeat > 0', 'say {count(fanSpeed)} {sum(fanSpeed)} {lowest(if(fanKind == rear, fanSpeed))}'],
    ['2 30 20', '1 40 40', '0 ? ?'],
  ],
  [
    ['when bayHeat > 0 && count(fanSpeed * 2 > bayHeat) == 1', 'say {label}'],
    ['left', 'right'],
  ],
  [['when bayHeat > 0 && count(fanSpeed > avg(fanSpeed)) == 1', 'say {label}'], ['left']],
  [['where bayHeat > 40', 'when count(fanSpeed) == 0', 'say {label}'], ['3']],
  [['where bayHeat < 60', 'when bayHeat > avg(bayHeat)', 'say {label} {count(ifName)}'], ['right 2']],
  [
    ['when count(hrProcessorLoad) == 0 && count(fanSpeed) == 3 && highest(bayHeat - sum(fanSpeed)) == 10', 'say yes'],
    ['yes'],
  ],
  [['when avg(bayHeat) > 0', 'except label == "left"', 'say {value}'], ['60']],
  [['when mateState !~ "synced"', 'say {mateType} {mateAddress} {mateState}'], ['ipv6 2001:db8::1 up']],
  [['when mateState == "up,synced"', 'say {mateAddress}'], ['192.0.2.1']],
  [['when mateMac == "00:1a:2b:00:00:00"', 'say {label}'], ['2001:db8::1']],
  [['when if(sysUpTime.0 < 0, bayPort, bayHeat) > 60 || if(1 > 0, bayHeat) > 60', 'say {label}'], ['3']],
  [['when fanSpeed == 40', 'say {if(fanSpeed > 1, fanKind)}'], ['rear']],
])('%j', async (clauses, expected) => {
  expect(texts(await watching(...clauses))).toEqual(expected);
});

test('a branch is read only once a row takes it', async () => {
  const rig = await watching('when if(bayHeat > 90, bayPort, 0) == 9', 'say {label}');
  expect(wasAsked(rig, 'bayPort')).toBe(false);
  rig.device.put(numbered({ 'bayHeat.2': 95 }));
  await rig.seconds(1);
  expect(texts(rig)).toEqual(['right']);
});

test('a rate through a link is that of the row pointed to, also when the pointer moves', async () => {
  const rig = await watching('when rate(ifInOctets[bayPort]) > 100', 'say {label} {value}');
  rig.device.put(numbered({ 'bayPort.1': 9 }));
  await rig.seconds(2);
  expect(texts(rig)).toEqual([]);
  rig.device.put({ 'ifInOctets.9': 5_000_500 });
  await rig.seconds(1);
  expect(texts(rig)).toEqual(['left 500', 'right 500']);
});

test('the rows below keep their past', async () => {
  const rig = await watching('when bayHeat > 0 && sum(delta(fanStalls)) > 2', 'say {label}');
  rig.device.put(numbered({ 'fanStalls.2.1': counter(3) }));
  await rig.seconds(1);
  expect(texts(rig)).toEqual(['right']);
});

test('a walk of the rows below that fails counts nothing as missing', async () => {
  const rig = await watching('where bayHeat < 60', 'when bayHeat > 0 && count(fanSpeed) == 0');
  rig.device.walksFail = true;
  rig.device.put(numbered({ 'fanSpeed.2.1': null }));
  await rig.seconds(3);
  expect(texts(rig)).toEqual([]);
});

test('an alarm gives away the instance that its link led to', async () => {
  const rig = await watching('when bayHeat == 50', 'label ifName[bayPort]', 'say {ifInOctets[bayPort]}');
  const [{ alarm }] = rig.news;
  expect(alarm.labelObject).toBe(rig.oid('ifName.9'));
  expect(alarm.reveals).toContain(rig.oid('ifInOctets.9'));
});

test('startup with a condition lets a row that was never well raise, from when it holds', async () => {
  const rig = await watching('when bayHeat > 40', 'startup bayPort == 9', 'say {label}');
  expect(texts(rig)).toEqual(['right']);
  rig.device.put(numbered({ 'bayPort.3': 9 }));
  await rig.seconds(1);
  expect(texts(rig)).toEqual(['right', '3']);
});
