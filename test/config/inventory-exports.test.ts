import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
import { Draft } from '../../src/config/draft.js';
import { draftConfig, parseConfig } from '../../src/config/load.js';
import { overfullTables } from '../../src/config/row-checks.js';
import { checked } from '../../src/daemon/checked-config.js';
import { formatEndpoint } from '../../src/snmp/address.js';

const folder = mkdtempSync(join(tmpdir(), 'exports-'));
afterAll(() => rmSync(folder, { recursive: true }));

async function read(csv, ...lines) {
  writeFileSync(join(folder, 'd.csv'), csv);
  writeFileSync(join(folder, 'a.conf'), ['credentials u -c x', 'inventory -C u -T net d.csv', ...lines].join('\n'));
  const draft = await draftConfig(join(folder, 'a.conf'), new Draft());
  const { targetLabels, warnings } = await checked(draft, true);
  return {
    targets: draft.targets.map(({ name, endpoint }) => `${name} ${formatEndpoint(endpoint)}`),
    labels: Object.fromEntries(targetLabels),
    warnings: warnings.map((warning) => warning.replaceAll(`${folder}/`, '')),
  };
}
const ONE = 'name,address,team\nsw1,192.0.2.1,net\n';
const SW1 = 'sw1 udp:192.0.2.1:161';

describe("other programs' exports", () => {
  test.each([
    ['Name,Status,IP Address\r\nsw1,Active,192.0.2.1/24\r\n', [SW1]],
    ['Name;Primary IP\nsw 1;2001:db8::1/64', ['sw-1 udp6:[2001:db8::1]:161']],
    ['Name,Primary IPv6,Primary IPv4\nsw1,::1/128,192.0.2.1/31\nb,::1/128,', [SW1, 'b udp6:[::1]:161']],
    ['address\n192.0.2.1/24', ['192.0.2.1 udp:192.0.2.1:161']],
    ['hostname,ip\nsw1,192.0.2.1\nb.example,NULL', [SW1, 'b.example udp:b.example:161']],
    ['hostname,ip,snmpver,port,transport\nsw1,192.0.2.1,v2c,1161,tcp', ['sw1 tcp:192.0.2.1:1161']],
    ['#TYPE Selected.ADComputer\r\n"DNSHostName","IPv4Address","Name"\r\n"sw1.example","192.0.2.1","sw1"', [SW1]],
    ['Hostname\n\nName,IP\nsw1,192.0.2.1', [SW1]],
  ])('%j', async (csv, targets) => expect(await read(csv)).toMatchObject({ targets, warnings: [] }));

  test('beside a column called address, the others stay labels', async () => {
    const { targets, labels } = await read('hostname,ip,address\nsw1,192.0.2.9,192.0.2.1');
    expect(targets).toEqual(['192.0.2.1 udp:192.0.2.1:161']);
    expect(labels['192.0.2.1']).toEqual({ hostname: 'sw1', ip: '192.0.2.9' });
  });

  test.each([
    'hostname,ip,os,community,authname,authpass,cryptopass\nsw1,192.0.2.1,ios,hush,hush,hush,hush',
    'name,address,os,cryptopass\nsw1,192.0.2.1,ios,hush',
  ])('secrets are no labels: %j', async (csv) => {
    const { labels, warnings } = await read(csv);
    expect(labels).toEqual({ sw1: { os: 'ios' } });
    expect(warnings).toEqual([expect.stringMatching(/^d.csv:1: .*secrets are not read.*cryptopass/)]);
  });

  test('a line above the inventory chooses by its labels', async () => {
    writeFileSync(join(folder, 'd.csv'), 'Name,IP,Role\nsw1,192.0.2.1,core');
    const lines = ['ping -T role=core up', 'credentials u -c x', 'inventory -C u d.csv'];
    const { rows, warnings } = await parseConfig(lines.join('\n'), join(folder, 'a.conf'));
    expect([rows.filter(({ table }) => table === 'pingCtlTable').length, warnings]).toEqual([1, []]);
  });

  test('a device with no address is named and passed over', async () => {
    const { targets, warnings } = await read('Name,IP Address\npanel,\nsw1,192.0.2.1/24');
    expect([targets, warnings]).toEqual([[SW1], [expect.stringMatching(/^d.csv:2: the row has no address/)]]);
  });

  test('a wide export keeps the labels that rules read, and long cells are cut', async () => {
    const keys = Array.from({ length: 40 }, (_, at) => `k${at + 10}`);
    const csv = `name,ip,site,${keys}\nsw1,192.0.2.1,Oslo,${'é'.repeat(200)},${keys.slice(1)}`;
    const { labels, warnings } = await read(csv, 'alarm a', 'on net', 'when ifMtu > 1', 'say {target.K49}');
    expect(Object.keys(labels.sw1)).toEqual(['site', ...keys.slice(0, 30), 'k49']);
    expect(labels.sw1.k10).toBe('é'.repeat(127));
    expect(warnings).toEqual([expect.stringMatching(/left out: "k40"/), expect.stringMatching(/"k10" are cut/)]);
  });

  test.each([
    ['address\n192.0.2.0/24', /csv:2: .*whole network/],
    ['address\n192.0.2.1/33', /csv:2: .*slash/],
    ['Name,IP Address\npanel,', /csv:1: .*no device has an address/],
    ['sw1,192.0.2.1/24\nName,IP Address\nb,192.0.2.2/24', /csv:1: a device stands above/],
  ])('%j is refused', (csv, cause) => expect(read(csv)).rejects.toThrow(cause));
});

