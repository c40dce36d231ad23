// The four rules of site.mjs in collectd, through its snmp and threshold plugins.
import { readFileSync } from 'node:fs';
import { dotted } from '../dist/src/snmp/oid.js';
import { oidOf } from './harness.mjs';

/** 80% of 1 Gbit/s, in octets a second. A threshold tests one value, so it cannot divide by a port's own speed. */
const BUSY = 1e8;

const oid = (name) => `".${dotted(oidOf(name))}"`;
const block = (tag, name, ...lines) => [`<${tag} "${name}">`, ...lines.flat(2), `</${tag}>`];

/** Each is collected under the name of its rule. A `derive` is judged by its change in a second. */
const columnsFor = (period) => [
  {
    name: 'down',
    column: 'ifOperStatus',
    type: 'gauge',
    most: 1,
    filter: [`FilterOID ${oid('ifAdminStatus')}`, 'FilterValues "1"'],
  },
  { name: 'loadIn', column: 'ifHCInOctets', type: 'derive', most: BUSY },
  { name: 'loadOut', column: 'ifHCOutOctets', type: 'derive', most: BUSY },
  { name: 'errors', column: 'ifInErrors', type: 'derive', most: 100 / period },
  // Only so that every watcher reads the same six columns.
  { name: 'speed', column: 'ifHighSpeed', type: 'gauge' },
];

function configLines(dir, log, ports, period) {
  const columns = columnsFor(period);
  const data = ({ name, column, type, filter = [] }) =>
    block('Data', name, 'Table true', `Plugin "${name}"`, `Type "${type}"`, `Values ${oid(column)}`, filter);
  const collect = `Collect ${columns.map(({ name }) => `"${name}"`).join(' ')}`;
  const host = (port, at) =>
    block('Host', `d${at}`, `Address "127.0.0.1:${port}"`, 'Version 2', 'Community "public"', 'BulkSize 50', collect);
  const threshold = ({ name, type, most }) =>
    most ? block('Plugin', name, block('Type', type, `FailureMax ${most}`, 'Interesting false')) : [];
  return [
    'Hostname "bench"',
    `BaseDir "${dir}"`,
    `Interval ${period}`,
    // More threads than its work needs would only contend for locks.
    'ReadThreads 2',
    'WriteThreads 1',
    'AutoLoadPlugin true',
    ...block('Plugin', 'logfile', `File "${log}"`),
    ...block('Plugin', 'snmp', columns.map(data), ports.map(host)),
    ...block('Plugin', 'threshold', columns.map(threshold)),
  ];
}

const FAILURE = /severity = FAILURE, host = (?<target>\w+), plugin = (?<rule>\w+),.*? type_instance = (?<port>\d+)/g;

export async function collectd(stage, fleet, { period }) {
  // Its first round logs that each value is well. A pipe would hold it up with that into the measured rounds.
  const log = stage.file('collectd.log', []);
  // Not collectd.conf, which Net-SNMP's library would read as its own.
  const config = stage.file('collectd.cfg', configLines(stage.dir, log, fleet.ports, period));
  const daemon = await stage.spawn('/usr/sbin/collectd', ['-f', '-C', config], /^/);
  const alarms = async () => [...readFileSync(log, 'utf8').matchAll(FAILURE)].map(({ groups }) => groups);
  return { processes: { collectd: daemon }, alarms };
}
