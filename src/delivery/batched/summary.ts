// A batch of alarms in words, for chat and mail.
import { SEVERITIES } from '../../alarms/alarm.js';
import type { AlarmJson } from '../../alarms/alarm-json.js';
import { duration, unrepeated } from '../../alarms/words.js';
import { isEnd, subjectOf } from './ledger.js';

const MAX_NAME_LENGTH = 64;
const MAX_SENTENCE_LENGTH = 400;
const MAX_NAMES = 5;
/** Above the usual wait of a mail, and the longest pause in a storm. */
const LATE_MS = 60_000;
const STATES = ['raised', 'reminder', 'acknowledged', 'no longer acknowledged', 'recovered', 'withdrawn'] as const;

export interface Room {
  /** Alarms that get a line of their own. With more, counts come first. */
  readonly maxLines: number;
  /** Of all lines once they are escaped, with their line ends. */
  readonly maxLength: number;
  readonly escaped?: (line: string) => string;
  /** What follows a line to link it to the status page. It is ours, so it is not escaped. */
  readonly link?: (url: string) => string;
  /** On the wall clock. What is late by then says when it happened. */
  readonly now?: number | undefined;
}

export interface Summary {
  /** One line, as for a subject. It is not escaped. */
  readonly title: string;
  /** They are complete without the title. */
  readonly lines: readonly string[];
}

/** One line, with nothing that is invisible or turns the text around. */
export function oneLine(text: string, most: number): string {
  const chars = [
    ...text
      .replace(/[\s\p{Cc}]+/gu, ' ')
      .replace(/[\p{Cf}\p{Cs}]/gu, '')
      .trim(),
  ];
  return chars.length > most ? `${chars.slice(0, most - 1).join('')}…` : chars.join('');
}

const name = (text: string): string => oneLine(text, MAX_NAME_LENGTH);
const figure = (count: number): string => count.toLocaleString('en-US');

const stateOf = ({ state, ack }: AlarmJson): (typeof STATES)[number] =>
  ack === undefined ? state : ack ? 'acknowledged' : 'no longer acknowledged';

function headOf(alarm: AlarmJson): string {
  const { severity, rule, target, label } = alarm;
  const state = stateOf(alarm);
  const word = state === 'raised' ? severity : state === 'reminder' ? `still ${severity}` : state;
  const place = [target, label].map(name).filter(Boolean).join(' ');
  return `${word.toUpperCase()} ${name(rule)}${place && ` on ${place}`}`;
}

/** A raise may be told long after it began, as when a silence ends. */
const timeOf = ({ state, since, at }: AlarmJson): number => Date.parse(state === 'raised' ? since : at);

/** Such as " (2030-01-01 09:30 UTC, 10 h ago)", and empty for what is news. */
function lateness(time: number, now = time, word = ''): string {
  if (!(now - time >= LATE_MS)) return '';
  return ` (${word}${new Date(time).toISOString().slice(0, 16).replace('T', ' ')} UTC, ${duration(now - time)} ago)`;
}

/** Such as "MAJOR port down on sw5: Gi0/1 (uplink) is down". An end leaves out the text, which tells of the fault. */
export function lineOf(alarm: AlarmJson, now?: number): string {
  const when = lateness(timeOf(alarm), now);
  const age = duration(Date.parse(alarm.at) - Date.parse(alarm.since));
  if (isEnd(alarm)) return `${headOf(alarm)}, after ${age}${when}`;
  if (alarm.ack !== undefined) {
    const { who = '', comment = '' } = alarm.ack || {};
    return `${headOf(alarm)}${who && `, by ${name(who)}`}${when}${comment && `: ${oneLine(comment, MAX_SENTENCE_LENGTH)}`}`;
  }
  const { text, ...said } = unrepeated({ ...alarm, text: oneLine(alarm.text, MAX_SENTENCE_LENGTH) });
  return `${headOf({ ...alarm, ...said })}${alarm.state === 'reminder' ? `, for ${age}` : ''}${when}${text && `: ${text}`}`;
}

