// A device's current values: one card for its ports, and one for each other rule.
import type { InstanceValue, RuleValues } from '../views.js';
import { type Child, h } from './dom.js';
import { badge, leftOut, note } from './parts.js';
import { linkTo } from './place.js';
import { age } from './words.js';

const distinct = (texts: readonly string[]): string[] => [...new Set(texts)].filter(Boolean);
const rowsOf = (rules: readonly RuleValues[]): InstanceValue[] => rules.flatMap(({ instances }) => instances.rows);

/** The limit, if all have the same. */
const sharedLimit = (rows: readonly InstanceValue[]): string =>
  rows.every(({ limit }) => limit === rows[0]?.limit) ? (rows[0]?.limit ?? '') : '';

function line(label: string, shown: string, more: string, alarm: InstanceValue['alarm']): HTMLElement {
  const name = h('span', {}, label, more && [h('br', {}), h('span.note', {}, more)]);
  const cells = [name, alarm && badge(alarm.severity), h('b', {}, shown)];
  return h('li', {}, alarm ? h('a', { href: linkTo({ alarm: alarm.id }) }, cells) : h('div', {}, cells));
}

function card(title: string, remarks: string[], rules: readonly RuleValues[], lines: Child, now: number): HTMLElement {
  const oldest = Math.min(...rules.flatMap(({ sampledAt }) => sampledAt ?? []));
  const when = Number.isFinite(oldest) ? `${age(now - oldest)} ago` : '';
  const cut = rules.find(({ instances }) => instances.total > instances.rows.length);
  return h(
    'div.values',
    { 'data-key': title },
    h('h3', {}, title, ' ', h('span.note', {}, distinct([...remarks, when]).join(' · '))),
    distinct(rules.map((rule) => rule.note)).map((why) => note(why)),
    h('ul', {}, lines),
    cut && leftOut(cut.instances, 'Those with an alarm come first.'),
  );
}

/** A rule has a watch for each reading that fits the device. */
function ruleCard(name: string, rules: readonly RuleValues[], now: number): HTMLElement {
  const rows = rowsOf(rules);
  const shared = sharedLimit(rows);
  const lines = rows.map(({ label, shown, limit, alarm }) =>
    line(label || 'device', shown, shared ? '' : limit, alarm),
  );
  return card(name, [shared, ...rules.map(({ about, what }) => (about === 'ping' ? what : ''))], rules, lines, now);
}

/** A port's state stands beside its name, and what the other rules measure stands below it, unless it is 0. */
function portsCard(rules: readonly RuleValues[], now: number): HTMLElement {
  const short = (name: string): string => name.replace(/^port /, '');
  const state = rules.find((rule) => rowsOf([rule]).every(({ shown }) => /^[a-z]/i.test(shown)));
  const ports = new Map<string, { rule: RuleValues; row: InstanceValue }[]>();
  for (const rule of rules)
    for (const row of rule.instances.rows) ports.set(row.index, [...(ports.get(row.index) ?? []), { rule, row }]);
  const lines = [...ports]
    .map(([index, values]) => ({ index, values, alarm: values.find(({ row }) => row.alarm)?.row.alarm }))
    .sort((a, b) => Number(!a.alarm) - Number(!b.alarm) || a.index.localeCompare(b.index, 'en', { numeric: true }))
    .map(({ index, values, alarm }) => {
      const label = values.find(({ row }) => row.label !== index)?.row.label ?? index;
      const more = values.flatMap(({ rule, row }) =>
        rule === state || (state && row.value === '0' && !row.alarm) ? [] : `${short(rule.name)} ${row.shown}`,
      );
      return line(label, values.find(({ rule }) => rule === state)?.row.shown ?? '', more.join(' · '), alarm);
    });
  const limits = rules.map(
    ({ name, instances: { rows } }) => sharedLimit(rows) && `${short(name)}: ${sharedLimit(rows)}`,
  );
  return card('ports', limits, rules, lines, now);
}

export function valueCards(all: readonly RuleValues[], now: number): Child {
  const rules = all.filter(({ isIdle }) => !isIdle);
  const ofPorts = rules.filter(({ about }) => about === 'ports');
  const merged = ofPorts.length > 1 ? ofPorts : [];
  const hasLimit = (rule: RuleValues): number => Number(rule.instances.rows.some(({ limit }) => limit));
  const others = rules.filter((rule) => !merged.includes(rule)).sort((a, b) => hasLimit(b) - hasLimit(a));
  return [
    merged.length > 0 && portsCard(merged, now),
    distinct(others.map(({ name }) => name)).map((name) =>
      ruleCard(
        name,
        others.filter((rule) => rule.name === name),
        now,
      ),
    ),
  ];
}
