// A site's four rules on every port, in dismand and in Prometheus. Each rule is named for the fault that it must find.
// Both watchers give their processes by name, and `alarms`: all that were ever raised, as { target, rule, port }.
import { dotted } from '../dist/src/snmp/oid.js';
import { freePort, oidOf } from './harness.mjs';

export const RULES = ['down', 'loadIn', 'loadOut', 'errors'];
const V3 = '-v3 -u bench -a SHA-256 -A bench-secret -x AES -X bench-secret';

function ruleLines(period) {
  const busy = (counter) => [`value rate(${counter}) * 8 / (ifHighSpeed * 1M) * 100`, 'when value > 80'];
  const clauses = {
    down: ['where ifAdminStatus == up', 'when ifOperStatus == down'],
    loadIn: busy('ifHCInOctets'),
    loadOut: busy('ifHCOutOctets'),
    errors: ['value delta(ifInErrors)', 'when value > 100'],
  };
  return RULES.flatMap((rule) => [`alarm ${rule}`, `every ${period}s`, ...clauses[rule]]);
}

/** dismandHotRule, dismandHotTarget and dismandHotLabel come first. The label is ifName, which ends in the port's number. */
const alarmsOf = (stage) =>
  stage
    .of('dismandAlarmRaised')
    .map(({ values: [rule, target, label] }) => ({ target, rule, port: label.replace(/^ge/, '') }));

export async function dismand(stage, fleet, { period, v3, redis }) {
  const [server, worker] = redis ? await stage.redis() : [];
  const agent = await stage.start([
    ...fleet.ports.map((port, at) => `target d${at} fleet ${v3 ? V3 : '-c public'} 127.0.0.1:${port}`),
    'defaultTarget fleet',
    ...ruleLines(period),
  ]);
  // A profile is written only on an orderly exit.
  if (process.env.PROFILE) stage.cleanups.push(() => Promise.all([agent, worker].map((one) => one?.stop('SIGTERM'))));
  return { processes: redis ? { agent, worker, redis: server } : { agent }, alarms: async () => alarmsOf(stage) };
}

function exporterModule() {
  const metric = (type) => (name) => ({
    name,
    type,
    oid: dotted(oidOf(name)),
    indexes: [{ labelname: 'ifIndex', type: 'gauge' }],
  });
  const metrics = [
    ...['ifAdminStatus', 'ifOperStatus', 'ifHighSpeed'].map(metric('gauge')),
    ...['ifHCInOctets', 'ifHCOutOctets', 'ifInErrors'].map(metric('counter')),
  ];
  // With 50 repetitions in place of its default of 25, the exporter reads a column of 48 ports in one request.
  return { walk: metrics.map(({ oid }) => oid), max_repetitions: 50, metrics };
}

function alertRules(period) {
  const recent = (counter) => `${counter}[${3 * period}s]`;
  const percent = (counter) => `irate(${recent(counter)}) * 8 / (ifHighSpeed * 10000)`;
  return [
    { alert: 'down', expr: 'ifOperStatus == 2 and ifAdminStatus == 1' },
    { alert: 'loadIn', expr: `${percent('ifHCInOctets')} > 80` },
    { alert: 'loadOut', expr: `${percent('ifHCOutOctets')} > 80` },
    { alert: 'errors', expr: `idelta(${recent('ifInErrors')}) > 100` },
  ];
}

export async function prometheus(stage, fleet, { period }) {
  const yaml = (name, content) => stage.file(name, [JSON.stringify(content)]);
  const [exporterAddress, address] = [`127.0.0.1:${await freePort()}`, `127.0.0.1:${await freePort()}`];
  const exporter = await stage.spawn(
    'prometheus-snmp-exporter',
    [`--config.file=${yaml('snmp.yml', { if_mib: exporterModule() })}`, `--web.listen-address=${exporterAddress}`],
    /Listening on/,
  );
  const scrapes = fleet.ports.map((port, at) => ({
    targets: [exporterAddress],
    labels: { instance: `d${at}`, __param_target: `127.0.0.1:${port}` },
  }));
  const config = yaml('prometheus.yml', {
    global: { scrape_interval: `${period}s`, scrape_timeout: `${period}s`, evaluation_interval: `${period}s` },
    scrape_configs: [{ job_name: 'switches', metrics_path: '/snmp', static_configs: scrapes }],
    rule_files: [yaml('rules.yml', { groups: [{ name: 'ports', rules: alertRules(period) }] })],
  });
  const server = await stage.spawn(
    'prometheus',
    [`--config.file=${config}`, '--storage.tsdb.path=tsdb', `--web.listen-address=${address}`],
    /Server is ready/,
  );
  // The history of ALERTS also shows a false alarm that has cleared.
  const alarms = async () => {
    const { data } = await (await fetch(`http://${address}/api/v1/query?query=ALERTS[1h]`)).json();
    return data.result.map(({ metric }) => ({ target: metric.instance, rule: metric.alertname, port: metric.ifIndex }));
  };
  return { processes: { exporter, prometheus: server }, alarms };
}
