import { charsetsIn, sentenceOf } from '../alarms/notification-words.js';
import { duration } from '../alarms/words.js';
import type { Running } from '../mibs/mibs.js';
import type { Entry } from '../mibs/notification-log/entries.js';
import { failureText } from '../smi/failure-text.js';
import type { Names } from '../smi/names.js';
import { plainLine } from '../smi/plain-line.js';
import { toText } from '../snmp/value.js';
import { worstFirst } from './filter.js';
import type { Listing, Report } from './report.js';
import { type NameOf, type RuleSummary, rulesOf } from './rules.js';
import type { Trends } from './trends.js';

export const MAX_LISTED = 100;
const MAX_CHARTS = 12;
const MAX_NOTIFICATIONS = 500;
const LISTED_NOTIFICATIONS = 15;
const MAX_CELL = 400;

/** Without a filter, only the rows that are shown are worded. */
function listing<T>(
  items: readonly T[],
  filter: string,
  cellsOf: (item: T) => string[],
  isBad: (item: T) => boolean,
  most = MAX_LISTED,
): Listing & { shown: T[] } {
  const matching =
    filter === '' ? items : items.filter((item) => cellsOf(item).join(' ').toLowerCase().includes(filter));
  const shown = matching.slice(0, most);
  return {
    total: matching.length,
    shown,
    rows: shown.map((item) => ({
      cells: cellsOf(item).map((cell) => plainLine(cell.slice(0, MAX_CELL))),
      bad: isBad(item),
    })),
  };
}

function latestNotifications({ mibs }: Running): Entry[] {
  const entries: Entry[] = [];
  for (const [, entry] of mibs.notificationLog.byAge.entriesReversed())
    if (entry.log === '\0' && entries.push(entry) >= MAX_NOTIFICATIONS) break;
  return entries;
}

export function reportOf(running: Running, trends: Trends, names: Names, filter: string): Report {
  const nameOf: NameOf = (name) => names.nameOf(name);
  const { engine, services } = running;
  const ago = (wall: number): string => duration(engine.clock.wall() - wall);
  const alarms = services.alarms.standing
    .valuesArray()
    .sort((a, b) => worstFirst(a.severity, b.severity) || b.since - a.since);
  const down = [...services.health.sampled].filter(([, { status }]) => status === 'down');
  const rules = rulesOf(running, trends, nameOf).sort((a, b) => Number(b.problem !== '') - Number(a.problem !== ''));
  const nextOf = ({ next }: RuleSummary): string =>
    typeof next === 'string' ? next : `in ${duration(next - engine.clock.now())}`;
  const charsetsOf = (bindings: Entry['bindings']): ReturnType<typeof charsetsIn> =>
    charsetsIn(names, bindings, (target) => services.targets.charsetOf(target));
  const objectsOf = ({ bindings }: Entry): string => {
    const charsetOf = charsetsOf(bindings);
    return bindings
      .filter(({ value }) => value !== '')
      .map(
        (binding) =>
          `${nameOf(binding.oid).replace(/^mteHot(\w+)\.0$/, '$1')} = ${names.shown(binding, charsetOf(binding))}`,
      )
      .join(', ');
  };
  const listed = {
    alarms: listing(
      alarms,
      filter,
      ({ rule, target, label, severity, value, since, text }) => [
        toText(rule),
        toText(target),
        label,
        severity,
        value,
        ago(since),
        text,
      ],
      () => true,
    ),
    down: listing(
      down,
      filter,
      ([name, { failure, since }]) => [
        toText(services.targets.titleOf(name)),
        failureText(failure, running.engine.names()),
        ago(since),
      ],
      () => true,
    ),
    notifications: listing(
      latestNotifications(running),
      filter,
      (entry) => [
        `${ago(entry.wall)} ago`,
        nameOf(entry.trapOid),
        sentenceOf(names, entry, 'dismand', charsetsOf(entry.bindings)),
        objectsOf(entry),
      ],
      () => false,
      LISTED_NOTIFICATIONS,
    ),
    rules: listing(
      rules,
      filter,
      (rule) => [rule.kind, rule.name, rule.subject, rule.last, nextOf(rule), rule.problem],
      ({ problem }) => problem !== '',
    ),
  };
  const plain = ({ total, rows }: Listing): Listing => ({ total, rows });
  const charted = listed.rules.shown.filter(({ chart }) => chart).slice(0, MAX_CHARTS);
  return {
    counts: {
      alarms: alarms.length,
      down: down.length,
      failing: rules.filter(({ problem }) => problem).length,
      outbox: services.outbox.size,
    },
    listings: {
      alarms: plain(listed.alarms),
      down: plain(listed.down),
      notifications: plain(listed.notifications),
      rules: plain(listed.rules),
    },
    charts: charted.flatMap(({ kind, name, subject, chart }) =>
      chart ? [{ id: `${kind} ${name}`, title: `${name}: ${subject}`, ...chart() }] : [],
    ),
  };
}
