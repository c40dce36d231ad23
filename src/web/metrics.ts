// Labels come from fixed lists, or name a rule or a receiver. No device can add a series.
import { Counter, Gauge, Registry } from 'prom-client';
import type { Pool } from '../../workers/contract.js';
import { RESPONSE_STATUSES } from '../../workers/probe-contract.js';
import type { ReceiverReport } from '../delivery/receiver-health.js';
import type { Running } from '../mibs/mibs.js';
import { FAILURE_CODES, type FailureReason } from '../snmp/errors.js';
import { toText } from '../snmp/value.js';

const MAX_RULE_SERIES = 4000;

type Series = readonly [labels: Record<string, string>, value: number];

/** A name that ends in _total is a counter's. There is no series while `read` gives nothing. */
function define(
  registry: Registry,
  name: string,
  help: string,
  read: () => number | readonly Series[] | undefined,
  labelNames: string[] = [],
): void {
  const metric = new (name.endsWith('_total') ? Counter : Gauge)({
    name: `dismand_${name}`,
    help,
    labelNames,
    registers: [registry],
    collect() {
      const found = read() ?? [];
      metric.reset();
      for (const [labels, value] of typeof found === 'number' ? [[{}, found] as const] : found)
        metric.inc(labels, value);
    },
  });
}

function processMetrics(): Registry {
  const registry = new Registry();
  define(
    registry,
    'process_cpu_seconds_total',
    'CPU time used.',
    () => (process.cpuUsage().user + process.cpuUsage().system) / 1e6,
  );
  define(registry, 'process_resident_memory_bytes', 'Resident memory.', () => process.memoryUsage.rss());
  return registry;
}

export function workerMetrics(pool: Pool, counts: () => { jobs: number; lateJobs: number } | undefined): Registry {
  const registry = processMetrics();
  define(registry, 'worker_jobs_total', 'Jobs taken from the queue.', () => counts()?.jobs);
  define(registry, 'worker_late_jobs_total', 'Jobs dropped for being past their deadline.', () => counts()?.lateJobs);
  define(registry, 'worker_tasks', 'Tasks under way.', () => pool.pending);
  return registry;
}

function targetsByHealth({ services: { targets, health } }: Running): Series[] {
  const counts = { unknown: targets.contexts('').length - health.sampled.size, up: 0, down: 0 };
  for (const { status } of health.sampled.values()) counts[status]++;
  return Object.entries(counts).map(([status, count]) => [{ status }, count]);
}

/** Past the limit, further rules are counted together under an empty name. */
function alarmsByRule({ services }: Running): Series[] {
  const series = new Map<string, [Record<string, string>, number]>();
  for (const { rule, severity } of services.alarms.standing.values()) {
    const name = series.size < MAX_RULE_SERIES || series.has(`${severity} ${rule}`) ? rule : '';
    const one = series.get(`${severity} ${name}`) ?? [{ rule: toText(name), severity }, 0];
    series.set(`${severity} ${name}`, one);
    one[1]++;
  }
  return [...series.values()];
}

const byReceiver =
  (read: (report: ReceiverReport) => number) =>
  ({ services }: Running): Series[] =>
    services.receivers.reports().map((report) => [{ kind: report.kind, receiver: report.name }, read(report)]);

/** What follows the colon is the receiver's own text, which could make a new series at each try. */
function lastErrors({ services }: Running): Series[] {
  const series = new Map<string, Series>();
  for (const { kind, name, health } of services.receivers.reports()) {
    if (!health.lastError) continue;
    const [error = ''] = health.lastError.reason.split(/(?<!refused): /);
    series.set(`${kind} ${name}`, [{ kind, receiver: name, error }, health.lastError.at / 1000]);
  }
  return [...series.values()];
}

