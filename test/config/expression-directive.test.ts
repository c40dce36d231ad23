import { expect, test } from 'vitest';
import { parseConfig } from '../../src/config/load.js';
import { evaluateOnce } from '../../src/mibs/expression/evaluate-once.js';
import { convert, VALUE_TYPES } from '../../src/round/expression/operand.js';
import { oid } from '../../src/snmp/oid.js';
import { Tag } from '../../src/snmp/value.js';
import { Rig } from '../support/rig.js';

const VENDOR = '1.3.6.1.4.1.99999.1';
const DISK = '1.3.6.1.2.1.25.2.1.4';
const of = (type) => (value) => ({ type, value });
const [int, gauge, counter, big] = [Tag.integer, Tag.gauge32, Tag.counter32, Tag.counter64].map(of);
const id = (text) => ({ type: Tag.objectId, value: oid(text) });

async function compiled(source, ...more) {
  const lines = ['target a lab -c public 127.0.0.1:9', 'defaultTarget lab', `expression e "${source}"`, ...more];
  const { rows, warnings } = await parseConfig(lines.join('\n'), 'f');
  const [text, type] = rows.find(({ table }) => table === 'expExpressionTable').bindings.map(({ value }) => value);
  const polled = rows.filter(({ table }) => table === 'expObjectTable').length;
  return { text, type: VALUE_TYPES[type - 1], polled, warnings: warnings.filter((one) => one.startsWith('f:3')) };
}

test.each([
  ['hrStorageUsed * 100 / hrStorageSize', [int(116e6), int(122e6)], 'integer32', 95],
  ['100 * (hrStorageSize - hrStorageUsed) / (hrStorageSize + !hrStorageSize)', [int(2e9), int(1e9)], 'integer32', 50],
  ['counter64(hrStorageUsed) * 100 / (hrStorageSize + !hrStorageSize)', [int(1e9), int(2e9)], 'counter64', 50],
  ['delta(ifInOctets) * 8 / 60', [counter(3e9)], 'unsigned32', 4e8],
  ['ifSpeed * 8', [gauge(4e9)], 'unsigned32', 2 ** 32 - 1],
  ['ifInOctets * 2', [counter(2 ** 31 + 1)], 'unsigned32', 2],
  ['ifMtu * ifSpeed / 1000000', [int(-400), gauge(1e6)], 'integer32', -400],
  ['(ifMtu + ifHCInOctets) / 1000000', [int(-4e8), big(1e6)], 'integer32', -399],
  ['counter64(hrStorageUsed) * hrStorageAllocationUnits', [int(1e9), int(4096)], 'counter64', 4096e9],
  ['1L * hrStorageUsed * hrStorageAllocationUnits', [int(1e9), int(4096)], 'counter64', 4096e9],
  ['ifMtu * 1000', [int(-2e9)], 'integer32', -(2 ** 31)],
  ['ifMtu < ifSpeed', [int(-1), gauge(1)], 'unsigned32', 1],
  ['ifHCInOctets - ifHCOutOctets < -5', [big(1), big(9)], 'unsigned32', 1],
  ['ifHCInOctets - ifHCOutOctets', [big(1), big(9)], 'counter64', 0],
  ['ifSpeed - 100', [gauge(4e9)], 'unsigned32', 4e9 - 100],
  ['-ifSpeed / 10', [gauge(4e9)], 'integer32', -4e8],
  [`${VENDOR} / 10`, [int(-400)], 'integer32', -40],
  [`${VENDOR} / 10`, [gauge(4e9)], 'integer32', 4e8],
  [`${VENDOR} / 10`, [big(5e12)], 'integer32', 2 ** 31 - 1],
  [`${VENDOR} > -15`, [gauge(3)], 'unsigned32', 1],
  [`delta(${VENDOR}) * 8`, [big(5e12)], 'counter64', 4e13],
  [`hrStorageType == ${DISK}`, [id(DISK)], 'unsigned32', 1],
  [`.${DISK}==hrStorageType`, [id(`${DISK}.1`)], 'unsigned32', 0],
  [`hrStorageType != ${DISK} && 1`, [id(`1.3.${DISK}`)], 'unsigned32', 1],
  ['hrStorageType == hrStorageTypes.4', [id(DISK)], 'unsigned32', 1],
  ['sysObjectID == zeroDotZero', [id('0.0')], 'unsigned32', 1],
  [`${VENDOR} == zeroDotZero`, [id('0.0')], 'counter64', 1],
  ['sysObjectID != hrStorageType', [id(DISK), id(DISK)], 'unsigned32', 0],
  ['oidBegins(sysObjectID, enterprises)', [id(VENDOR)], 'unsigned32', 1],
  ['ifAdminStatus == up && down(2) == ifOperStatus.3', [int(1), int(2)], 'unsigned32', 1],
  ['ifOperStatus>=dormant', [int(2)], 'unsigned32', 0],
  ['ifAdminStatus != ifOperStatus', [int(1), int(2)], 'unsigned32', 1],
])('%s gives the true value (%#)', async (source, values, type, expected) => {
  const found = await compiled(source, 'monitor m e < 5');
  expect(found).toMatchObject({ type, polled: values.length, warnings: [] });
  expect(convert(evaluateOnce(found.text, values), type)).toBe(expected);
});

