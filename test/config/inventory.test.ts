import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
import { draftConfig, parseConfig } from '../../src/config/load.js';
import { warnOfUnwatchedTargets } from '../../src/config/targets/target-warnings.js';
import { rowNameOf } from '../../src/fleet/targets/row-name.js';
import { toOctets } from '../../src/snmp/value.js';
import { Device, Rig } from '../support/rig.js';

const folder = mkdtempSync(join(tmpdir(), 'inventory-'));
afterAll(() => rmSync(folder, { recursive: true }));
const CSV = join(folder, 'devices.csv');
const USUAL = [`inventory -C usual -T net ${CSV}`, 'credentials usual -c hush'];
const LONG = 'access-07.building-4.campus-north.example.com';

function read(content, lines = USUAL) {
  writeFileSync(CSV, content);
  return parseConfig(lines.join('\n'), 'site.conf');
}
const addresses = ({ rows }) => rows.filter(({ table }) => table === 'snmpTargetAddrTable');
const summary = (config) =>
  addresses(config).map(({ index, bindings }) => [
    index,
    bindings[4].value,
    config.targetParents.get(index),
    config.targetLabels.get(index),
  ]);

describe('credentials', () => {
  const sessionOf = async (...lines) => [...(await parseConfig(lines.join('\n'), 'a.conf')).sessions.values()][0];

  test('the options of a target line win, wherever they and the credentials stand', async () => {
    expect(await sessionOf('target a lab -c own -C Old 127.0.0.1', 'credentials old -v 1 -c hush -n ctx')).toEqual({
      credentials: { version: '1', community: 'own' },
      contextName: 'ctx',
    });
    const stepped = await sessionOf('credentials s -v 3 -u u -A password1', 'target a lab -C s -v 2c -c x 127.0.0.1');
    expect(stepped.credentials).toEqual({ version: '2c', community: 'x' });
  });

  test.each([
    [['credentials a -c x', 'credentials A -c y'], /^a.conf:2: .*already defined at a.conf:1$/],
    [['credentials -c x'], /the name is missing/],
    [['credentials a -v 9', 'target t lab -C a 127.0.0.1'], /^a.conf:1: -v must be[^\n]*$/],
    [
      ['credentials a -c x', 'target t lab -C hush 127.0.0.1'],
      /^a.conf:2: no credentials line has that name; there are "a"$/,
    ],
    [[`target ${'n'.repeat(254)} lab -c x 127.0.0.1`], /longer than 253/],
  ])('%j is refused', (lines, cause) => expect(sessionOf(...lines)).rejects.toThrow(cause));

  test('--site is a label too', async () => {
    const config = await parseConfig('target a lab -c x --site "New York" 127.0.0.1', 'a.conf');
    expect([config.targetSites.get('a'), config.targetLabels.get('a')]).toEqual(['New York', { site: 'New York' }]);
  });
});