/** `running` gives nothing while the agent stands by. */
export function agentMetrics(running: () => Running | undefined): Registry {
  const registry = processMetrics();
  const of = (
    name: string,
    help: string,
    read: (core: Running) => number | Series[],
    ...labelNames: string[]
  ): void => {
    const readIfRunning = (): number | Series[] | undefined => {
      const core = running();
      return core && read(core);
    };
    define(registry, name, help, readIfRunning, labelNames);
  };
  const reasons = Object.keys(FAILURE_CODES).filter((reason) => reason !== 'noError') as FailureReason[];
  define(registry, 'leader', '1 while this agent serves, 0 while it stands by.', () => Number(running() !== undefined));
  of(
    'samples_total',
    'Samples taken, one for each rule, target and round.',
    ({ services }) => services.sampler.rounds.samples,
  );
  of(
    'sample_failures_total',
    'Failed checks of rules and triggers.',
    ({ mibs }) => reasons.map((reason) => [{ reason }, mibs.event.failures.byReason.get(reason) ?? 0]),
    'reason',
  );
  of(
    'sample_overruns_total',
    'Rounds that were missed, or found the one before still running.',
    ({ services }) => services.sampler.overruns,
  );
  of(
    'event_failures_total',
    'Failed SET actions, and firings of missing events.',
    ({ mibs }) => mibs.event.failures.mteEventFailures,
  );
  of('scheduling_lag_seconds', 'How late the latest timer ran.', ({ engine }) => engine.scheduler.lagMs / 1000);
  of('store_failing', '1 while the store takes no writes.', ({ services }) =>
    Number(services.trouble.faults().some(({ part }) => part === 'store' || part === 'Redis')),
  );
  of('queue_depth', 'Tasks that wait for a worker or for its result.', ({ engine }) => engine.pool.pending);
  of('outbox_size', 'Notifications not yet sent or acknowledged.', ({ services }) => services.outbox.size);
  of('outbox_drops_total', 'Notifications given up.', ({ services }) => services.outbox.drops);
  of('standing_alarms', 'Alarms now standing.', ({ services }) => services.alarms.standing.size);
  of('alarms', 'Alarms now standing, by rule and severity.', alarmsByRule, 'rule', 'severity');
  const ofReceivers = (name: string, help: string, read: (report: ReceiverReport) => number): void =>
    of(`receiver_${name}`, help, byReceiver(read), 'kind', 'receiver');
  ofReceivers('backlog', 'Notifications or alarms that a receiver has yet to take.', ({ backlog }) => backlog);
  ofReceivers('drops_total', 'Those given up for a receiver.', ({ health }) => health.drops);
  ofReceivers('failing', '1 if the latest try of a receiver failed.', ({ health }) => Number(health.isFailing));
  of(
    'receiver_last_error_timestamp_seconds',
    'When a try of a receiver last failed.',
    lastErrors,
    'kind',
    'receiver',
    'error',
  );
  of('targets', 'Targets, by their health.', targetsByHealth, 'status');
  of('agent_messages_total', 'Messages that reached the SNMP agent.', ({ engine }) => engine.statistics.snmpInPkts);
  of('traps_received_total', "Notifications from targets' addresses.", ({ traps }) => traps.counts.received);
  of('traps_unknown_total', 'Notifications from unknown addresses.', ({ traps }) => traps.counts.unknown);
  of(
    'traps_dropped_total',
    'Messages to a trap address that were no notifications.',
    ({ traps }) => traps.counts.dropped,
  );
  const probes = ({ mibs }: Running): Series[] =>
    (['ping', 'traceroute'] as const).flatMap((kind) =>
      RESPONSE_STATUSES.map((status): Series => [{ kind, status }, mibs[kind].bed.results.get(status) ?? 0]),
    );
  of('probe_results_total', 'Probes of pings and traceroutes.', probes, 'kind', 'status');
  of(
    'lookups_total',
    'Completed lookups.',
    ({ mibs }) => Object.entries(mibs.lookup.completed).map(([result, count]) => [{ result }, count]),
    'result',
  );
  return registry;
}