/** The most frequent comes first. */
function tally(alarms: readonly AlarmJson[], key: 'rule' | 'target' | 'severity' | 'state'): Map<string, number> {
  const counts = new Map<string, number>();
  for (const alarm of alarms) {
    const one = key === 'state' ? stateOf(alarm) : alarm[key];
    counts.set(one, (counts.get(one) ?? 0) + 1);
  }
  return new Map([...counts].sort((a, b) => b[1] - a[1]));
}

function listed(counts: Iterable<readonly [string, number]>): string {
  const all = [...counts];
  const named = all.slice(0, MAX_NAMES).map(([key, count]) => `${name(key) || 'dismand'} (${figure(count)})`);
  return named.join(', ') + (all.length > MAX_NAMES ? ` and ${figure(all.length - MAX_NAMES)} more` : '');
}

function titleOf(alarms: readonly AlarmJson[]): string {
  if (alarms.length === 1) return headOf(alarms[0] as AlarmJson);
  const states = tally(alarms, 'state');
  const counts = STATES.filter((state) => states.has(state)).map(
    (state) => `${figure(states.get(state) as number)} ${state === 'reminder' ? 'still standing' : state}`,
  );
  const some = (key: 'rule' | 'target', plural: string): string => {
    const names = [...tally(alarms, key).keys()];
    return names.length > 3
      ? `${figure(names.length)} ${plural}`
      : names.map((one) => name(one) || 'dismand').join(', ');
  };
  return `Alarms: ${counts.join(', ')} (${some('rule', 'rules')} on ${some('target', 'devices')})`;
}

function countsOf(alarms: readonly AlarmJson[]): string[] {
  const severities = tally(alarms, 'severity');
  return [
    `By severity: ${listed(SEVERITIES.flatMap((one) => (severities.has(one) ? [[one, severities.get(one) as number] as const] : [])))}`,
    `By rule: ${listed(tally(alarms, 'rule'))}`,
    `By device: ${listed(tally(alarms, 'target'))}`,
  ];
}

/** What still stands at the end of the batch comes first, and of that the worst. */
function mostUrgent(alarms: readonly AlarmJson[], count: number): AlarmJson[] {
  const latest = new Map(alarms.map((alarm) => [alarm.id, alarm]));
  const rank = (alarm: AlarmJson): number =>
    SEVERITIES.indexOf(alarm.severity) + (isEnd(alarm) ? SEVERITIES.length : 0);
  const chosen = new Set([...latest.values()].sort((a, b) => rank(a) - rank(b)).slice(0, count));
  // An end below a later raise of the same thing would read as if all were well.
  const last = new Map(alarms.map((alarm) => [subjectOf(alarm), alarm]));
  return [...chosen].filter((alarm) => !isEnd(alarm) || last.get(subjectOf(alarm)) === alarm);
}

export function summarize(
  alarms: readonly AlarmJson[],
  { maxLines, maxLength, escaped = String, link, now }: Room,
): Summary {
  const linkTo = (url: string | undefined): string => (url && link ? link(url) : '');
  const linked = (alarm: AlarmJson): string => escaped(lineOf(alarm, now)) + linkTo(alarm.url);
  const oldest = alarms.reduce((least, alarm) => Math.min(least, timeOf(alarm)), Number.POSITIVE_INFINITY);
  const title = titleOf(alarms) + lateness(oldest, now, alarms.length > 1 ? 'from ' : '');
  if (alarms.length <= maxLines) {
    const lines = alarms.map(linked);
    if (lines.join('\n').length <= maxLength) return { title, lines };
  }
  const page = linkTo(alarms.at(-1)?.url?.replace(/\?.*/, ''));
  const rest = (count: number): string => `… and ${figure(count)} more; see dismand status and dismand history${page}`;
  let room = maxLength - rest(alarms.length).length;
  const fitting = (lines: readonly string[]): string[] =>
    lines.filter(({ length }) => {
      if (length >= room) return false;
      room -= length + 1;
      return true;
    });
  const counts = fitting([title, ...countsOf(alarms)].map((line) => escaped(line)));
  const first = fitting(mostUrgent(alarms, maxLines).map(linked));
  return {
    title,
    lines: [...counts, ...first, ...(first.length < alarms.length ? [rest(alarms.length - first.length)] : [])],
  };
}
