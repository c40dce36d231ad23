// Alarms, standing and ended, as the page lists them.

import { type Alarm, MAX_LABEL_LENGTH, type Quiet } from '../alarms/alarm.js';
import type { Ended } from '../alarms/history.js';
import { EVERY_TARGET } from '../alarms/silence-table.js';
import { textBeside } from '../alarms/words.js';
import type { Services } from '../mibs/services.js';
import { plainLine } from '../smi/plain-line.js';
import { toText } from '../snmp/value.js';
import { chosenBy, countsOf, Filter, parameter, type Query, some, worstFirst } from './filter.js';
import type { Lookout } from './lookout.js';
import type { AlarmRow, AlarmsView, HistoryView } from './views.js';
import { valueText, watchOf } from './watched.js';

const MAX_ALARM_ROWS = 300;
export const MAX_QUIET_ROWS = 100;
const USUAL_HOURS = 24;

function plainRow({ id, severity, rule, target, label, value, since }: Alarm | Ended, text: string): AlarmRow {
  const said = { rule: toText(rule), target: toText(target), label, text };
  return { id, severity, ...said, textBeside: textBeside(said), value, since };
}

export function standingRow({ running, traces }: Lookout, alarm: Alarm): AlarmRow {
  const { acks, alarms, silences, targets } = running.services;
  const latest = traces.of(alarm.id)?.latest;
  const watch = latest === undefined ? undefined : watchOf(running, alarm);
  const valueNow = latest !== undefined && watch && !watch.failure ? valueText(watch, latest) : undefined;
  const [silence] = silences
    .covering(alarm.rule, alarm.target, alarm.label)
    .map((row) => ({ ends: silences.endOf(row) ?? 0, comment: plainLine(toText(row.values.dismandSilenceComment)) }))
    .sort((a, b) => b.ends - a.ends);
  const isBehind = alarms.quietOf(alarm) === 'parent';
  return {
    ...plainRow(alarm, alarm.text),
    valueNow: valueNow === alarm.value ? undefined : valueNow?.slice(0, MAX_LABEL_LENGTH),
    silence,
    acknowledged: acks.of(alarm.id),
    behind: isBehind ? targets.parentsOf(alarm.target).map((name) => toText(targets.titleOf(name))) : undefined,
  };
}

export const endedRow = (ended: Ended): AlarmRow => ({
  ...plainRow(ended, ended.standingText ?? ended.text),
  ended: { at: ended.at, how: ended.state, wasTold: !ended.isUntold },
});

/** Those of one second keep the order of their raise, which is that of their instances. */
export const byUrgency = (a: Alarm, b: Alarm): number =>
  worstFirst(a.severity, b.severity) || Math.floor(b.since / 1000) - Math.floor(a.since / 1000);

const wordsOf = ({ rule, target, address, label, text }: Alarm | Ended): string =>
  `${toText(`${rule} ${target}`)} ${address} ${label} ${text}`;

type Lists = Record<Quiet | 'acknowledged' | 'loud', Alarm[]>;

/** The alarms that stand. Only those that a silence or a parent could concern are looked into. */
export function byQuiet({ acks, alarms, silences, targets }: Services): Lists {
  const inForce = silences.table.rows.valuesArray().filter((row) => silences.endOf(row) !== undefined);
  const tags = new Set(inForce.map(({ values }) => values.dismandSilenceTag));
  const named = new Set([...tags].flatMap((tag) => chosenBy(targets, tag)));
  const lists: Lists = { loud: [], acknowledged: [], silence: [], parent: [] };
  for (const alarm of alarms.standing.valuesArray()) {
    const mayBeQuiet = alarm.isUntold || named.has(alarm.target) || tags.has(EVERY_TARGET);
    lists[(mayBeQuiet && alarms.quietOf(alarm)) || (acks.of(alarm.id) ? 'acknowledged' : 'loud')].push(alarm);
  }
  return lists;
}

export function alarmsView(lookout: Lookout, query: Query): AlarmsView {
  const { services } = lookout.running;
  const filter = new Filter(services.targets, query);
  const { loud, acknowledged, silence, parent } = byQuiet(services);
  const matching = (list: Alarm[]): Alarm[] => list.filter((alarm) => filter.takes(alarm.target, () => wordsOf(alarm)));
  const lists = { loud: matching(loud), silence: matching(silence), parent: matching(parent) };
  const listed = (list: Alarm[], most: number): AlarmsView['loud'] =>
    some(list.filter(({ severity }) => filter.takesSeverity(severity)).sort(byUrgency), most, (alarm) =>
      standingRow(lookout, alarm),
    );
  return {
    counts: countsOf(lists.loud.map(({ severity }) => severity)),
    loud: listed(lists.loud, MAX_ALARM_ROWS),
    acknowledged: listed(matching(acknowledged), MAX_QUIET_ROWS),
    silenced: listed(lists.silence, MAX_QUIET_ROWS),
    behind: listed(lists.parent, MAX_QUIET_ROWS),
  };
}

export function historyView({ running: { engine, services } }: Lookout, query: Query): HistoryView {
  const filter = new Filter(services.targets, query);
  const asked = Number(parameter(query, 'hours'));
  const hours = asked > 0 && Number.isFinite(asked) ? asked : USUAL_HOURS;
  const from = engine.clock.wall() - hours * 3_600_000;
  const matching = services.history
    .newestFirst()
    .filter(
      (one) =>
        one.at >= from && filter.takes(one.target, () => `${wordsOf(one)} ${one.standingText ?? ''}`, one.labels),
    );
  return {
    hours,
    counts: countsOf(matching.map(({ severity }) => severity)),
    ended: some(
      matching.filter(({ severity }) => filter.takesSeverity(severity)),
      MAX_ALARM_ROWS,
      endedRow,
    ),
  };
}
