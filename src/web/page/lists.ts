// The views of many things: alarms, devices, history and rules.

import type { Listing, Report } from '../report.js';
import type { AlarmRow, AlarmsView, DevicesView, HistoryView, RulesView, Some, Summary } from '../views.js';
import { type Child, h } from './dom.js';
import { alarmLine, alarmList, badge, leftOut, note, section } from './parts.js';
import { isFiltered, linkTo, listLink, parameter } from './place.js';
import { counted, figure } from './words.js';

/** With fewer lines, one column reads better. */
const LINES_IN_ONE_COLUMN = 26;

const SHORT_NAME = 15;

const noMatch = (what: string): HTMLElement =>
  h(
    'p.verdict',
    {},
    `No ${what} matches. `,
    h('a', { href: listLink({ q: '', tag: '', site: '', severity: '' }) }, 'Clear the filters'),
  );

/** The rows come worst first, so the groups do too. */
function groups(rows: readonly AlarmRow[], now: number, canWrite: boolean): Child {
  const isByRule = parameter('group') === 'rule';
  const grouped = new Map<string, AlarmRow[]>();
  for (const row of rows) {
    const name = isByRule ? row.rule : row.target;
    grouped.set(name, [...(grouped.get(name) ?? []), row]);
  }
  return [...grouped].map(([name, alarms]) =>
    isByRule
      ? h(
          'div.group.rule',
          { 'data-key': name },
          h('h3', {}, name, ' ', h('span.note', {}, figure(alarms.length))),
          alarmList(alarms, now, { device: 'named', rule: false, canWrite }),
        )
      : h(
          'ul.alarms.group',
          { 'data-key': name },
          alarms.map((alarm, at) =>
            alarmLine(alarm, now, { device: at === 0 ? 'named' : 'same', rule: true, canWrite }),
          ),
        ),
  );
}

function verdict({ acknowledged, silenced, behind }: AlarmsView, { devices, troubles }: Summary): HTMLElement {
  if (isFiltered()) return noMatch('alarm');
  if (acknowledged.total > 0)
    return h('p.verdict', {}, 'No alarm stands but those that are acknowledged or kept quiet.');
  if (silenced.total + behind.total > 0) return h('p.verdict', {}, 'No alarm stands but those that are kept quiet.');
  if (troubles.total > 0) return h('p.verdict', {}, 'No alarm stands, but dismand has trouble of its own.');
  if (devices.down > 0)
    return h('p.verdict', {}, `No alarm stands, but ${counted(devices.down, 'device')} cannot be read.`);
  if (devices.up === 0 && devices.all > 0)
    return h('p.verdict', {}, 'No alarm stands. No device has been sampled yet.');
  return h('p.verdict.well', {}, '✓ All is well. No alarm stands.');
}

export function alarmsPage(view: AlarmsView, summary: Summary, canWrite: boolean): Child {
  const { loud, acknowledged, silenced, behind } = view;
  const { now } = summary;
  const apart = (id: string, title: string, list: Some<AlarmRow>): Child =>
    list.total > 0 &&
    section(
      id,
      `${title} (${figure(list.total)})`,
      alarmList(list.rows, now, { device: 'named', rule: true, canWrite }),
      leftOut(list),
    );
  const hasLongNames = loud.rows.filter(({ target }) => target.length > SHORT_NAME).length > loud.rows.length / 5;
  const isLong =
    loud.rows.length + acknowledged.rows.length + silenced.rows.length + behind.rows.length > LINES_IN_ONE_COLUMN;
  return [
    leftOut(loud, 'They are the worst and the newest. A filter finds the others.'),
    loud.total === 0 && verdict(view, summary),
    h(
      `div.board${isLong ? '.long' : ''}${hasLongNames ? '.long-names' : ''}`,
      {},
      h('div', { id: 'alarms' }, groups(loud.rows, now, canWrite)),
      apart('acknowledged', 'Acknowledged', acknowledged),
      apart('behind', 'Behind a parent that is down', behind),
      apart('silenced', 'Silenced', silenced),
    ),
  ];
}

export function devicesPage({ devices, unknownNotifications: unknown }: DevicesView): Child {
  if (devices.total === 0) return isFiltered() ? noMatch('device') : h('p.verdict', {}, 'There are no targets.');
  const tiles = devices.rows.map(({ name, status, alarms, worst }) =>
    h(
      `a.tile.${worst ?? status}${name.length > 2 * SHORT_NAME ? '.long-name' : ''}`,
      { href: linkTo({ device: name }), 'data-key': name },
      h('b', {}, name),
      h(
        'span',
        {},
        worst
          ? [badge(worst), alarms > 1 && ` ${counted(alarms, 'alarm')}`]
          : status === 'unknown'
            ? 'not sampled'
            : status,
      ),
    ),
  );
  return [
    leftOut(devices),
    h('div.tiles', {}, tiles),
    unknown > 0 && note(`${counted(unknown, 'notification')} came from unknown addresses. The log names some.`),
  ];
}

export function historyPage({ ended, hours }: HistoryView, { now }: Summary): Child {
  const span = hours > 48 && hours % 24 === 0 ? counted(hours / 24, 'day') : counted(hours, 'hour');
  return section(
    'history',
    `${ended.total > 0 ? counted(ended.total, 'alarm') : 'No alarm'} ended in the last ${span}`,
    leftOut(ended, 'They are the latest. A filter finds the others.'),
    ended.total === 0 && isFiltered() && noMatch('alarm'),
    alarmList(ended.rows, now, { device: 'named', rule: true }),
  );
}

function table(id: string, title: string, heads: readonly string[], listing: Listing): HTMLElement {
  const head = h(
    'tr',
    {},
    heads.map((text) => h('th', { scope: 'col' }, text)),
  );
  const rows = listing.rows.map(({ cells, bad }) =>
    h(
      bad ? 'tr.bad' : 'tr',
      {},
      cells.map((text) => h('td', {}, text)),
    ),
  );
  const whole = h('div.wide', { tabindex: '0' }, h('table', {}, h('thead', {}, head), h('tbody', {}, rows)));
  return section(id, title, rows.length > 0 ? whole : note('None.'), leftOut(listing));
}

export const rulesPage = ({ receivers, silences }: RulesView, { listings }: Report): Child => [
  table(
    'rules',
    'Rules, probes and schedules',
    ['Kind', 'Name', 'What', 'Last value', 'Next run', 'Problem'],
    listings.rules,
  ),
  table('receivers', 'Receivers', ['Kind', 'Name', 'State', 'Waiting', 'Dropped', 'Last error'], receivers),
  table('silences', 'Silences', ['Tag', 'Rule', 'Label', 'Recurs', 'Comment', 'Ends'], silences),
  table('down', 'Targets that cannot be read', ['Target', 'Why', 'For'], listings.down),
  table(
    'notifications',
    'Latest notifications',
    ['When', 'Notification', 'What happened', 'Objects'],
    listings.notifications,
  ),
];
