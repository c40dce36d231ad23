// The views of one thing: a device, or an alarm.
import type { AlarmRow, AlarmView, DeviceView, NotificationRow, Summary } from '../views.js';
import { buttonsOf } from './buttons.js';
import { type Child, h } from './dom.js';
import { acknowledgedText, alarmList, badge, deviceLink, facts, leftOut, note, quietText, section } from './parts.js';
import { linkTo } from './place.js';
import { valueCards } from './values.js';
import { age, clockTime } from './words.js';

const OWN = { device: 'none', rule: true } as const;

const spaced = (links: readonly HTMLElement[]): Child =>
  links.length > 0 && links.map((link, at) => [at > 0 && ', ', link]);

const notificationLine = ({ at, from, name, values }: NotificationRow, now: number): HTMLElement =>
  h(
    'p',
    {},
    h('b', {}, name),
    ' ',
    h('span.note', {}, `at ${clockTime(at, now)} from ${from}`),
    values.length > 0 && [h('br', {}), values.join(', ')],
  );

export function devicePage(device: DeviceView, { now }: Summary, canWrite: boolean): Child {
  const { name, health, address, tags, labels, parents, alarms, rules, notifications, ended } = device;
  const { identity, makers, unwatched } = device;
  const state =
    health?.since === undefined
      ? health && 'not sampled'
      : [
          h(`b.${health.status}`, {}, health.status),
          ` for ${age(now - health.since)}`,
          health.why && ` (${health.why})`,
        ];
  return [
    section(
      'device',
      name || 'dismand',
      facts([
        ['Health', state],
        ['Name', identity?.name],
        makers.length > 0 ? ['Maker', makers.join(', ')] : ['sysObjectID', identity?.objectId],
        ['Location', identity?.location],
        ['Uptime', identity?.startedAt !== undefined && age(now - identity.startedAt)],
        ['Address', address],
        ['Tags', spaced(tags.map((tag) => h('a', { href: linkTo({ view: 'devices', tag }) }, tag)))],
        ['Parents', spaced(parents.map(deviceLink))],
        ...Object.entries(labels),
        ['Description', identity?.description],
      ]),
    ),
    section(
      'standing',
      'Alarms',
      alarms.total > 0 ? alarmList(alarms.rows, now, { ...OWN, canWrite }) : note('None stands.'),
      leftOut(alarms),
    ),
    section(
      'values',
      'Current values',
      valueCards(rules.rows, now),
      unwatched.length > 0
        ? note(`Nothing to watch here for: ${unwatched.join(', ')}.`)
        : rules.total === 0 && note('Nothing watches it.'),
      leftOut(rules, ''),
    ),
    notifications !== undefined &&
      section(
        'notifications',
        'Latest notifications',
        notifications.length > 0 ? notifications.map((one) => notificationLine(one, now)) : note('None has come.'),
      ),
    section(
      'history',
      'History',
      ended.total > 0 ? alarmList(ended.rows, now, OWN) : note('No alarm has ended.'),
      leftOut(ended, 'They are the latest.'),
    ),
  ];
}

export function alarmPage({ alarm, address, object, what, chart, note: why }: AlarmView, { now }: Summary): Child {
  const { rule, target, label, severity, text, value, valueNow, since, ended } = alarm;
  const state = ended
    ? `${ended.how} at ${clockTime(ended.at, now)}, after ${age(ended.at - since)}${ended.wasTold ? '' : '; nobody was told'}`
    : `standing for ${age(now - since)}`;
  return section(
    'alarm',
    `${rule} on ${[target || 'dismand', label].filter(Boolean).join(' ')}`,
    h('p.sentence', {}, badge(severity), ' ', text),
    facts([
      ['State', h(ended?.how === 'recovered' ? 'b.up' : 'b', {}, state)],
      ['Kept quiet', quietText(alarm, now)],
      ['Raised', clockTime(since, now)],
      [ended ? 'Value at its end' : 'Value', value],
      ['Value now', valueNow],
      ['Device', deviceLink(target)],
      ['Address', address],
      ['Rule', what],
      ['Object', object],
    ]),
    !chart && note(why),
  );
}

export function onCallSection(alarm: AlarmRow, now: number, canWrite: boolean): Child {
  const text = acknowledgedText(alarm, now);
  const buttons = canWrite && !alarm.ended && buttonsOf(alarm);
  return (
    (text || buttons) &&
    h('section', { id: 'on-call', 'data-key': 'on-call' }, text && h('p', {}, `It was ${text}`), buttons)
  );
}

export const othersOf = ({ others }: AlarmView, { now }: Summary): Child =>
  others.total > 0 &&
  section(
    'history',
    'The same alarm at other times',
    alarmList(others.rows, now, OWN),
    leftOut(others, 'They are the latest.'),
  );
