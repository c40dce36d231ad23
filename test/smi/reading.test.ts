import { mkdtempSync, readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { builtInDefinitions } from '../../src/smi/built-in.js';
import { loadMibs, readMibText } from '../../src/smi/load.js';
import { dotted } from '../../src/snmp/oid.js';

const mib = (body, name = 'M') => `${name} DEFINITIONS ::= BEGIN\n${body}\nEND\n`;
const read = (text) => readMibText(text, 'f', builtInDefinitions());
const oids = ({ definitions }) => Object.fromEntries(definitions.map(({ name, oid }) => [name, dotted(oid)]));
const named = (definitions, wanted) => definitions.find(({ name }) => name === wanted);
const node = (name, value) => `${name} OBJECT IDENTIFIER ::= { ${value} }\n`;

test('a name means what its module imports', () => {
  const text = mib(node('top', 'iso 1'), 'A') + mib(node('top', 'iso 2'), 'B');
  expect(oids(read(text + mib(`IMPORTS top FROM B;${node('x', 'top 7')}`))).x).toBe('1.2.7');
  expect(read(text + mib(`IMPORTS top FROM C;${node('x', 'top 7')}`)).unlinked).toEqual([
    { name: 'x', module: 'M', why: 'f:10: x: top is imported from C, which is not loaded' },
  ]);
});

test.each([
  ['a value over several lines', 'x\nOBJECT\nIDENTIFIER\n::=\n{ enterprises -- ours\n9\n1 }'],
  ['no spaces', 'x OBJECT IDENTIFIER::={enterprises 9 1}--end'],
  ['IMPORTS without a semicolon', `IMPORTS enterprises, OBJECT-TYPE FROM RFC1155-SMI\n${node('x', 'enterprises 9 1')}`],
  ['a closed comment', `-----\n-- note -- ${node('x', 'enterprises 9 1')}`],
  ['named arcs', node('x', 'iso org(3) dod(6) 1 4 1 9 1')],
  ['a lost value before it', `a OBJECT-TYPE SYNTAX INTEGER { up(1)\n${node('x', 'enterprises 9 1')}`],
  ['a lost quote before it', `a OBJECT-IDENTITY DESCRIPTION "a ::= { iso 1 }\n${node('x', 'enterprises 9 1')}`],
])('reads a name despite %s', (_, body) => {
  expect(oids(read(mib(body))).x).toBe('1.3.6.1.4.1.9.1');
});

test('types and indexes come through conventions and AUGMENTS of modules that are not loaded', () => {
  const { definitions } = read(
    mib(`IMPORTS CounterBasedGauge64 FROM HCNUM-TC MacAddress FROM SNMPv2-TC ifEntry FROM IF-MIB;
      Big ::= TEXTUAL-CONVENTION DISPLAY-HINT "d-2" SYNTAX CounterBasedGauge64
      row OBJECT-TYPE SYNTAX Row AUGMENTS { ifEntry } ::= { iso 3 }
      big OBJECT-TYPE SYNTAX Big ::= { row 1 }
      mac OBJECT-TYPE SYNTAX MacAddress ::= { iso 4 }`),
  );
  expect(named(definitions, 'big')).toMatchObject({
    syntax: { type: 'counter64', hint: 'd-2', conventions: ['Big', 'CounterBasedGauge64'] },
    index: [{ name: 'ifIndex', syntax: { type: 'integer32' }, implied: false }],
  });
  expect(named(definitions, 'mac')).toMatchObject({ syntax: { size: 6, hint: '1x:' }, index: [] });
});

test('a TRAP-TYPE is enterprise.0.number', () => {
  const loaded = read(mib('IMPORTS ifIndex FROM RFC1213-MIB; t TRAP-TYPE ENTERPRISE mib-2 VARIABLES {ifIndex} ::= 5'));
  expect(oids(loaded).t).toBe('1.3.6.1.2.1.0.5');
  expect(loaded.definitions[0].objects).toEqual(['IF-MIB::ifIndex']);
});

test('loops and long chains end', () => {
  const chain = Array.from({ length: 20_000 }, (_, at) => node(`n${at}`, `n${at + 1} 1`)).join('');
  expect(read(mib(chain + node('n20000', 'iso 1'))).definitions).toHaveLength(127);
  const loops = read(
    mib(`A ::= B B ::= A x OBJECT-TYPE SYNTAX A ::= { iso 1 } ${node('a', 'b 1')}${node('b', 'a 1')}`),
  );
  expect(oids(loops)).toEqual({ x: '1.1' });
  expect(loops.unlinked[0].why).toMatch(/in terms of itself/);
});

test('files that cannot be used cost only themselves', () => {
  const folder = mkdtempSync(join(tmpdir(), 'smi-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const [huge, missing, wide] = ['huge', 'missing', 'wide'].map((name) => join(folder, name));
  writeFileSync(huge, '');
  truncateSync(huge, 2 ** 24 + 1);
  writeFileSync(wide, `\ufeff${mib(node('x', 'iso 3'))}`, 'utf16le');
  const loaded = loadMibs([huge, missing, folder, wide], []);
  expect(oids(loaded)).toEqual({ x: '1.3' });
  expect(loaded.damaged.map(({ why }) => why).join()).toMatch(/16 MiB.*ENOENT.*regular file/);
});

test('the built-in names have labels and indexes', () => {
  expect(named(builtInDefinitions(), 'ifType').syntax.labels.ethernetCsmacd).toBe(6);
  expect(named(builtInDefinitions(), 'bgpPeerState').index[0].syntax.type).toBe('ipAddress');
  expect(named(builtInDefinitions(), 'memSysAvail').syntax.type).toBe('counter64');
  expect(builtInDefinitions().filter(({ index, syntax }) => index?.some((one) => !one.syntax) && syntax)).toEqual([]);
});

test('the built-in DISMAND-MIB matches its file (node scripts/names.mjs)', () => {
  const facts = ({ name, oid, syntax, index, objects }) => ({ name, oid, syntax, index, objects });
  const built = builtInDefinitions().filter(({ module }) => module === 'DISMAND-MIB');
  expect(built.map(facts)).toEqual(read(readFileSync('mibs/DISMAND-MIB.txt', 'latin1')).definitions.map(facts));
});
