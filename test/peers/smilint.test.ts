import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';

const MIB = readFileSync(new URL('../../mibs/DISMAND-MIB.txt', import.meta.url), 'latin1');

const macros = (...names) => names.map((name) => `${name} MACRO ::= BEGIN END`).join('\n');
const convention = (name, syntax) => `${name} ::= TEXTUAL-CONVENTION STATUS current DESCRIPTION "-" SYNTAX ${syntax}`;
const object = (name, syntax, place, index = '') =>
  `${name} OBJECT-TYPE SYNTAX ${syntax} MAX-ACCESS not-accessible STATUS current DESCRIPTION "-" ${index} ::= { ${place} }`;
const table = (name, arc, key = `${name}Key`) => `
  ${object(`${name}Table`, `SEQUENCE OF Row${name}`, `1 3 ${arc}`)}
  ${object(`${name}Entry`, `Row${name}`, `${name}Table 1`, `INDEX { ${key} }`)}
  Row${name} ::= SEQUENCE { ${key} OCTET STRING }
  ${object(key, 'OCTET STRING (SIZE (0..32))', `${name}Entry 1`)}`;

// Debian ships the IETF's modules only as non-free, so these stand in for the names that the MIB imports.
const IMPORTED = {
  'SNMPv2-SMI': `${macros('MODULE-IDENTITY', 'OBJECT-TYPE', 'NOTIFICATION-TYPE')}
    Integer32 ::= INTEGER (-2147483648..2147483647)
    Counter32 ::= [APPLICATION 1] IMPLICIT INTEGER (0..4294967295)
    Gauge32 ::= [APPLICATION 2] IMPLICIT INTEGER (0..4294967295)
    Unsigned32 ::= [APPLICATION 2] IMPLICIT INTEGER (0..4294967295)`,
  'SNMPv2-TC': `${macros('TEXTUAL-CONVENTION')}
    ${convention('DateAndTime', 'OCTET STRING (SIZE (8 | 11))')}
    ${convention('StorageType', 'INTEGER { other(1), volatile(2), nonVolatile(3), permanent(4), readOnly(5) }')}
    ${convention('RowStatus', 'INTEGER { active(1) }')}
    ${convention('TruthValue', 'INTEGER { true(1), false(2) }')}`,
  'SNMPv2-CONF': macros('MODULE-COMPLIANCE', 'OBJECT-GROUP', 'NOTIFICATION-GROUP'),
  'SNMP-FRAMEWORK-MIB': convention('SnmpAdminString', 'OCTET STRING (SIZE (0..255))'),
  'SNMP-TARGET-MIB': `${convention('SnmpTagValue', 'OCTET STRING (SIZE (0..255))')} ${table('snmpTargetAddr', 1, 'snmpTargetAddrName')}`,
  'DISMAN-NSLOOKUP-MIB': table('lookupCtl', 2),
  'DISMAN-PING-MIB': table('pingCtl', 3) + table('pingResults', 4) + table('pingProbeHistory', 5),
  'DISMAN-EXPRESSION-MIB': table('expExpression', 6),
  'DISMAN-EVENT-MIB': `${convention('FailureReason', 'INTEGER { noError(0) }')} ${table('mteTrigger', 7, 'mteOwner')}`,
  'NET-SNMP-MIB': 'netSnmpPlaypen OBJECT IDENTIFIER ::= { 1 3 6 1 4 1 8072 9999 9999 }',
};
const BASE = 'IMPORTS OBJECT-TYPE FROM SNMPv2-SMI TEXTUAL-CONVENTION FROM SNMPv2-TC;';

/** What smilint says of the text. It exits with 0 whatever it finds. */
function complaints(text) {
  const folder = mkdtempSync(join(tmpdir(), 'smilint-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [name, body] of Object.entries(IMPORTED))
    writeFileSync(
      join(folder, name),
      `${name} DEFINITIONS ::= BEGIN\n${/^SNMPv2/.test(name) ? '' : BASE}\n${body}\nEND\n`,
    );
  const file = join(folder, 'DISMAND-MIB');
  writeFileSync(file, text);
  const { error, status, stderr } = spawnSync('smilint', ['-c', '/dev/null', '-l', '5', '-m', file], {
    env: { ...process.env, SMIPATH: folder },
    encoding: 'utf8',
  });
  expect({ error, status }).toEqual({ error: undefined, status: 0 });
  return stderr.split('\n').filter((line) => line !== '');
}

test('smilint warns of nothing in DISMAND-MIB', () => {
  expect(complaints(MIB)).toEqual([]);
});

test.each([
  ['an unknown type', 'SYNTAX      DismandSeverity', 'SYNTAX      Gravity', /Gravity/],
  ['an object in no group', 'dismandOutboxSize, dismandOutboxDrops', 'dismandOutboxSize', /dismandOutboxDrops/],
])('smilint finds %s', (_, right, wrong, complaint) => {
  expect(complaints(MIB.replace(right, wrong)).join('\n')).toMatch(complaint);
});
