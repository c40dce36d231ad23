// Text as devices really give it: cut, padded, in a code page, and with what no line should hold.
import { expect, test } from 'vitest';
import { decodeText } from '../../src/snmp/text.js';
import { Tag, toOctets } from '../../src/snmp/value.js';
import { Rig } from '../support/rig.js';

const octets = (value) => ({ type: Tag.octetString, value });
const rule = (...clauses) => ['alarm "r"', 'on lab', 'every 1', ...clauses];
const texts = (rig) => rig.news.map(({ alarm }) => alarm.text);
const IF_ALIAS = '1.3.6.1.2.1.31.1.1.1.18.1';
const CP1251 = '\xd3\xe7\xe5\xeb';

test.each(['Магистраль до узла', '机房交换机', 'Küche 🙂 Büro'])(
  '%s may be cut anywhere after its first letters',
  (text) => {
    const all = toOctets(text);
    for (let end = 6; end <= all.length; end++) {
      const whole = [...text].filter((_, at, letters) => toOctets(letters.slice(0, at + 1).join('')).length <= end);
      expect(decodeText(all.slice(0, end))).toBe(whole.join(''));
    }
  },
);

test.each([
  ['caf\xe9', undefined, 'café'],
  ['\xbbGru\xdf\xab', undefined, '»Gruß«'],
  ['IRM\xc3', undefined, 'IRMÃ'],
  ['Uplink B\xc3\xbcro S\xc3...', undefined, 'Uplink Büro S...'],
  ['to K\xc3\xb6ln \xff M\xc3\xbcnster', undefined, 'to Köln ÿ Münster'],
  ['Etage f\xc3', undefined, 'Etage f'],
  ['5 \x80', 'windows-1252', '5 €'],
  ['\xbb\xfa\xb7', 'gbk', '机'],
  ['\xb7\xbf', 'gbk', '房'],
])('%j in %s is %s', (bytes, charset, text) => {
  expect(decodeText(bytes, charset)).toBe(text);
});

test('a text ends at a NUL, for conditions and for words', async () => {
  const rig = await Rig.with(
    [{ 'ifDescr.1': octets('wan\0\x01old'), [IF_ALIAS]: octets('up\0link') }],
    rule('when ifAlias == "up" && ifAlias !~ "link"', 'say {ifDescr} {ifAlias} {first(ifAlias, "none")}'),
  );
  await rig.seconds(2);
  expect(rig.news.map(({ alarm }) => [alarm.label, alarm.text])).toEqual([['wan', 'wan up up']]);
});

test.each([
  [IF_ALIAS, 'up\0a', 'up\0b', 0],
  // ifPhysAddress
  ['1.3.6.1.2.1.2.2.1.6.1', 'AB\0CDE', 'AB\0CDF', 1],
  // hrPrinterDetectedErrorState
  ['1.3.6.1.2.1.25.3.5.1.2.1', '\0\0', '\0\x80', 1],
  // hrSystemDate
  ['1.3.6.1.2.1.25.1.2.0', '\x07\xea\x01\x02\0\x04\x05\0', '\x07\xea\x01\x02\0\x04\x06\0', 1],
  ['1.3.6.1.4.1.99999.1.0', 'AB\0CDE', 'AB\0CDF', 1],
  ['1.3.6.1.4.1.99999.1.0', 'good\0abc', 'good\0abd', 0],
])('changed(%s) from %j to %j raises %d', async (name, before, after, count) => {
  const rig = await Rig.with([{ [name]: octets(before) }], rule(`when changed(${name})`));
  await rig.seconds(3);
  rig.device.put({ [name]: octets(after) });
  await rig.seconds(2);
  expect(rig.news.filter(({ state }) => state === 'raised')).toHaveLength(count);
});

test("a target's code page holds for conditions, labels and words", async () => {
  const rig = await Rig.with([{ 'ifDescr.1': octets(CP1251), [IF_ALIAS]: octets(CP1251) }]);
  const lines = rule(
    'when ifAlias =~ "^Узел"',
    'say {ifDescr} {ifAlias} {first(ifAlias, "нет")} {first(ifAlias, ifDescr)}',
  );
  const { dev1 } = rig.devices;
  rig.devices = {};
  const config = await rig.configFrom(['target dev1 lab -c x --charset windows-1251 127.0.0.1:9', ...lines]);
  rig.devices = { dev1 };
  await rig.core.reload(config);
  await rig.seconds(2);
  expect(rig.news.map(({ alarm }) => [alarm.label, alarm.text])).toEqual([['Узел', 'Узел Узел Узел Узел']]);
});

test('an unknown code page is refused, but a label of that name only draws a warning', async () => {
  const rig = await Rig.with();
  const configOf = async (option) => rig.configFrom([`target a lab -c x ${option} 127.0.0.1:9`]);
  await expect(configOf('--charset klingon')).rejects.toThrow(/unknown charset "klingon"/);
  await expect(configOf('--charset utf-16le')).rejects.toThrow(/unknown charset/);
  expect((await configOf('--label charset=utf8mb4')).warnings.join()).toMatch(/charset is not a code page/);
});

test('an alarm is one line, and nothing turns it around', async () => {
  const rig = await Rig.with(
    [{ 'ifDescr.1': octets(toOctets('a\u202eb\n')), [IF_ALIAS]: octets(toOctets('x\r\ny\u2028می\u200cشود')) }],
    rule('when ifAlias != ""', 'say {ifDescr}: {first(ifAlias, "none")}'),
  );
  await rig.seconds(2);
  expect(texts(rig)).toEqual(['ab: x y می\u200cشود']);
});