describe('sizes', () => {
  test('empty rows are passed over, and counted', async () => {
    const blanks = '\n,,\r\n'.repeat(500_000);
    expect((await read(ONE + blanks)).targets).toEqual([SW1]);
    await expect(read(`${ONE}${blanks}b,,`)).rejects.toThrow('csv:1000003: the address is empty');
  });

  test.each([
    ['a header of commas', `name,address${','.repeat(3e6)}\n`, /csv:1: the row is longer than 64 KiB/],
    ['a row of commas', `${ONE}b${','.repeat(3e6)}`, /csv:3: the row is longer/],
    ['a cell', `${ONE}"${'""'.repeat(1e6)}"`, /csv:3: the row is longer/],
    ['bad rows', ONE + 'x\n'.repeat(1e6), /csv:102: there are too many mistakes/],
  ])('%s', (_, csv, cause) => expect(read(csv)).rejects.toThrow(cause));

  test('a config file has a last line', () => expect(read(ONE, '\n'.repeat(1e6))).rejects.toThrow('1000000 lines'));

  test('the first row that a table has no room for is named', async () => {
    const silences = Array.from({ length: 1001 }, (_, at) => `silence net ${at + 1} 0 2 * * *`);
    expect((await read(ONE, ...silences.slice(1))).warnings).toEqual([]);
    await expect(read(ONE, ...silences)).rejects.toThrow(/a.conf:1003: there are 1000 silences at most$/);
    const rows = Array.from({ length: 200_002 }, (_, at) => ({ table: 'pingCtlTable', where: at + 1 }));
    expect(overfullTables(rows)).toEqual(['200001: pingCtlTable holds 200000 rows at most']);
  });
});

describe('warnings', () => {
  test.each(['where target.taem == "a"', 'until target.TAEM == "a"', 'label target.taem', 'say of {target.taem}'])(
    '%s',
    async (clause) => {
      const warningsOf = async (text) => (await read(ONE, 'alarm a', 'on net', 'when ifMtu > 1', text)).warnings;
      expect(await warningsOf(clause)).toEqual(['a.conf:6: no target has the label "taem"; did you mean "team"?']);
      expect(await warningsOf(clause.replace(/taem/i, 'team'))).toEqual([]);
    },
  );

  test('a shipped rule may read a label that nobody has', async () =>
    expect((await read(ONE, 'use -T net all')).warnings).toEqual([]));

  test('a cell that is no clear number, where a rule needs one', async () => {
    const csv = 'address;tags;limit\n::1;a;#DIV/0!\n::2;a;1,000\n::3;a;0,5\n::4;a;\n::5;b;none';
    const { warnings } = await read(csv, 'alarm a', 'on a', 'when ifMtu > number(target.limit)');
    expect(warnings).toEqual([2, 3].map((row) => expect.stringMatching(`^d.csv:${row}: .*no clear number.*a.conf:5`)));
  });

  test('a column trap-from is a label, whatever it holds', async () => {
    const csv = 'name,address,Trap_From\na,::1,192.0.2.9\nb,::1,Lo0 (old)\nc,::1,#N/A';
    const { labels, warnings } = await read(csv, 'use -T trap_from=192.0.2.9 cpu');
    expect(Object.values(labels).map(({ trap_from }) => trap_from)).toEqual(['192.0.2.9', 'Lo0 (old)', '#N/A']);
    expect(warnings).toEqual([expect.stringMatching(/^d.csv:3: trap-from takes .* only a label/)]);
  });

  test('a silence for a label that no alarm can have', async () => {
    const options = ['unreachable --label Gi1', 'up --label Gi1', 'jumbo --label Team=net', 'jumbo --label a=b'];
    const lines = options.map((words) => `silence --rule ${words} net 1h 0 2 * * *`);
    const { warnings } = await read(ONE, ...lines, 'ping -T net up', 'monitor -T net jumbo ifMtu > 1');
    expect(warnings).toEqual(
      [/:3: .* have no label/, /:4: .* have no label/, /:5: .* a target's label/].map((one) =>
        expect.stringMatching(one),
      ),
    );
  });

  test('a silence for a rule that does not exist', async () => {
    const rules = ['use -T net interfaces', 'monitor -T net jumbo ifMtu > 1', 'ping -T net up', 'lookup dns localhost'];
    const names = ['port dwon', 'port down', 'jumbo', 'up', 'dns', 'unreachable', 'no worker'];
    const { warnings } = await read(ONE, ...names.map((name) => `silence --rule "${name}" net 1h 0 2 * * *`), ...rules);
    expect(warnings).toEqual([expect.stringMatching(/^a.conf:3: no rule .*"port dwon".*did you mean "port down"/)]);
  });
});
