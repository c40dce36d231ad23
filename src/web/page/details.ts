// The views of one thing: a device, or an alarm.
import type { AlarmView, DeviceView, NotificationRow, RuleValues, Summary } from '../views.js';
import { type Child, h } from './dom.js';
import { alarmList, badge, deviceLink, facts, leftOut, note, quietText, section } from './parts.js';
import { linkTo } from './place.js';
import { age, clockTime } from './words.js';

const OWN = { device: 'none', rule: true } as const;

const spaced = (links: readonly HTMLElement[]): Child =>
  links.length > 0 && links.map((link, at) => [at > 0 && ', ', link]);

function ruleCard({ name, what, note: why, sampledAt, instances }: RuleValues, now: number): HTMLElement {
  const values = instances.rows.map(({ label, value, alarm }) => {
    const cells = [h('span', {}, label || 'value'), alarm && badge(alarm.severity), h('b', {}, value)];
    return h('li', {}, alarm ? h('a', { href: linkTo({ alarm: alarm.id }) }, cells) : h('div', {}, cells));
  });
  return h(
    'div.values',
    { 'data-key': name },
    h('h3', {}, name, ' ', h('span.note', {}, what, sampledAt !== undefined && ` · ${age(now - sampledAt)} ago`)),
    why && note(why),
    h('ul', {}, values),
    leftOut(instances, 'Those with an alarm come first.'),
  );
}

const notificationLine = ({ at, from, name, values }: NotificationRow, now: number): HTMLElement =>
  h(
    'p',
    {},
    h('b', {}, name),
    ' ',
    h('span.note', {}, `at ${clockTime(at, now)} from ${from}`),
    values.length > 0 && [h('br', {}), values.join(', ')],
  );

export function devicePage(device: DeviceView, { now }: Summary): Child {
  const { name, health, address, tags, labels, parents, alarms, rules, notifications, ended } = device;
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
        ['Address', address],
        ['Tags', spaced(tags.map((tag) => h('a', { href: linkTo({ view: 'devices', tag }) }, tag)))],
        ['Parents', spaced(parents.map(deviceLink))],
        ...Object.entries(labels),
      ]),
    ),
    section(
      'standing',
      'Alarms',
      alarms.total > 0 ? alarmList(alarms.rows, now, OWN) : note('None stands.'),
      leftOut(alarms),
    ),
    section(
      'values',
      'Rules and their current values',
      rules.total > 0 ? rules.rows.map((rule) => ruleCard(rule, now)) : note('Nothing watches it.'),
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

export const othersOf = ({ others }: AlarmView, { now }: Summary): Child =>
  others.total > 0 &&
  section(
    'history',
    'The same alarm at other times',
    alarmList(others.rows, now, OWN),
    leftOut(others, 'They are the latest.'),
  );
