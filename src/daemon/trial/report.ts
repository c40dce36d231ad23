// What a trial has found, as data.

import { SEVERITIES } from '../../alarms/alarm.js';
import { type AlarmJson, alarmJson } from '../../alarms/alarm-json.js';
import type { Explained } from '../../round/rule/explain.js';
import { layoutOf } from '../../round/rule/layout.js';
import { keyOf } from '../../round/rule/program.js';
import { phraseText } from '../../rules/wording.js';
import { failureText } from '../../smi/failure-text.js';
import { concat } from '../../snmp/oid.js';
import { bindingsOf } from '../../snmp/sampling/sample.js';
import { toText } from '../../snmp/value.js';
import type { Watch } from '../../watch/watch.js';
import type { DeviceReport } from './devices.js';
import { devicesOf } from './devices.js';
import { reasonForNothing } from './findings.js';
import { instancesOf, valuedIn } from './instances.js';
import type { Trial, Tried } from './trial.js';

export interface InstanceReport {
  readonly label: string;
  readonly state: Explained['state'];
  readonly value: number | string | null;
  /** By the objects' names. One that the instance lacks is null. */
  readonly operands: Readonly<Record<string, string | null>>;
}

export interface RuleReport {
  readonly name: string;
  readonly targets: number;
  readonly instances: number;
  /** The lowest and the highest value. */
  readonly range: readonly [number, number] | null;
  /** The targets on which it has no instance with a value, and why. */
  readonly noData: readonly string[];
  readonly reasons: Readonly<Record<string, string>>;
  /** What else keeps it from raising what one might expect. */
  readonly remark: string;
  /** For one target only. */
  readonly details?: readonly InstanceReport[];
}

export interface Report {
  readonly alarms: readonly AlarmJson[];
  readonly rules: readonly RuleReport[];
  readonly devices: readonly DeviceReport[];
}

function reasonOf(trial: Trial, { place, watches: [watch], survey }: Tried, of: string | undefined): string {
  const { services } = trial.core;
  const failure = services.health.sampled.get(place.target)?.failure ?? watch?.failure ?? survey?.failure;
  if (failure?.reason === 'noResponse' && !failure.isAlive) return 'it does not answer';
  if (failure && failure.reason !== 'noSuchName')
    return failureText(failure, watch?.job.names ?? trial.core.engine.names());
  if (!watch) return `it has no ${of} reading`;
  const readings = trial.findingOf(watch)?.readings ?? [];
  return reasonForNothing(watch.job.work, { instances: instancesOf(trial, watch), readings }, watch.job.names);
}

async function detailsOf(trial: Trial, watch: Watch): Promise<InstanceReport[]> {
  const { services } = trial.core;
  const { work, writers, names } = watch.job;
  const charset = services.targets.charsetOf(watch.place.target);
  const isOfDevice = work.kind === 'rule' && !work.hasInstances;
  const instances = instancesOf(trial, watch).map((one) => ({
    ...one,
    labelling: watch.job.labelling(watch.place, one.instance),
  }));
  const [found = new Map()] = await services.gateway.get(watch.place, [
    { names: instances.flatMap(({ labelling }) => labelling.names), writers },
  ]);
  const readings = trial.findingOf(watch)?.readings ?? [];
  const columns = work.queries.flatMap(({ oid, wildcard, ...query }, at) => {
    const bindings = readings[at] ? bindingsOf(oid, readings[at]) : [];
    const isJudged =
      work.kind !== 'rule' || layoutOf(work).judged.some((one) => keyOf(one) === keyOf({ oid, wildcard }));
    const isUnused = !isJudged || (bindings.length === 0 && ('isSpare' in query || work.kind !== 'rule'));
    return isUnused ? [] : [{ oid, wildcard, bindings: new Map(bindings.map((one) => [one.oid, one])) }];
  });
  const raised = new Set(
    services.alarms.standing
      .valuesArray()
      .filter(({ source }) => source === watch.source)
      .map(({ instance }) => instance),
  );
  return instances.map(({ instance, label, labelling, state, value = null }) => ({
    label: phraseText(label, names) ?? labelling.from(found, charset).label,
    state: raised.has(instance) ? 'alarm' : state,
    value,
    operands: Object.fromEntries(
      columns.map(({ oid, wildcard, bindings }) => {
        const own = bindings.get(wildcard ? concat(oid, instance) : oid);
        const texts = (isOfDevice ? [...bindings.values()] : own ? [own] : []).map((one) => names.shown(one, charset));
        return [names.nameOf(oid), texts.length > 0 ? texts.join(' ') : null];
      }),
    ),
  }));
}

export async function reportOf(trial: Trial, withDetails: boolean, isOfOneTarget: boolean): Promise<Report> {
  const { alarms, targets } = trial.core.services;
  const rules: RuleReport[] = [];
  for (const { name, tag, of, places } of trial.rules()) {
    if (isOfOneTarget && places.length === 0) continue;
    const reasons = new Map<string, string>();
    let [instances, alarming, lowest, highest] = [0, 0, Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
    for (const tried of places) {
      const { place, watches } = tried;
      const valued = watches.flatMap((watch) => valuedIn(trial, watch));
      const [watch] = watches;
      const count = watch?.job.work.kind === 'trigger' && watch.job.work.existence ? watch.size : valued.length;
      if (count === 0) reasons.set(toText(targets.titleOf(place.target)) || 'dismand', reasonOf(trial, tried, of));
      instances += count;
      for (const { value, state } of valued) {
        if (state === 'alarm') alarming++;
        if (typeof value === 'number') [lowest, highest] = [Math.min(lowest, value), Math.max(highest, value)];
      }
    }
    const [first] = places.flatMap(({ watches }) => watches);
    const shown = withDetails ? (places[0]?.watches ?? []) : [];
    const isHeld = alarming > 0 && first?.job.work.kind === 'rule' && !first.job.work.startup;
    const held = `"when" holds for ${alarming}, but with startup no, only what has been seen well is raised`;
    rules.push({
      name: toText(name),
      targets: places.length,
      instances,
      range: lowest <= highest ? [lowest, highest] : null,
      noData: [...reasons.keys()],
      reasons: Object.fromEntries(reasons),
      remark: places.length > 0 ? (isHeld ? held : '') : `no target has the tag ${toText(tag)}`,
      ...(withDetails && { details: (await Promise.all(shown.map((watch) => detailsOf(trial, watch)))).flat() }),
    });
  }
  const standing = alarms.standing
    .valuesArray()
    .sort(
      (a, b) => SEVERITIES.indexOf(a.severity) - SEVERITIES.indexOf(b.severity) || a.target.localeCompare(b.target),
    );
  return {
    alarms: standing.map((alarm) =>
      alarmJson({ state: 'raised', alarm, at: alarm.since }, targets.labelsOf(alarm.target)),
    ),
    rules,
    devices: await devicesOf(trial),
  };
}
