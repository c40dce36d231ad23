// Each kind of rule as a line of the status page.

import { describeRow } from '../agent/engine.js';
import type { Member } from '../fleet/member.js';
import { emptyAmong } from '../mibs/event/problem.js';
import type { TriggerRow } from '../mibs/event/tables.js';
import type { Running } from '../mibs/mibs.js';
import type { PingTest } from '../mibs/ping/ping-test.js';
import type { Aim } from '../mibs/probing/aim.js';
import { ipOf } from '../mibs/probing/inet-address.js';
import { conditionOf } from '../mibs/rule/rule.js';
import type { RuleRow } from '../mibs/rule/tables.js';
import { octetsToIp } from '../snmp/address.js';
import type { Oid } from '../snmp/oid.js';
import { toText } from '../snmp/value.js';
import type { Row } from '../tables/table-spec.js';
import type { Chart, Line } from './report.js';
import { POINTS, type Trends } from './trends.js';

export interface RuleSummary {
  readonly kind: string;
  readonly name: string;
  /** What it watches or does. */
  readonly subject: string;
  readonly last: string;
  readonly problem: string;
  /** On the monotonic clock, or in words. */
  readonly next: number | string;
  chart?(): Pick<Chart, 'times' | 'lines'>;
}

export type NameOf = (name: Oid) => string;

export const titleOf = (row: Pick<Row, 'keys' | 'fromConfig'>): string => {
  const { owner, name } = describeRow(row);
  return row.fromConfig || owner === '' ? name : `${owner}/${name}`;
};

const hostOf = ({ type, target }: Pick<Aim, 'type' | 'target'>): string => {
  const ip = ipOf(type, target ?? '');
  return ip ? octetsToIp(ip) : (target ?? '');
};

function nextSample(watches: readonly Member[]): RuleSummary['next'] {
  const due = watches.reduce((soonest, { seat }) => Math.min(soonest, seat?.due ?? soonest), Number.POSITIVE_INFINITY);
  return Number.isFinite(due) ? due : 'off';
}

function alarmRule({ mibs: { rule } }: Running, row: RuleRow, trends: Trends): RuleSummary {
  const posts = rule.posts(row);
  const tag = row.values.dismandRuleTargetTag;
  let [lowest, highest] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  for (const { watches } of posts)
    for (const range of watches.map((watch) => trends.ranges.get(watch)))
      if (range) [lowest, highest] = [Math.min(lowest, range[0]), Math.max(highest, range[1])];
  const range = [lowest, highest].filter(Number.isFinite);
  const values = [...new Set(range.map((value) => Math.round(value * 100) / 100 || Number(value.toPrecision(2))))];
  const empty = emptyAmong(posts);
  return {
    kind: 'rule',
    name: titleOf(row),
    subject: conditionOf(row) + (tag && ` on ${toText(tag)}`),
    last: [values.join(' to '), empty > 0 && `no object on ${empty} of ${posts.length}`].filter(Boolean).join('; '),
    problem: row.status === 'active' ? toText(rule.problem(row)) : '',
    next: nextSample(posts.flatMap(({ members }) => members)),
  };
}

function triggerRule({ mibs: { event } }: Running, row: TriggerRow, trends: Trends, nameOf: NameOf): RuleSummary {
  const trigger = event.running.get(row.index);
  const points = trends.of(trigger);
  const { lowest, highest } = points.at(-1) ?? {};
  const chart = (): Pick<Chart, 'times' | 'lines'> => {
    const sides = points.some((point) => point.lowest !== point.highest)
      ? (['highest', 'lowest'] as const)
      : (['highest'] as const);
    const lines = [
      ...sides.map(
        (side): Line => ({
          label: sides.length > 1 ? side : 'value',
          kind: 'value',
          values: points.map((point) => point[side]),
        }),
      ),
      ...(trigger?.subject.limits ?? []).map(
        ([label, limit]): Line => ({ label, kind: 'limit', values: points.map(() => limit) }),
      ),
    ];
    return { times: points.map(({ time }) => time / 1000), lines };
  };
  const { mteTriggerValueID, mteTriggerTargetTag: tag } = row.values;
  return {
    kind: 'trigger',
    name: titleOf(row),
    subject: nameOf(mteTriggerValueID) + (tag && ` on ${toText(tag)}`),
    last: lowest === highest ? String(highest ?? '') : `${lowest} to ${highest}`,
    problem: row.values.mteTriggerEnabled ? toText(event.problem(row)) : '',
    next: nextSample(event.watches(row)),
    chart: points.length > 0 ? chart : undefined,
  };
}

export function pingRule({ mibs }: Running, { row, aim, trips, timer, operStatus, history }: PingTest): RuleSummary {
  const chart = (): Pick<Chart, 'times' | 'lines'> => {
    const entries = history.latest(POINTS).flatMap((key) => mibs.ping.bed.historyTable.get(key) ?? []);
    const times = entries.map(({ result }) =>
      result.status === 'responseReceived' ? result.microseconds / 1000 : null,
    );
    const lines: Line[] = [
      { label: 'ms', kind: 'value', values: times },
      { label: 'lost', kind: 'loss', values: times.map((time) => (time === null ? 1 : null)) },
    ];
    return { times: entries.map(({ time }) => time / 1000), lines };
  };
  const [latest] = history.latest(1).flatMap((key) => mibs.ping.bed.historyTable.get(key) ?? []);
  const loss = trips.sent > trips.responses ? `${trips.sent - trips.responses} of ${trips.sent} lost` : '';
  return {
    kind: 'ping',
    name: titleOf(row),
    subject: `${hostOf(aim)} by ${row.values.pingCtlType}`,
    last: trips.responses > 0 ? `${trips.average / 1000} ms` : '',
    problem:
      operStatus === 'disabled'
        ? ''
        : loss || (latest && latest.result.status !== 'responseReceived' ? latest.result.status : ''),
    next: timer?.due ?? (operStatus === 'enabled' ? 'now' : 'off'),
    chart: latest && chart,
  };
}

