// Parses MIB files, in a thread of its own: the parser prints its complaints, and loops for ever on some damaged files.

import { createRequire } from 'node:module';
import { parentPort, workerData } from 'node:worker_threads';
import type { ValueType } from '../../round/expression/operand.js';
import { FAILURE_CODES } from '../../snmp/errors.js';
import { readTextFile } from '../text-file.js';
import type { Definition } from './definition.js';

export interface ParsedFile {
  readonly definitions: Definition[];
  readonly modules: string[];
  readonly imports: string[];
}

interface Entry {
  readonly MACRO?: string;
  readonly 'OBJECT IDENTIFIER'?: string;
  readonly SYNTAX?: string | Record<string, Record<string, string>>;
  readonly INDEX?: string[];
  readonly AUGMENTS?: string[];
  readonly OBJECTS?: string[];
  readonly VARIABLES?: string[];
  readonly ENTERPRISE?: string;
  readonly VALUE?: number;
}

interface Parser {
  readonly Modules: Record<string, Record<string, Entry>>;
  ParseModule(name: string, text: string): void;
  Serialize(): void;
  getOidAndNamePaths(): object;
}

const netSnmp: { createModuleStore(options: object): { parser: Parser } } = createRequire(import.meta.url)('net-snmp');
const baseModules = ['RFC1155-SMI', 'RFC-1212', 'RFC-1215', 'SNMPv2-SMI', 'SNMPv2-CONF', 'SNMPv2-TC'];

const TYPES: readonly (readonly [RegExp, ValueType])[] = [
  [/64$/, 'counter64'],
  [/^Counter/, 'counter32'],
  [/^(Gauge|Unsigned)/, 'unsigned32'],
  [/^Time(Ticks|Stamp)/, 'timeTicks'],
  [/^IpAddress/, 'ipAddress'],
  [/^OBJECT|Pointer$|^(AutonomousType|ProductID|TDomain)$/, 'objectId'],
  [/STRING|String|BITS|Address$|^DateAndTime|^SnmpTag|EngineID/, 'octetString'],
];

/** Conventions that modules import. */
const COMMON_LABELS: Partial<Record<string, Record<string, number>>> = {
  TruthValue: { true: 1, false: 2 },
  RowStatus: { active: 1, notInService: 2, notReady: 3, createAndGo: 4, createAndWait: 5, destroy: 6 },
  InetAddressType: { unknown: 0, ipv4: 1, ipv6: 2, dns: 16 },
  FailureReason: FAILURE_CODES,
};

/** As in `{ iso org(3) 6 }`. */
const pathOf = (text: string): string =>
  text
    .replace(/[\w-]+\s*\(\s*(\d+)\s*\)/g, '$1')
    .trim()
    .split(/\s+/)
    .join('.');

function definitionOf(name: string, module: string, entries: Record<string, Entry>): Definition[] {
  const entry = entries[name] as Entry;
  const path = entry.MACRO === 'TRAP-TYPE' ? `${entry.ENTERPRISE} 0 ${entry.VALUE}` : entry['OBJECT IDENTIFIER'];
  if (typeof path !== 'string' || /GROUP|COMPLIANCE/.test(entry.MACRO ?? '')) return [];
  const known = { name, module, oid: pathOf(path), objects: entry.OBJECTS ?? entry.VARIABLES };
  const nameOf = ({ SYNTAX = '' }: Entry): string =>
    typeof SYNTAX === 'string' ? SYNTAX : (Object.keys(SYNTAX)[0] ?? '');
  if (entry.MACRO !== 'OBJECT-TYPE' || entry.INDEX || entry.AUGMENTS || nameOf(entry).startsWith('SEQUENCE'))
    return [known];
  const convention = entries[nameOf(entry)];
  const typed = convention?.SYNTAX ? convention : entry;
  const parent = entries[known.oid.split('.')[0] ?? ''];
  const row = entries[parent?.AUGMENTS?.[0] ?? ''] ?? parent;
  const codes =
    typeof typed.SYNTAX === 'object'
      ? Object.entries(typed.SYNTAX.INTEGER ?? {}).filter(([code]) => /^-?\d+$/.test(code))
      : [];
  const labels =
    codes.length > 0
      ? Object.fromEntries(codes.map(([code, label]) => [label, Number(code)]))
      : COMMON_LABELS[nameOf(typed)];
  const type = TYPES.find(([pattern]) => pattern.test(nameOf(typed)))?.[1] ?? 'integer32';
  // A row that augments another module's is taken to have an owner and a name.
  return [{ ...known, type, labels, indexes: row?.INDEX?.length ?? (parent?.AUGMENTS ? 2 : 0) }];
}

function parse(path: string): ParsedFile {
  const { text } = readTextFile(path);
  const modules = [...text.matchAll(/^\s*([A-Z][\w-]*)\s+DEFINITIONS\b/gm)].map(([, name]) => name as string);
  if (modules.length === 0) throw new Error('it holds no MIB module');
  const { parser } = netSnmp.createModuleStore({ baseModules });
  // Its own linking throws where an import is missing. Names.link does that job, across files.
  parser.getOidAndNamePaths = () => ({ oidString: '', nameString: '' });
  parser.ParseModule('file', text.replace(/\r\n?/g, '\n'));
  parser.Serialize();
  const parsed = modules.map((module) => [module, parser.Modules[module] ?? {}] as const);
  return {
    modules,
    definitions: parsed.flatMap(([module, entries]) =>
      Object.keys(entries).flatMap((name) => definitionOf(name, module, entries)),
    ),
    imports: parsed.flatMap(([, entries]) => Object.keys(entries.IMPORTS ?? {})),
  };
}

for (const path of workerData as string[]) {
  try {
    parentPort?.postMessage(parse(path));
  } catch (error) {
    parentPort?.postMessage(error instanceof TypeError ? 'it does not parse' : (error as Error).message);
  }
}