describe('reading', () => {
  const CLEAN = 'name,address,tags,parent,site,Größe\ncore,127.0.0.1,a b,,New York,5 €\nsw,127.0.0.2,,core,,\n';
  const semicolons = CLEAN.replaceAll(',', ';');

  test.each([
    ['as typed', CLEAN],
    ['a BOM and CRLF', `\ufeff${CLEAN.replaceAll('\n', '\r\n')}`],
    ['CR', CLEAN.replaceAll('\n', '\r')],
    ['UTF-16 with tabs', Buffer.from(`\ufeff${CLEAN.replaceAll(',', '\t')}`, 'utf16le')],
    ['windows-1252', Buffer.from(semicolons.replace('€', '\x80'), 'latin1')],
    ['sep=', `sep=;\n${semicolons.replace('a b', 'a,b')}`],
    ['a title and empty rows', `Our devices, 2026\n;;;\n\n${semicolons.replaceAll('\n', ';;\n;;;\n')}`],
    ['spaces and case', CLEAN.replace('address', 'ADDRESS\u200b').replaceAll(',', '\u00a0, ')],
    ['quotes', CLEAN.replace('a b', ' "a;\nb" ').replace('127.0.0.1', '="127.0.0.1"')],
    ['full-width letters', CLEAN.replace('a b', 'ａ ｂ')],
    ['a repeated header', CLEAN + CLEAN.split('\n')[0]],
  ])('%s', async (_, content) => {
    const config = await read(content);
    expect(summary(config)).toEqual([
      ['core', 'core net a b', undefined, { site: 'New York', größe: '5 €' }],
      ['sw', 'sw net', ['core'], undefined],
    ]);
    expect([...config.targetSites]).toEqual([['core', 'New York']]);
  });

  test('a code page is guessed aloud, or given', async () => {
    const bytes = Buffer.from('address,site\n127.0.0.1,\xcc\xe8\xf0', 'latin1');
    expect((await read(bytes)).warnings).toEqual([expect.stringContaining('--encoding')]);
    const given = await read(bytes, [`${USUAL[0]} --encoding windows-1251`, USUAL[1]]);
    expect([given.warnings, given.targetSites.get('127.0.0.1')]).toEqual([[], toOctets('Мир')]);
  });

  test('addresses are names, and a row may choose its credentials', async () => {
    const config = await read('address,credentials\n127.0.0.1,\n127.0.0.1:1161,Other\ntcp:[::1]:161,', [
      ...USUAL,
      'credentials other -c second',
    ]);
    const communityOf = ({ bindings }) => config.sessions.get(bindings[5].value).credentials.community;
    expect(addresses(config).map((row) => `${row.index} ${communityOf(row)}`)).toEqual([
      '127.0.0.1 hush',
      '127.0.0.1:1161 second',
      'tcp:[::1]:161 hush',
    ]);
  });

  test.each([
    ...['161', '1.92168E+11', '10.01.2001', '2001-01-10', '10-Jan', '"192,168,001,001"'].map((address) => [
      `address,name\n${address},a`,
      /csv:2: the address is a number or a date/,
    ]),
    ['address\n127.000.000.001', /csv:2: .*leading zeros/],
    ['name,address\na,127.0.0.1\n\na,127.0.0.2', /csv:4: the target "a" is already defined at .*csv:2/],
    ['address,Rack,rack \n127.0.0.1,1,2', /csv:1: columns 2 and 3 have the same heading/],
    ['address,rack\n127.0.0.1,1,hush', /csv:2: the row has 3 cells/],
    ['address,rack\n127.0.0.1', /csv:2: the row has only 1/],
    ['address,,rack\n127.0.0.1,hush,1', /csv:2: column 2 has a value, but no heading/],
    ['address,rack\n127.0.0.1,1\n127.0.0.2,"hush\n127.0.0.3,3', /csv:3: a quote is not closed/],
    ['address,rack\n127.0.0.2,"hush\n127.0.0.3,"3"', /csv:2: a quote is not closed/],
    ['address,SNMP Community\n127.0.0.1,hush', /csv:1: column 2 looks like a secret.*credentials/],
    ['address,credentials\n127.0.0.1,hush', /csv:2: no credentials line has that name/],
    ['address,parent\n127.0.0.1,#REF!', /csv:2: .*spreadsheet's error/],
    ['name,address,parent\ncore1,127.0.0.1,\nb,127.0.0.2,core2', /csv:3: .*did you mean core1/],
    ['a,127.0.0.1\nname,address\nb,127.0.0.2', /csv:1: a device stands above the header/],
    ['a,127.0.0.1,hush', /csv:1: no header has a column called address/],
    ['name,address\n,\n', /csv:1: the inventory is empty/],
    ['', /csv is empty/],
  ])('%j is refused', async (content, cause) => {
    const { message } = await read(content).catch((error) => error);
    expect(message).toMatch(cause);
    expect(message).not.toContain('hush');
  });

  test('many warnings of one kind are one', async () => {
    writeFileSync(CSV, `address,tags\n${Array.from({ length: 200 }, (_, at) => `127.0.0.${at},Lab`).join('\n')}`);
    writeFileSync(join(folder, 'a.conf'), [...USUAL, 'target a lab -c x 127.0.0.1', 'ping -T lab up'].join('\n'));
    const draft = await draftConfig(join(folder, 'a.conf'));
    warnOfUnwatchedTargets(draft);
    expect(draft.config.warnings).toEqual([
      expect.stringMatching(/csv:2: the tag "Lab" differs.*199 more/),
      expect.stringMatching(/csv:2: no rule.*199 more/),
    ]);
  });
});

describe('running', () => {
  const HEADER = 'name,address,parent,Max Größe\n';
  const RULE = ['alarm big', 'on net', 'every 1', 'when ifMtu > number(target."max größe")'];

  async function started(rows, lines, names = [LONG]) {
    writeFileSync(CSV, HEADER + rows);
    const rig = new Rig();
    // Devices that the rig can reach, but for which it writes no target line.
    for (const name of names) {
      const value = new Device(rig);
      value.put({ 'ifMtu.1': 9000 });
      Object.defineProperty(rig.devices, rowNameOf(name), { value });
    }
    return rig.start([...USUAL, ...lines]);
  }

  test('a long name is whole in alarms and notifications, and selects its target', async () => {
    const rule = ['alarm big', `on ${LONG}`, 'every 1', `when ifMtu > 1 and target.name == "${LONG}"`];
    const rig = await started(`${LONG},127.0.0.1,,1500`, [...rule, `monitor -T ${LONG} -r 1 jumbo ifMtu > 1500`]);
    await rig.seconds(3);
    expect(rig.news.map(({ alarm }) => [alarm.target, alarm.address])).toEqual(Array(2).fill([LONG, '127.0.0.1']));
    expect(rig.of('dismandAlarmRaised')[0].dismandHotTarget).toBe(LONG);
    expect(rig.of('mteTriggerFired')[0].mteHotTargetName).toBe(LONG);
    expect(Object.values(await rig.walk('dismandHealthTarget'))).toEqual([LONG]);
  });

  test('silences, pings, parents and schedules take a long name', async () => {
    const rows = `${LONG},127.0.0.1,,1500\nb,127.0.0.2,${LONG},1500`;
    const rig = await started(
      rows,
      [...RULE, `silence ${LONG} 1h * * * * *`, `repeat -T ${LONG} 2 ifMtu.1 = 7`],
      [LONG, 'b'],
    );
    await rig.seconds(3);
    expect(rig.told.map((told) => told.split(' ')[2])).toEqual(['b']);
    expect(rig.devices[rowNameOf(LONG)].written).toEqual([['ifMtu.1', 7]]);
    expect(rig.core.services.targets.parentsOf('b')).toEqual([rowNameOf(LONG)]);
    const { rows: made } = await rig.configFrom([...USUAL, `ping -T ${LONG} up`]);
    expect(made.find(({ table }) => table === 'pingCtlTable').bindings.map(({ value }) => value)).toContain(LONG);
  });

  test('an unreachable long name keeps its one alarm over a restart', async () => {
    const rig = await started(`${LONG},127.0.0.1,,9000`, RULE);
    const device = rig.devices[rowNameOf(LONG)];
    device.silent = true;
    await rig.seconds(5);
    await rig.start();
    await rig.seconds(5);
    device.silent = false;
    await rig.seconds(5);
    expect(rig.told).toEqual([`raised unreachable ${LONG}`, `recovered unreachable ${LONG}`]);
  });

  test('a reload that adds a device touches no other, and an empty inventory is refused', async () => {
    const rig = await started(`${LONG},127.0.0.1,,1500\n`, RULE, [LONG, 'new']);
    await rig.seconds(3);
    const { targets, sampler } = rig.core.services;
    const changed = [];
    targets.onChange((name) => changed.push(name));
    const [{ members }] = sampler.seats();
    const { seat } = members[0];
    writeFileSync(CSV, `${HEADER}new,127.0.0.2,,1500\n${LONG},127.0.0.1,,1500\n`);
    await rig.core.reload(await rig.configFrom(rig.lines));
    await rig.seconds(3);
    expect(changed).toEqual(['new']);
    expect(sampler.seats()[0].members[0].seat).toBe(seat);
    expect(rig.news.map(({ state, alarm }) => `${state} ${alarm.target}`)).toEqual([`raised ${LONG}`, 'raised new']);
    writeFileSync(CSV, HEADER);
    await expect(rig.configFrom(rig.lines)).rejects.toThrow('empty');
  });
});
