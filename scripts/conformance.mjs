// Checks each served object's OID, type and access against MIB modules as Net-SNMP reads them, and lists those not served.
// Usage, after a build: node scripts/conformance.mjs FOLDER-WITH-THE-STANDARD-MODULES
import { execFileSync } from 'node:child_process';
import { loadConfig } from '../dist/src/config/load.js';
import { inertCore } from '../dist/src/daemon/checked-config.js';
import { dotted } from '../dist/src/snmp/oid.js';
import { Tag } from '../dist/src/snmp/value.js';

const TAGS = {
  INTEGER: Tag.integer,
  Integer32: Tag.integer,
  OCTET: Tag.octetString,
  BITS: Tag.octetString,
  OBJECT: Tag.objectId,
  IpAddress: Tag.ipAddress,
  Counter32: Tag.counter32,
  Gauge32: Tag.gauge32,
  Unsigned32: Tag.gauge32,
  TimeTicks: Tag.timeTicks,
  Opaque: Tag.opaque,
  Counter64: Tag.counter64,
};
const translate = (...args) =>
  execFileSync('snmptranslate', ['-M', `${process.argv[2]}:mibs`, '-m', 'ALL', ...args], {
    encoding: 'utf8',
    maxBuffer: 1 << 26,
    stdio: 'pipe',
  });

const oids = [...translate('-Tz').matchAll(/"([\d.]+)"/g)].map(([, dots]) => `.${dots}`);
const defined = new Map();
for (const text of translate('-Td', '-On', ...oids).split(/^(?=\.\d[\d.]*\n)/m)) {
  const [, oid, name, module, syntax, access] =
    /^\.(\S+)\n(\S+) OBJECT-TYPE\n.*?FROM\s+([\w-]+).*?SYNTAX\s+(\w+).*?MAX-ACCESS\s+(\S+)/s.exec(text) ?? [];
  if (access?.startsWith('read-')) defined.set(name, { oid, module, type: TAGS[syntax], access });
}

const { objects } = (await inertCore(await loadConfig(undefined))).engine.database.registry;
const modules = new Set(objects.map(({ name }) => defined.get(name)?.module));
for (const { name, oid, type, access } of objects) {
  const { module, ...wanted } = defined.get(name) ?? {};
  for (const [what, is] of Object.entries({ oid: dotted(oid), type, access }))
    if (is !== wanted[what]) console.log(`${name}: ${what} is ${is}, not ${wanted[what]}`);
  defined.delete(name);
}
for (const [name, { module }] of defined) if (modules.has(module)) console.log(`${name}: not served`);
console.log(`${objects.length} objects of ${modules.size} modules were checked.`);
