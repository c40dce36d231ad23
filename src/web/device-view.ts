// One device in full.

import { setTimeout as sleep } from 'node:timers/promises';
import type { Alarm } from '../alarms/alarm.js';
import { duration } from '../alarms/words.js';
import type { Member } from '../fleet/member.js';
import { rowNameOf } from '../fleet/targets/row-name.js';
import type { Running } from '../mibs/mibs.js';
import { subjectOf } from '../mibs/ping/verdict.js';
import type { Measure } from '../round/measures.js';
import { STANDARD } from '../rules/readings.js';
import { failureText } from '../smi/failure-text.js';
import { plainLine } from '../smi/plain-line.js';
import { dotted } from '../snmp/oid.js';
import { type Octets, toOctets, toText } from '../snmp/value.js';
import { Watch } from '../watch/watch.js';
import { byUrgency, endedRow, MAX_QUIET_ROWS, standingRow } from './alarm-rows.js';
import { parameter, type Query, some } from './filter.js';
import type { Lookout } from './lookout.js';
import { pingRule } from './rules.js';
import { showingOf } from './shown.js';
import type { DeviceView, InstanceValue, RuleValues } from './views.js';
import type { Visit } from './visits.js';
import { valueText, watchesAt } from './watched.js';

const MAX_RULES = 100;
const MAX_INSTANCES = 200;
const MAX_VALUE_LENGTH = 100;
/** A reply waits so long for a device's values. What comes later is in the next. */
const WAIT_MS = 120;

/** A count has a value even on a device that lacks the column, as a UPS lacks OSPF neighbours. */
function countsNothing({ job: { work } }: Watch, [, count]: Measure): boolean {
  const value = work.kind === 'rule' && !work.hasInstances ? work.value : undefined;
  return count === 0 && value?.op === 'count' && value.args[0]?.op === 'object';
}

function valuesOf(running: Running, watch: Watch, visit: Visit | undefined, alarms: readonly Alarm[]): RuleValues {
  const seen = visit?.seen.get(watch);
  const own = new Map(alarms.filter(({ source }) => source === watch.source).map((alarm) => [alarm.instance, alarm]));
  const measures = [...(seen?.measures ?? [])].sort(([a], [b]) => Number(own.has(b)) - Number(own.has(a)));
  const next = duration((watch.seat?.due ?? 0) - running.engine.clock.now());
  const whyNone = !visit
    ? 'Too many devices are being looked at. Its values follow shortly.'
    : watch.hasBeenWhole && watch.size === 0
      ? 'It finds nothing to watch here.'
      : `No values yet. The next sample is in ${next}.`;
  const showing = showingOf(running, watch);
  const [first] = measures;
  // A part or an optic may have a port's index too.
  const isOfReading = watch.job.work.kind === 'rule' && running.mibs.rule.running.get(watch.job.row.index)?.clauses.of;
  const context = watch.place.byTag && watch.place.context ? ` in ${toText(watch.place.context)}` : '';
  return {
    name: toText(watch.job.row.keys[1] as Octets) + context,
    what: plainLine(watch.job.what),
    about: first && !context && !isOfReading && watch.job.labelling(watch.place, first[0]).isPort ? 'ports' : 'other',
    isIdle: own.size === 0 && (first ? countsNothing(watch, first) : watch.isEmpty),
    note: watch.failure
      ? `The latest sample failed: ${failureText(watch.failure, watch.job.names)}`
      : measures.length > 0
        ? ''
        : whyNone,
    sampledAt: measures.length > 0 ? seen?.at : undefined,
    instances: {
      ...some(measures, MAX_INSTANCES, (measure): InstanceValue => {
        const [instance, value, label] = measure;
        const alarm = own.get(instance);
        return {
          label: (alarm?.label ?? (label || visit?.labelOf(watch, instance)) ?? '').slice(0, MAX_VALUE_LENGTH),
          value: valueText(watch, value).slice(0, MAX_VALUE_LENGTH),
          shown: showing.value(measure).slice(0, MAX_VALUE_LENGTH),
          limit: showing.limit(measure),
          index: dotted(instance),
          alarm: alarm && { id: alarm.id, severity: alarm.severity },
        };
      }),
      ...(measures.length > MAX_INSTANCES && { total: Math.max(measures.length, watch.size) }),
    },
  };
}

