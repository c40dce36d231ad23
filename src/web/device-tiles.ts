// All devices at a glance.
import type { Severity } from '../alarms/alarm.js';
import { type Octets, toText } from '../snmp/value.js';
import { countsOf, Filter, type Query, some, worstFirst } from './filter.js';
import type { Lookout } from './lookout.js';
import type { DevicesView } from './views.js';

const MAX_TILES = 500;

export function devicesView({ running: { services, traps }, census }: Lookout, query: Query): DevicesView {
  const { targets, health, alarms } = services;
  const filter = new Filter(targets, query);
  const troubled = new Map<Octets, { alarms: number; worst: Severity }>();
  for (const { target, severity } of alarms.standing.values()) {
    const { alarms: count = 0, worst = severity } = troubled.get(target) ?? {};
    troubled.set(target, { alarms: count + 1, worst: worstFirst(severity, worst) < 0 ? severity : worst });
  }
  const matching = census.get().devices.flatMap(({ name, title }) => {
    const text = (): string =>
      [toText(title), targets.hostOf(name), ...Object.values(targets.labelsOf(name))].join(' ');
    return filter.takes(title, text) ? [{ name, title, ...troubled.get(title) }] : [];
  });
  return {
    unknownNotifications: traps.counts.unknown,
    counts: countsOf(matching.map(({ worst }) => worst)),
    devices: some(
      matching.filter(({ worst }) => filter.takesSeverity(worst)).sort((a, b) => worstFirst(a.worst, b.worst)),
      MAX_TILES,
      ({ name, title, alarms: count = 0, worst }) => ({
        name: toText(title),
        status: health.sampled.get(name)?.status ?? 'unknown',
        alarms: count,
        worst,
      }),
    ),
  };
}
