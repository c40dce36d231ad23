// What is above every view: the tabs, the counts, the filters, and dismand's own trouble.
import type { Counts, Severity, Summary } from '../views.js';
import { find, h, show } from './dom.js';
import { badge } from './parts.js';
import { currentView, listLink, parameter } from './place.js';
import { counted, figure } from './words.js';

const TABS = { alarms: 'Alarms', devices: 'Devices', history: 'History', rules: 'Rules and receivers' };

const controls = (): (HTMLInputElement | HTMLSelectElement)[] => [
  ...document.querySelectorAll<HTMLInputElement | HTMLSelectElement>('#filters [name]'),
];

/** A pasted link may hold a value that is not on offer. */
function choose(control: HTMLInputElement | HTMLSelectElement): void {
  const value = parameter(control.name);
  if (control instanceof HTMLSelectElement && ![...control.options].some((option) => option.value === value))
    control.add(new Option(value, value));
  if (control.value !== value) control.value = value;
}

/** All that follows from the URL alone. */
export function showPlace(): void {
  const view = currentView();
  const tabs = Object.entries(TABS).map(([name, title]) =>
    h('a', { href: listLink({ view: name === 'alarms' ? '' : name }), 'aria-current': name === view && 'page' }, title),
  );
  show(find('nav'), tabs);
  for (const control of controls()) {
    control.hidden = !control.dataset.views?.split(' ').includes(view);
    choose(control);
  }
  find('#filters').hidden = controls().every(({ hidden }) => hidden);
}

export function showCounts(counts: Counts | undefined): void {
  const chosen = parameter('severity').split(',').filter(Boolean);
  const links = Object.entries(counts ?? {}).map(([severity, count]) => {
    const isChosen = chosen.includes(severity);
    const next = isChosen ? chosen.filter((one) => one !== severity) : [...chosen, severity];
    return h(
      `a.count.${count > 0 ? severity : 'none'}`,
      { href: listLink({ severity: next.join(',') }), 'aria-current': isChosen && 'true', 'data-key': severity },
      h('b', {}, figure(count)),
      ' ',
      badge(severity as Severity),
    );
  });
  show(find('#counts'), links);
}

export function showSummary({ alarms, devices, troubles, tags, sites }: Summary): void {
  document.title = alarms > 0 ? `(${figure(alarms)}) dismand` : 'dismand';
  const unknown = devices.all - devices.up - devices.down;
  show(
    find('#fleet'),
    `${counted(devices.all, 'device')}: ${figure(devices.up)} up`,
    devices.down > 0 && [', ', h('b.down', {}, `${figure(devices.down)} down`)],
    unknown > 0 && `, ${figure(unknown)} not sampled`,
  );
  const more = troubles.total - troubles.rows.length;
  const lines = [...troubles.rows, ...(more > 0 ? [`And ${figure(more)} more.`] : [])];
  show(
    find('#troubles'),
    lines.map((text) => h('a', { href: '?view=rules' }, text)),
  );
  for (const [name, values] of Object.entries({ tag: tags, site: sites })) {
    const select = find<HTMLSelectElement>(`[name=${name}]`);
    const offered = [...new Set(['', ...values, parameter(name)])];
    show(
      select,
      offered.map((value) => h('option', { value, 'data-key': value }, value || `All ${name}s`)),
    );
    choose(select);
  }
}