test('arithmetic on readings of any type agrees with arithmetic on whole numbers', async () => {
  let seed = 7;
  const below = (count) => {
    seed = (seed * 48_271) % 2_147_483_647;
    return seed % count;
  };
  const objects = { ifMtu: int(-70_001), ifSpeed: gauge(90_001), ifHCInOctets: big(50_021), [VENDOR]: int(-977) };
  const leaves = [...Object.entries(objects).map(([name, { value }]) => [name, BigInt(value)]), ['100', 100n]];
  const operations = { '+': (a, b) => a + b, '-': (a, b) => a - b, '*': (a, b) => a * b };
  for (let round = 0; round < 80; round++) {
    const [a, b, c] = [0, 0, 0].map(() => leaves[below(leaves.length)]);
    const [first, second] = [0, 0].map(() => '+-*'[below(3)]);
    const source = `((${a[0]} ${first} ${b[0]}) ${second} ${c[0]}) / 7`;
    const exact = operations[second](operations[first](a[1], b[1]), c[1]) / 7n;
    const { text, type } = await compiled(source, 'monitor m e < -1');
    const values = [...new Set([a[0], b[0], c[0]])].flatMap((name) => objects[name] ?? []);
    const [floor, ceiling] = { integer32: [-(2 ** 31), 2 ** 31 - 1], unsigned32: [0, 2 ** 32 - 1] }[type] ?? [0, 1e19];
    expect(convert(evaluateOnce(text, values), type), source).toBe(Math.max(floor, Math.min(ceiling, Number(exact))));
  }
});

test('the usual utilisation stays as it is typed', async () => {
  expect(await compiled('delta(ifHCInOctets) * 8 / 60 / 10000 / (ifHighSpeed + !ifHighSpeed)')).toMatchObject({
    text: '$1 * 8 / 60 / 10000 / ($2 + !$2)',
    type: 'counter64',
  });
});

test.each([
  [`${VENDOR} / 10`, 'e > 5000000000', 'counter64'],
  [`${VENDOR} / 10`, '-D e > 5', 'counter64'],
  ['hrStorageUsed * hrStorageAllocationUnits', 'e > 400000000000', 'counter64'],
  [`${VENDOR} / 10`, 'e > 3', 'counter64'],
  ['ifMtu / ifHighSpeed', 'e > 80', 'unsigned32'],
  ['ifMtu / ifHighSpeed', 'e < 80', 'integer32'],
  ['ifSpeed - ifHighSpeed', 'e < 0', 'integer32'],
  ['ifSpeed - ifHighSpeed', 'e > 0', 'unsigned32'],
])('%s watched as %s is a %s', async (source, test, type) => {
  expect(await compiled(source, `monitor m ${test}`)).toMatchObject({ type, warnings: [] });
});

test.each([
  ['hrStorageUsed * hrStorageAllocationUnits', [], /add -t counter64/],
  ['ifMtu / ifHighSpeed', [], /negative value reads as 0 in unsigned32/],
  [VENDOR, ['monitor m e -5 5000000000'], /limit lies beyond/],
  [`${VENDOR} == ${DISK}`, [], /are polled/],
  ['hrStorageType == 4', [], /can have no value/],
  [Array(80).fill('ifMtu').join(' + '), [], /too long/],
])('check warns of what cannot work (%#)', async (source, more, warning) => {
  expect((await compiled(source, ...more)).warnings).toEqual([expect.stringMatching(warning)]);
});

test('an expression that another one reads keeps its sign', async () => {
  expect(await compiled(`${VENDOR} / 10`, 'expression margin "e + 20"', 'monitor m margin > 5')).toMatchObject({
    type: 'integer32',
  });
});

test('a mistyped label is named', async () => {
  await expect(compiled('ifOperStatus == dwon')).rejects.toThrow(/did you mean down/);
});

test('monitors follow their expressions, and a name further down hides no label', async () => {
  const rig = await Rig.with(
    [{ [`${VENDOR}.1`]: -400, 'ifOperStatus.1': 2, 'ifSpeed.1': 4e9 }],
    [
      'defaultTarget lab',
      'monitor huge total > 7000000000',
      `expression -r 1 dbm "${VENDOR} / 10"`,
      'expression -r 1 down "ifOperStatus == down"',
      'expression -r 1 total "sum(ifSpeed) * 2"',
      'monitor dim dbm < -15',
      'monitor glaring dbm > 3',
      'monitor port down != 0',
    ],
  );
  await rig.seconds(4);
  expect(
    rig
      .of('mteTrigger')
      .map(({ mteHotTrigger }) => mteHotTrigger)
      .sort(),
  ).toEqual(['dim', 'huge', 'port']);
  expect(rig.fired).toContain('Fired -40');
});