/** Events have no line while they are on, and a ping that is off from the start has no test to show. */
function switchedOffRules({ engine, mibs }: Running): RuleSummary[] {
  return engine.database.switchedOff().flatMap(({ table, row }): RuleSummary[] => {
    const isIdlePing = table === 'pingCtlTable' && !mibs.ping.tests.has(row.index);
    if (table !== 'mteEventTable' && !isIdlePing) return [];
    return [
      { kind: isIdlePing ? 'ping' : 'event', name: titleOf(row), subject: '', last: '', problem: '', next: 'off' },
    ];
  });
}

type Expressions = ReturnType<Running['mibs']['expression']['expressions']['valuesArray']>;

function expressionRules(running: Running, expressions: Expressions): RuleSummary[] {
  const { expression } = running.mibs;
  return expressions.map(({ rows: [row], running: live }): RuleSummary => {
    const { last = '', due } = live?.summary?.() ?? {};
    const { error, time = 0 } = expression.errors.get(row.index) ?? {};
    const isRecent =
      (running.engine.sysUpTime() - time) * 10 < Math.max(60_000, 2 * (live?.definition.intervalMs ?? 0));
    const problem = live ? (error && isRecent ? error.code : '') : 'a row of it is not active';
    return {
      kind: 'expression',
      name: titleOf(row),
      subject: toText(row.values.expExpression ?? ''),
      last,
      problem,
      next: due ?? (live ? 'on read' : 'off'),
    };
  });
}

function scheduleRules({ mibs: { schedule } }: Running, nameOf: NameOf): RuleSummary[] {
  return schedule.schedules.valuesArray().map(({ row, timer, triggers, failing, lastFailure }): RuleSummary => {
    const { schedVariable, schedValue, schedDescr, schedType, schedAdminStatus, finished } = row.values;
    const isOn = row.status === 'active' && schedAdminStatus === 'enabled' && !finished && schedType !== 'periodic';
    const subject = toText(schedDescr) || `${nameOf(schedVariable)} = ${schedValue}`;
    return {
      kind: 'schedule',
      name: titleOf(row),
      subject,
      last: `${triggers} runs`,
      problem: failing ? lastFailure : '',
      next: timer?.due ?? (isOn ? (schedule.nextRun(row) ?? 'in over a week') : 'off'),
    };
  });
}

/** What is switched on and cannot do its work. A probe or a lookup that fails says something of the network instead. */
export function problemsOf(running: Running): Pick<RuleSummary, 'kind' | 'name' | 'problem'>[] {
  const { rule, event, expression } = running.mibs;
  const isOn = ({ status }: Pick<Row, 'status'>): boolean => status === 'active';
  return [
    ...rule.table.rows
      .valuesArray()
      .filter(isOn)
      .map((row) => ({ kind: 'rule', name: titleOf(row), problem: toText(rule.problem(row)) })),
    ...event.table.rows
      .valuesArray()
      .filter((row) => isOn(row) && row.values.mteTriggerEnabled)
      .map((row) => ({ kind: 'trigger', name: titleOf(row), problem: toText(event.problem(row)) })),
    ...expressionRules(
      running,
      expression.expressions.valuesArray().filter(({ rows: [row] }) => isOn(row) && expression.errors.get(row.index)),
    ),
    ...scheduleRules(running, () => ''),
  ].filter(({ problem }) => problem);
}

export function rulesOf(running: Running, trends: Trends, nameOf: NameOf): RuleSummary[] {
  const { rule, event, ping, expression, traceroute, lookup } = running.mibs;
  return [
    ...rule.table.rows.valuesArray().map((row) => alarmRule(running, row, trends)),
    ...event.table.rows.valuesArray().map((row) => triggerRule(running, row, trends, nameOf)),
    ...ping.tests.valuesArray().map((test) => pingRule(running, test)),
    ...switchedOffRules(running),
    ...expressionRules(running, expression.expressions.valuesArray()),
    ...scheduleRules(running, nameOf),
    ...traceroute.tests.valuesArray().map(({ row, aim, timer, currentHop, attempts, successes }): RuleSummary => {
      const last = `${currentHop} hops; ${successes} of ${attempts} tests reached it`;
      return {
        kind: 'traceroute',
        name: titleOf(row),
        subject: hostOf(aim),
        last,
        problem: '',
        next: timer?.due ?? 'off',
      };
    }),
    ...lookup.lookups.valuesArray().map(({ row, result: { rc, answers }, timer }): RuleSummary => {
      const subject = hostOf({
        type: row.values.lookupCtlTargetAddressType,
        target: row.values.lookupCtlTargetAddress,
      });
      const next = row.values.dismandLookupFrequency > 0 ? (timer?.due ?? 'now') : 'off';
      return {
        kind: 'lookup',
        name: titleOf(row),
        subject,
        last: answers.join(' '),
        problem: rc === 0 ? '' : `return code ${rc}`,
        next,
      };
    }),
  ];
}
