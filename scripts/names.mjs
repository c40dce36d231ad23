// Writes mibs/built-in.txt, the names that work without MIB files. Run it after a build.
//   node scripts/names.mjs              refreshes DISMAND-MIB
//   node scripts/names.mjs FOLDER...    makes all of it, from folders with the modules of the IETF, IANA and Net-SNMP
//   node scripts/names.mjs --maker ID FOLDER...    writes mibs/makers/ID.txt for the objects in rules/makers/ID.conf
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { isDeepStrictEqual } from 'node:util';
import { builtInDefinitions, standardConvention } from '../dist/src/smi/built-in.js';
import { filesIn } from '../dist/src/smi/folders.js';
import { Linker } from '../dist/src/smi/linker.js';
import { parseMib } from '../dist/src/smi/parser.js';
import { dotted } from '../dist/src/snmp/oid.js';

const OUTPUT = new URL('../mibs/built-in.txt', import.meta.url);
const OWN = fileURLToPath(new URL('../mibs/DISMAND-MIB.txt', import.meta.url));
const words = (text) => text.trim().split(/\s+/);
// Where two modules share a name, the earlier one is meant.
const MODULES = words(`
  SNMPv2-SMI SNMPv2-MIB SNMPv2-TM IF-MIB HOST-RESOURCES-MIB UCD-SNMP-MIB NET-SNMP-MIB DISMAN-EXPRESSION-MIB
  DISMAN-EVENT-MIB DISMAN-NSLOOKUP-MIB DISMAN-PING-MIB DISMAN-SCHEDULE-MIB DISMAN-TRACEROUTE-MIB NOTIFICATION-LOG-MIB
  SNMP-COMMUNITY-MIB SNMP-FRAMEWORK-MIB SNMP-MPD-MIB SNMP-NOTIFICATION-MIB SNMP-TARGET-MIB SNMP-USER-BASED-SM-MIB
  SNMP-VIEW-BASED-ACM-MIB DISMAND-MIB IANAifType-MIB HOST-RESOURCES-TYPES IP-MIB IP-FORWARD-MIB TCP-MIB UDP-MIB
  EtherLike-MIB ENTITY-MIB ENTITY-SENSOR-MIB BGP4-MIB OSPF-MIB OSPF-TRAP-MIB UPS-MIB Printer-MIB NET-SNMP-AGENT-MIB
  NET-SNMP-EXTEND-MIB UCD-DISKIO-MIB LM-SENSORS-MIB NET-SNMP-TC`);
const CONVENTIONS = words(`
  SNMPv2-TC SNMP-FRAMEWORK-MIB INET-ADDRESS-MIB HCNUM-TC IF-MIB IANAifType-MIB TRANSPORT-ADDRESS-MIB SNMP-TARGET-MIB
  HOST-RESOURCES-MIB ENTITY-MIB ENTITY-SENSOR-MIB ENTITY-STATE-TC-MIB IANA-ENTITY-MIB IANA-RTPROTO-MIB
  IANA-ADDRESS-FAMILY-NUMBERS-MIB IANA-CHARSET-MIB IANA-PRINTER-MIB PerfHist-TC-MIB RMON2-MIB RMON-MIB BRIDGE-MIB
  P-BRIDGE-MIB Q-BRIDGE-MIB IPV6-TC DIFFSERV-DSCP-TC DISMAN-PING-MIB NET-SNMP-TC UCD-SNMP-MIB
  DISMAN-EVENT-MIB DISMAN-SCHEDULE-MIB`);

const parse = (file) => parseMib(readFileSync(file, 'latin1'), file);
const plain = (value) => value && JSON.parse(JSON.stringify(value));

function linesOf(module, { definitions, unlinked }, conventionOf) {
  const lost = unlinked.find((one) => one.module === module);
  if (lost) throw new Error(lost.why);
  const own = definitions.filter((one) => one.module === module);
  if (own.length === 0) throw new Error(`${module} is in none of the folders`);
  const short = (syntax) => {
    const name = syntax?.conventions?.[0];
    return name && isDeepStrictEqual(plain(syntax), plain(conventionOf(name))) ? name : syntax;
  };
  return own.map(({ name, oid, syntax, index, objects, inaccessible }, at) => {
    const first = index?.length ? own.findIndex((one) => one.index === index) : at;
    const parts = index?.map((one) => ({ ...one, syntax: short(one.syntax), implied: one.implied || undefined }));
    const facts = { syntax: short(syntax), index: first < at ? at - first : parts, objects, inaccessible };
    return `${module} ${name} ${dotted(oid)} ${JSON.stringify(facts)}`;
  });
}

