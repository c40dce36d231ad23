import type { Names } from '../smi/names.js';
import { octetsToIp } from '../snmp/address.js';
import { type Oid, suffix } from '../snmp/oid.js';
import { type Binding, type Octets, Tag, toText } from '../snmp/value.js';
import { decodeIndex, type IndexPart, impliedIndex, integerIndex, stringIndex } from '../tables/table-index.js';
import { type AgentOptions, Manager } from './manager.js';
import { type NameOptions, namesOf } from './names.js';
import { printable, say } from './terminal.js';

type Cell = string | number;
type Fields = Record<string, Cell>;

interface Section {
  readonly index: Readonly<Record<string, IndexPart>>;
  /** The first decides which rows there are. */
  readonly columns: Readonly<Record<string, string>>;
}

const OWNED = { owner: stringIndex(0, 32), name: stringIndex(0, 32) };

const SECTIONS: Readonly<Record<string, Section>> = {
  alarms: {
    index: { ...OWNED, number: integerIndex() },
    columns: {
      target: 'dismandAlarmTarget',
      object: 'dismandAlarmObject',
      cause: 'dismandAlarmCause',
      value: 'dismandAlarmValue',
      since: 'dismandAlarmSince',
    },
  },
  triggers: {
    index: { ...OWNED, name: impliedIndex(1, 32) },
    columns: {
      status: 'mteTriggerEntryStatus',
      enabled: 'mteTriggerEnabled',
      object: 'mteTriggerValueID',
      tag: 'mteTriggerTargetTag',
      seconds: 'mteTriggerFrequency',
      targets: 'dismandTriggerTargets',
      instances: 'dismandTriggerInstances',
      problem: 'dismandTriggerProblem',
    },
  },
  events: {
    index: { ...OWNED, name: impliedIndex(1, 32) },
    columns: { status: 'mteEventEntryStatus', enabled: 'mteEventEnabled' },
  },
  targets: {
    index: { name: impliedIndex(1, 32) },
    columns: {
      health: 'dismandHealthStatus',
      since: 'dismandHealthSince',
      problem: 'dismandHealthReason',
      samples: 'dismandHealthSamples',
      failures: 'dismandHealthFailures',
      tags: 'snmpTargetAddrTagList',
    },
  },
  expressions: {
    index: OWNED,
    columns: {
      status: 'expExpressionEntryStatus',
      expression: 'expExpression',
      tag: 'dismandExpTargetTag',
      seconds: 'expExpressionDeltaInterval',
      errors: 'expExpressionErrors',
      lastError: 'expErrorCode',
    },
  },
  schedules: {
    index: OWNED,
    columns: {
      status: 'schedRowStatus',
      admin: 'schedAdminStatus',
      state: 'schedOperStatus',
      type: 'schedType',
      description: 'schedDescr',
      runs: 'schedTriggers',
      failures: 'schedFailures',
      lastFailure: 'schedLastFailure',
    },
  },
  pings: {
    index: OWNED,
    columns: {
      status: 'pingCtlRowStatus',
      admin: 'pingCtlAdminStatus',
      state: 'pingResultsOperStatus',
      hostType: 'pingCtlTargetAddressType',
      host: 'pingCtlTargetAddress',
      sent: 'pingResultsSentProbes',
      replies: 'pingResultsProbeResponses',
      averageMicroseconds: 'dismandPingAverageRtt',
    },
  },
  traceroutes: {
    index: OWNED,
    columns: {
      status: 'traceRouteCtlRowStatus',
      admin: 'traceRouteCtlAdminStatus',
      state: 'traceRouteResultsOperStatus',
      hostType: 'traceRouteCtlTargetAddressType',
      host: 'traceRouteCtlTargetAddress',
      attempts: 'traceRouteResultsTestAttempts',
      successes: 'traceRouteResultsTestSuccesses',
    },
  },
  lookups: {
    index: OWNED,
    columns: {
      status: 'lookupCtlRowStatus',
      state: 'lookupCtlOperStatus',
      hostType: 'lookupCtlTargetAddressType',
      host: 'lookupCtlTargetAddress',
      returnCode: 'lookupCtlRc',
    },
  },
};

function formatDate(octets: Octets): string {
  const [high = 0, low = 0, ...rest] = Buffer.from(octets, 'latin1');
  const [month, day, hour, minute, second] = rest.map((part) => String(part).padStart(2, '0'));
  return high === 0 ? '' : `${high * 256 + low}-${month}-${day} ${hour}:${minute}:${second}`;
}

function cellOf(names: Names, heading: string, { oid, type, value }: Binding, record: Fields): Cell {
  if (typeof value !== 'string') return names.labelOf(oid, value)?.replace(/^noError$/, '') ?? Number(value);
  if (type === Tag.objectId) return names.nameOf(value as Oid);
  if (heading === 'since') return formatDate(value);
  const isBinary = heading === 'host' && value.length === { ipv4: 4, ipv6: 16 }[record.hostType as string];
  return isBinary ? octetsToIp(value) : toText(value);
}

async function readSection(manager: Manager, names: Names, { index, columns }: Section): Promise<Fields[]> {
  const roots = Object.values(columns).map((name) => names.resolve(name).oid);
  const found = await manager.read(roots.map((oid) => ({ oid, wildcard: true })));
  const records = new Map<Oid, Fields>();
  for (const [at, heading] of Object.keys(columns).entries()) {
    for (const binding of found[at] ?? []) {
      const key = suffix(binding.oid, roots[at] as Oid);
      const keys = at === 0 && decodeIndex(Object.values(index), key);
      if (keys)
        records.set(
          key,
          Object.fromEntries(
            Object.keys(index).map((part, i) => [part, typeof keys[i] === 'string' ? toText(keys[i]) : (keys[i] ?? 0)]),
          ),
        );
      const record = records.get(key);
      if (record) record[heading] = cellOf(names, heading, binding, record);
    }
  }
  for (const record of records.values())
    if (record.enabled === 'false' || record.admin === 'disabled') record.problem ||= 'switched off';
  return [...records.values()];
}

function printTable(title: string, { index, columns }: Section, records: readonly Fields[]): void {
  say(`${title.toUpperCase()}${records.length === 0 ? ': none' : ''}`);
  const headings = Object.keys({ ...index, ...columns, problem: '' }).filter(
    (one) => !['number', 'hostType'].includes(one) && records.some((record) => (record[one] ?? '') !== ''),
  );
  const rows = [
    headings,
    ...records.map((record) => headings.map((heading) => printable(String(record[heading] ?? '')))),
  ];
  const widths = headings.map((_, at) => rows.reduce((widest, row) => Math.max(widest, row[at]?.length ?? 0), 0));
  if (records.length > 0)
    for (const row of rows)
      say(
        `  ${row
          .map((cell, at) => cell.padEnd(widths[at] ?? 0))
          .join('  ')
          .trimEnd()}`,
      );
}

export async function status(agent: string, options: AgentOptions & NameOptions): Promise<void> {
  const manager = new Manager(agent, options);
  const names = await namesOf(options);
  const report: Record<string, Fields[]> = {};
  for (const [title, section] of Object.entries(SECTIONS)) report[title] = await readSection(manager, names, section);
  if (options.json) for (const line of JSON.stringify(report, undefined, 2).split('\n')) say(line);
  else for (const [title, section] of Object.entries(SECTIONS)) printTable(title, section, report[title] ?? []);
}