function pingsOf(running: Running, title: Octets, alarms: readonly Alarm[]): RuleValues[] {
  return running.mibs.ping.tests.valuesArray().flatMap((test): RuleValues[] => {
    const subject = subjectOf(test.row, running);
    if (subject?.target !== title) return [];
    const { subject: what, last, problem } = pingRule(running, test);
    const alarm = alarms.find(({ cause, rule }) => cause === 'ping' && rule === subject.rule);
    const value = [last, problem].filter(Boolean).join(', ');
    const rows = value
      ? [
          {
            label: 'ping',
            value,
            shown: value,
            limit: '',
            index: '',
            alarm: alarm && { id: alarm.id, severity: alarm.severity },
          },
        ]
      : [];
    const note = value ? '' : 'No test has ended yet.';
    return [
      {
        name: toText(subject.rule),
        what,
        about: 'ping',
        isIdle: false,
        note,
        sampledAt: undefined,
        instances: { total: rows.length, rows },
      },
    ];
  });
}

/** A rule with `of` has no watch where the device lacks the reading, so its post is asked. */
function unwatchedAt({ mibs }: Running, members: readonly Member[], rules: readonly RuleValues[]): string[] {
  const keys = [...new Set(members.map(({ place }) => place.key))];
  const empty = [...mibs.rule.running.values()]
    .filter(({ fleet }) => keys.some((key) => fleet.members.get(key)?.isEmpty))
    .map(({ row }) => toText(row.keys[1] as Octets));
  const busy = new Set(rules.flatMap(({ name, isIdle }) => (isIdle ? [] : name)));
  return [...new Set([...empty, ...rules.map(({ name }) => name)])].filter((name) => !busy.has(name)).sort();
}

/** The source of a watch with a maker's reading names that maker. */
const makersOf = (watches: readonly Watch[]): string[] =>
  [...new Set(watches.flatMap(({ source }) => /@(.+)\.\w+$/.exec(source)?.[1] ?? []))].filter((id) => id !== STANDARD);

export async function deviceView(lookout: Lookout, query: Query): Promise<DeviceView | undefined> {
  const { running } = lookout;
  const { targets, health, alarms, history } = running.services;
  const name = rowNameOf(toOctets(parameter(query, 'device')));
  const isTarget = targets.isContext(name);
  const title = isTarget ? targets.titleOf(name) : toOctets(parameter(query, 'device'));
  const watches = watchesAt(running, name).filter(({ isOutsideFleet }) => !isOutsideFleet);
  const members = running.services.sampler
    .membersAt(name)
    .filter((one) => !(one instanceof Watch && one.isOutsideFleet));
  const visit = members.length > 0 ? lookout.visits.pay(name) : undefined;
  const { status = 'unknown', failure, since } = health.sampled.get(name) ?? {};
  if (visit && status !== 'down')
    await Promise.race([visit.read(watches.slice(0, MAX_RULES), isTarget ? members : []), sleep(WAIT_MS)]);
  const standing = alarms.standing.valuesArray().filter(({ target }) => target === title);
  const ended = history.newestFirst().filter(({ target }) => target === title);
  const pings = pingsOf(running, title, standing);
  if (!isTarget && watches.length + standing.length + ended.length + pings.length === 0) return undefined;
  const rules = watches.slice(0, MAX_RULES).map((watch) => valuesOf(running, watch, visit, standing));
  return {
    name: toText(title),
    identity: visit?.identity,
    makers: makersOf(watches),
    unwatched: unwatchedAt(running, members, rules),
    health: isTarget
      ? { status, why: failureText(failure, running.engine.names()), ...(since !== undefined && { since }) }
      : undefined,
    address: targets.hostOf(name) || ((standing[0] ?? ended[0])?.address ?? ''),
    tags: targets.tagsOf(name).flatMap((tag) => (tag === name || tag === title ? [] : toText(tag))),
    labels: targets.labelsOf(name),
    parents: targets.parentsOf(name).map((parent) => toText(targets.titleOf(parent))),
    alarms: some(standing.sort(byUrgency), MAX_QUIET_ROWS, (alarm) => standingRow(lookout, alarm)),
    rules: { total: watches.length + pings.length, rows: [...rules, ...pings.slice(0, MAX_RULES)] },
    notifications: isTarget && running.traps.isOpen ? running.traps.latestOf(name) : undefined,
    ended: some(ended, MAX_QUIET_ROWS, endedRow),
  };
}