function refreshed(modules) {
  const others = builtInDefinitions().filter(({ module }) => module !== 'DISMAND-MIB');
  const own = linesOf('DISMAND-MIB', new Linker(modules, others).link(), standardConvention);
  const lines = readFileSync(OUTPUT, 'latin1').trimEnd().split('\n');
  const isOwn = (line) => line.startsWith('DISMAND-MIB ');
  return [...lines.slice(0, lines.findIndex(isOwn)), ...own, ...lines.slice(lines.findLastIndex(isOwn) + 1)];
}

function whole(own, folders) {
  const files = folders.flatMap((folder) => readdirSync(folder).map((name) => `${folder}/${name}`));
  const modules = [...own, ...files.flatMap((file) => parse(file).modules)];
  const linker = new Linker(modules, []);
  const conventions = new Map();
  for (const wanted of CONVENTIONS) {
    const module = modules.find(({ name }) => name === wanted);
    if (!module) throw new Error(`${wanted} is in none of the folders`);
    for (const name of module.types.keys()) {
      const syntax = linker.convention(name, module);
      if (syntax && !conventions.has(name)) conventions.set(name, syntax);
    }
  }
  const linked = linker.link();
  return [
    '# Facts from the modules of the IETF, IANA and Net-SNMP. Made by scripts/names.mjs.',
    ...[...conventions].map(([name, syntax]) => `= ${name} ${JSON.stringify(syntax)}`),
    'SNMPv2-SMI iso 1 {}',
    ...MODULES.flatMap((module) => linesOf(module, linked, (name) => conventions.get(name))),
  ];
}

/** The objects that a maker's readings name, with the other columns of their tables and the scalars beside them. */
function ofMaker(id, folders) {
  const conf = readFileSync(new URL(`../rules/makers/${id}.conf`, import.meta.url), 'utf8');
  const clauses = conf.replace(/"(?:\\.|[^"\\\n])*"|#.*|^reading .*/gm, '');
  const lets = new Set([...clauses.matchAll(/^\s*let\s+(\w+)/gm)].map(([, name]) => name));
  const used = new Set(clauses.match(/(?:[\w-]+::)?[a-z][\w-]*/gi).filter((word) => !lets.has(word)));
  const standard = new Set(builtInDefinitions().map(({ name }) => name));
  const files = folders.flatMap((folder) => filesIn(folder));
  const linked = new Linker(
    files.flatMap((file) => parse(file).modules),
    builtInDefinitions(),
  ).link();
  const named = linked.definitions.filter(
    ({ name, module }) => used.has(`${module}::${name}`) || (used.has(name) && !standard.has(name)),
  );
  for (const { name, why } of linked.unlinked)
    if (used.has(name) && !standard.has(name) && !named.some((one) => one.name === name))
      console.error(`${name}: ${why}`);
  const groupOf = ({ module, oid }) => `${module} ${dotted(oid).replace(/\.\d+$/, '')}`;
  const groups = new Set(named.filter(({ syntax }) => syntax).map(groupOf));
  const indexes = new Set(named.flatMap(({ index = [] }) => index.map(({ name }) => name)));
  const isKept = (one) =>
    named.includes(one) ||
    (one.syntax && !standard.has(one.name) && (groups.has(groupOf(one)) || indexes.has(one.name)));
  const definitions = linked.definitions.filter(isKept);
  return [
    `# Facts from the MIB modules of the maker. Made by scripts/names.mjs --maker ${id}.`,
    ...[...new Set(definitions.map(({ module }) => module))].flatMap((module) =>
      linesOf(module, { definitions, unlinked: [] }, standardConvention),
    ),
  ];
}

const write = (file, lines) => writeFileSync(file, `${lines.join('\n')}\n`);
const [option, id, ...makerFolders] = process.argv.slice(2);
if (option === '--maker') write(new URL(`../mibs/makers/${id}.txt`, import.meta.url), ofMaker(id, makerFolders));
else {
  const { modules, damage } = parse(OWN);
  if (damage) throw new Error(`${OWN}: ${damage}`);
  const folders = process.argv.slice(2);
  write(OUTPUT, folders.length ? whole(modules, folders) : refreshed(modules));
}
