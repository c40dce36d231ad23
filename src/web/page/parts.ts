// The pieces that several views have.
import type { AlarmRow, Severity, Some } from '../views.js';
import { buttonsOf } from './buttons.js';
import { type Child, h } from './dom.js';
import { linkTo } from './place.js';
import { age, clockTime, figure } from './words.js';

/** A longer name of a device gets a line to itself. */
const LONGEST_BESIDE = 32;

/** Its word and its shape tell it, as well as its colour. */
export const badge = (severity: Severity): HTMLElement => h(`span.severity.${severity}`, {}, severity);

export const deviceLink = (name: string): HTMLElement =>
  h('a.device', { href: linkTo({ device: name }) }, name || 'dismand');

export const note = (...text: Child[]): HTMLElement => h('p.note', {}, text);

export const leftOut = ({ total, rows }: Some<unknown>, advice = 'A filter finds the others.'): Child =>
  total > rows.length && h('p.note.left-out', {}, `${figure(rows.length)} of ${figure(total)} are shown. ${advice}`);

export const section = (id: string, title: string, ...children: Child[]): HTMLElement =>
  h('section', { id, 'data-key': id }, h('h2', {}, title), children);

export const facts = (entries: readonly (readonly [string, Child])[]): HTMLElement =>
  h(
    'dl',
    {},
    entries.map(([name, value]) => value && h('div', { 'data-key': name }, h('dt', {}, name), h('dd', {}, value))),
  );

export function quietText({ silence, behind }: AlarmRow, now: number): string {
  if (silence) return `silenced until ${clockTime(silence.ends, now)}${silence.comment && `: ${silence.comment}`}`;
  return behind ? `behind ${behind.join(', ')}` : '';
}

/** Which of its names a line gives, since a heading has the others, and whether it has buttons. */
interface LineForm {
  readonly device: 'named' | 'same' | 'none';
  readonly rule: boolean;
  readonly canWrite?: boolean;
}

export const acknowledgedText = ({ acknowledged: ack }: AlarmRow, now: number): string =>
  ack
    ? `acknowledged${ack.who && ` by ${ack.who}`} at ${clockTime(ack.at, now)}${ack.comment && `: ${ack.comment}`}`
    : '';

export function alarmLine(alarm: AlarmRow, now: number, form: LineForm): HTMLElement {
  const { id, rule, label, textBeside: text, value, valueNow, since, ended, target } = alarm;
  const title = [form.rule && rule, label].filter(Boolean).join(' · ');
  const quiet = [quietText(alarm, now), acknowledgedText(alarm, now)].filter(Boolean).join(' · ');
  return h(
    'li.alarm',
    { 'data-key': id },
    ended && h('span.when', {}, clockTime(since, now), ' – ', clockTime(ended.at, now)),
    form.device !== 'none' &&
      h(
        form.device === 'named' && target.length > LONGEST_BESIDE ? 'span.where.whole-line' : 'span.where',
        {},
        form.device === 'named' && deviceLink(target),
      ),
    badge(alarm.severity),
    h(
      'a.what',
      { href: linkTo({ alarm: id }) },
      title && [h('b', {}, title), ' '],
      h('span.text', {}, text || (title ? '' : rule)),
      quiet && [' · ', h('em', {}, quiet)],
    ),
    h(
      'span.value',
      {},
      ended
        ? `${ended.how}${ended.wasTold ? '' : ', untold'}`
        : valueNow === undefined
          ? value
          : [h('span.note', {}, 'now '), valueNow],
    ),
    h('span.age', { title: `since ${clockTime(since, now)}` }, age((ended?.at ?? now) - since)),
    form.canWrite && buttonsOf(alarm),
  );
}

export const alarmList = (alarms: readonly AlarmRow[], now: number, form: LineForm): HTMLElement =>
  h(
    'ul.alarms',
    {},
    alarms.map((alarm) => alarmLine(alarm, now, form)),
  );
