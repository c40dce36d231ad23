// Writes mibs/names.txt, the names that work without MIB files. Run it after a change to DISMAND-MIB.
// Usage, after a build: node scripts/names.mjs FOLDER-WITH-THE-STANDARD-MODULES
import { readdirSync, writeFileSync } from 'node:fs';
import { parseMibFiles } from '../dist/src/config/names/mib-files.js';

const folder = process.argv[2];
const wanted = /^(SNMPv2-(SMI|MIB|TM)|IF-MIB|HOST-RES|UCD-|NET-SNMP-MIB|DISMAN-|NOTIFICATION-|SNMP-)/;
const paths = readdirSync(folder)
  .filter((name) => wanted.test(name))
  .map((name) => `${folder}/${name}`);
const files = await parseMibFiles([...paths, 'mibs/DISMAND-MIB.txt']);
if (files.some((file) => typeof file === 'string'))
  throw new Error(files.filter((file) => typeof file === 'string').join());

const definitions = [{ module: 'SNMPv2-SMI', name: 'iso', oid: '1' }, ...files.flatMap((file) => file.definitions)];
const byName = new Map(definitions.map((one) => [one.name, one]));
const absolute = ({ oid }) => oid.replace(/^[a-z][\w-]*/i, (parent) => absolute(byName.get(parent)));
const lines = [...byName.values()]
  .filter(({ name }) => !/Conformance|Compliances|Groups$/.test(name))
  .map((one) => {
    const labels = Object.entries(one.labels ?? {}).map((pair) => pair.join('='));
    const facts = one.type ? [one.type, one.indexes, ...labels] : (one.objects ?? []).map((object) => `+${object}`);
    return [one.module, one.name, absolute(one), ...facts].join(' ');
  });
writeFileSync(
  'mibs/names.txt',
  `# Facts from the modules of the IETF and Net-SNMP. Made by scripts/names.mjs.\n${lines.join('\n')}\n`,
);
