import { DEFAULT_SITE } from '../../workers/contract.js';
import type { Engine } from '../agent/engine.js';
import { NoWorker } from '../alarms/no-worker.js';
import type { OrderedMap } from '../base/ordered-map.js';
import type { Traps } from '../fleet/traps/traps.js';
import type { Readings } from '../rules/readings.js';
import { DISMAND_MIB } from '../smi/dismand-oids.js';
import { type Oid, oid } from '../snmp/oid.js';
import type { ConfigRow } from '../tables/row-request.js';
import { EventMib } from './event/event-mib.js';
import type { EventSettings } from './event/failures.js';
import { ExpressionMib } from './expression/expression-mib.js';
import { LookupMib } from './lookup/lookup-mib.js';
import { NotificationLog } from './notification-log/notification-log.js';
import { addPingMib } from './ping/ping-mib.js';
import type { PingTest } from './ping/ping-test.js';
import type { TestBed } from './probing/test-bed.js';
import { RuleMib } from './rule/rule-mib.js';
import { ScheduleMib } from './schedule/schedule-mib.js';
import { addSecurityMibs } from './security/security-mibs.js';
import type { Services } from './services.js';
import { SystemMib } from './system/system-mib.js';
import { addTracerouteMib } from './traceroute/traceroute-mib.js';
import type { TracerouteTest } from './traceroute/traceroute-test.js';

/** Schedule, Ping, Traceroute, Lookup, Event, Expression, and our own. */
export const DISMAN_SUBTREES: readonly Oid[] = [
  ...[63, 80, 81, 82, 88, 90].map((id) => oid(`1.3.6.1.2.1.${id}`)),
  DISMAND_MIB,
];

interface Mibs {
  readonly system: SystemMib;
  readonly notificationLog: NotificationLog;
  readonly event: EventMib;
  readonly rule: RuleMib;
  readonly expression: ExpressionMib;
  readonly schedule: ScheduleMib;
  readonly ping: { readonly bed: TestBed; readonly tests: OrderedMap<Oid, PingTest> };
  readonly traceroute: { readonly bed: TestBed; readonly tests: OrderedMap<Oid, TracerouteTest> };
  readonly lookup: LookupMib;
}

const hasProbesOfNoSite = ({ ping, traceroute, lookup }: Mibs): boolean =>
  lookup.lookups.size + traceroute.tests.size > 0 || ping.tests.valuesArray().some(({ site }) => site === DEFAULT_SITE);

/** `storedAlarms` is the store's space of that name. */
export function createMibs(
  engine: Engine,
  services: Services,
  settings: () => EventSettings & { readonly rows: readonly ConfigRow[] },
  storedAlarms: Map<string, string>,
  readings: () => Readings,
): Mibs {
  const notificationLog = new NotificationLog(engine, services.filters);
  services.notifier.listeners.add((notification) => notificationLog.record(notification));
  addSecurityMibs(engine, services.targets);
  const expression = new ExpressionMib(engine, services);
  const event = new EventMib(engine, services, settings, storedAlarms, (name) => expression.catalog.origin(name));
  const mibs = {
    notificationLog,
    system: new SystemMib(engine, services.notifier),
    event,
    rule: new RuleMib(event, readings, () => settings().rows),
    expression,
    schedule: new ScheduleMib(engine, services),
    ping: addPingMib(engine, services),
    traceroute: addTracerouteMib(engine, services),
    lookup: new LookupMib(engine, services),
  };
  const { sites } = engine.pool;
  if (sites) new NoWorker(engine, sites, services.targets, services.alarms, () => hasProbesOfNoSite(mibs));
  return mibs;
}

/** A running daemon, as those who only look at it see it. */
export interface Running {
  readonly engine: Engine;
  readonly services: Services;
  readonly mibs: Mibs;
  readonly traps: Traps;
}
