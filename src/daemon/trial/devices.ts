// What a trial has found on each device.

import { grouped } from '../../base/grouped.js';
import type { Oid } from '../../snmp/oid.js';
import { dotted, oid, SYS_UP_TIME_INSTANCE } from '../../snmp/oid.js';
import { Tag, toText } from '../../snmp/value.js';
import type { Watch } from '../../watch/watch.js';
import { valuedIn } from './instances.js';
import type { Trial } from './trial.js';

const SYS_OBJECT_ID = oid('1.3.6.1.2.1.1.2.0');

export interface DeviceReport {
  readonly name: string;
  /** The number of instances, by rule. */
  readonly watched: Readonly<Record<string, number>>;
  /** Readings were looked for, and only ports were found. Its maker's MIBs may be unknown. */
  readonly onlyPorts: boolean;
  /** Of such a device. */
  readonly sysObjectID?: string | undefined;
}

/** Any device has a sysUpTime, and a count of nothing. */
function isTelling(trial: Trial, watch: Watch): boolean {
  const { queries } = watch.job.work;
  const readings = trial.findingOf(watch)?.readings ?? [];
  return queries.some(({ oid: name }, at) => name !== SYS_UP_TIME_INSTANCE && (readings[at]?.count ?? 0) > 0);
}

export async function devicesOf(trial: Trial): Promise<DeviceReport[]> {
  const { gateway, targets } = trial.core.services;
  const tried = trial
    .rules()
    .flatMap(({ name, of, places }) =>
      places.map(({ place, watches, survey }) => ({ place, watches, survey, rule: toText(name), of })),
    );
  const reports: Promise<DeviceReport>[] = [];
  for (const [target, all] of grouped(tried, ({ place }) => place.target)) {
    const watched: Record<string, number> = {};
    let isAllPorts = true;
    for (const { rule, of, watches, place } of all) {
      const valued = watches
        .filter((watch) => isTelling(trial, watch))
        .flatMap((watch) => valuedIn(trial, watch).map(({ instance }) => ({ watch, instance })));
      const [first] = valued;
      if (!first) continue;
      watched[rule] = valued.length;
      isAllPorts &&= of === undefined && first.watch.job.labelling(place, first.instance).isPort;
    }
    const name = toText(targets.titleOf(target)) || 'dismand';
    const surveyed = all.find(({ of }) => of !== undefined);
    const onlyPorts = surveyed !== undefined && isAllPorts && Object.keys(watched).length > 0;
    const asking = onlyPorts
      ? gateway.get(surveyed.place, [{ names: [SYS_OBJECT_ID], writers: surveyed.survey?.job.writers ?? [] }])
      : undefined;
    reports.push(
      Promise.resolve(asking).then((found) => {
        const { type, value } = found?.[0]?.get(SYS_OBJECT_ID) ?? {};
        return { name, watched, onlyPorts, sysObjectID: type === Tag.objectId ? dotted(value as Oid) : undefined };
      }),
    );
  }
  return Promise.all(reports);
}
