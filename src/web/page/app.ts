// The status page's script: it shows the view that the URL names, and keeps it fresh.

import type { Chart, Report } from '../report.js';
import type {
  AlarmsView,
  AlarmView,
  Counts,
  DevicesView,
  DeviceView,
  HistoryView,
  Reply,
  RulesView,
  Summary,
} from '../views.js';
import { listenToButtons } from './buttons.js';
import { showCharts } from './charts.js';
import { alarmPage, devicePage, onCallSection, othersOf } from './details.js';
import { type Child, find, h, show } from './dom.js';
import { showCounts, showPlace, showSummary } from './head.js';
import { alarmsPage, devicesPage, historyPage, rulesPage } from './lists.js';
import { currentView, listLink, parameter, type View } from './place.js';
import { Refusal, request } from './request.js';
import { clockTime } from './words.js';

const REFRESH_MS = 2000;
/** A tab that is not seen needs only the count in its title. */
const HIDDEN_REFRESH_MS = 60_000;
const TYPING_MS = 150;

interface Content {
  readonly main: Child;
  readonly counts?: Counts;
  readonly charts?: readonly Chart[];
  readonly below?: Child;
}

const PAGES: Record<View, (view: never, summary: Summary, canWrite: boolean) => Content | Promise<Content>> = {
  alarms: (view: AlarmsView, summary, canWrite) => ({ main: alarmsPage(view, summary, canWrite), counts: view.counts }),
  devices: (view: DevicesView) => ({ main: devicesPage(view), counts: view.counts }),
  history: (view: HistoryView, summary) => ({ main: historyPage(view, summary), counts: view.counts }),
  device: (view: DeviceView, summary, canWrite) => ({ main: devicePage(view, summary, canWrite) }),
  alarm: (view: AlarmView, summary, canWrite) => ({
    main: [alarmPage(view, summary), onCallSection(view.alarm, summary.now, canWrite)],
    charts: view.chart ? [view.chart] : [],
    below: othersOf(view, summary),
  }),
  async rules(view: RulesView) {
    const report = await request<Report>(`api/status?filter=${encodeURIComponent(parameter('q'))}`);
    return { main: rulesPage(view, report), charts: report.charts };
  },
};

const unknown = (view: View): Content => ({
  main: h(
    'p.verdict',
    {},
    view === 'alarm' ? 'No such alarm stands, and the history has none.' : 'There is no such device.',
  ),
});

let timer = 0;
let latest = 0;
let shownAt: number | undefined;

async function refresh(): Promise<void> {
  const mine = ++latest;
  const name = currentView();
  let trouble = '';
  clearTimeout(timer);
  try {
    const { view, summary, canWrite } = await request<Reply<never>>(`api/${name}${location.search}`);
    const { main, counts, charts = [], below } = view ? await PAGES[name](view, summary, canWrite) : unknown(name);
    if (mine !== latest) return;
    showSummary(summary);
    showCounts(counts);
    show(find('#view'), main);
    show(find('#below'), below);
    find('#charts').classList.toggle('single', name === 'alarm');
    showCharts(find('#charts'), charts);
    shownAt = Date.now();
  } catch (error) {
    if (mine !== latest) return;
    const stale = shownAt ? ` What is shown is from ${clockTime(shownAt, Date.now())}, and out of date.` : '';
    trouble = (error instanceof Refusal ? error.message : 'dismand does not answer.') + stale;
    document.title = '(?) dismand';
  }
  show(find('#trouble'), trouble);
  document.body.classList.toggle('stale', trouble !== '');
  timer = setTimeout(refresh, document.hidden ? HIDDEN_REFRESH_MS : REFRESH_MS);
}

function arrive(afterMs = 0): void {
  showPlace();
  latest++;
  clearTimeout(timer);
  timer = setTimeout(refresh, afterMs);
}

document.addEventListener('click', (event) => {
  const link = (event.target as Element).closest('a');
  if (!link || link.hash || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
  event.preventDefault();
  if (link.href !== location.href) history.pushState(null, '', link.href);
  if (link.closest('main')) find('#view').focus({ preventScroll: true });
  scrollTo(0, 0);
  arrive();
});

find('#filters').addEventListener('input', ({ target }) => {
  const { name, value } = target as HTMLInputElement;
  // A text that is being typed is one step for Back.
  const isTyping = name === 'q';
  history[isTyping && history.state === 'typing' ? 'replaceState' : 'pushState'](
    isTyping ? 'typing' : null,
    '',
    listLink({ [name]: value }),
  );
  arrive(isTyping ? TYPING_MS : 0);
});

document.addEventListener('keydown', (event) => {
  const search = find('[name=q]');
  if (event.key !== '/' || event.ctrlKey || event.metaKey || search.hidden || event.target === search) return;
  if (find<HTMLDialogElement>('#action').open) return;
  event.preventDefault();
  search.focus();
});

listenToButtons(arrive);
addEventListener('popstate', () => arrive());
document.addEventListener('visibilitychange', () => document.hidden || arrive());
arrive();
