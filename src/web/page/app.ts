// The status page's script. All that comes from the daemon goes into the page through textContent.
import type { Listing, Report } from '../report.js';
import { showCharts } from './charts.js';

const REFRESH_MS = 2000;

const find = <E extends HTMLElement>(selector: string): E => document.querySelector(selector) as E;
const filter = find<HTMLInputElement>('#filter');

function showListing(id: string, { total, rows }: Listing): void {
  const body = find<HTMLTableSectionElement>(`#${id} tbody`);
  while (body.rows.length > rows.length) body.deleteRow(-1);
  for (const [at, { cells, bad }] of rows.entries()) {
    const row = body.rows[at] ?? body.insertRow();
    row.classList.toggle('bad', bad);
    for (const [column, text] of cells.entries()) {
      const cell = row.cells[column] ?? row.insertCell();
      // Left alone where it is the same, so that a selection survives.
      if (cell.textContent !== text) cell.textContent = text;
    }
  }
  find(`#${id} table`).hidden = total === 0;
  find(`#${id} .note`).textContent =
    total === 0 ? 'None.' : total > rows.length ? `${rows.length} of ${total}; use the filter to find others.` : '';
}

function show({ counts, listings, charts }: Report): void {
  for (const [id, count] of Object.entries(counts)) {
    find(`#count-${id} b`).textContent = String(count);
    find(`#count-${id}`).classList.toggle('bad', count > 0);
  }
  for (const [id, listing] of Object.entries(listings)) showListing(id, listing);
  showCharts(find('#charts'), charts);
  document.title = counts.alarms + counts.down > 0 ? `(${counts.alarms + counts.down}) dismand` : 'dismand';
}

let timer = 0;
let latest = 0;

async function refresh(): Promise<void> {
  const mine = ++latest;
  let trouble = '';
  clearTimeout(timer);
  try {
    const response = await fetch(`api/status?filter=${encodeURIComponent(filter.value)}`, {
      signal: AbortSignal.timeout(10_000),
    });
    const answer: Report | string = await (response.ok ? response.json() : response.text());
    if (typeof answer === 'string') trouble = answer;
    else if (mine === latest) show(answer);
  } catch {
    trouble = 'dismand does not answer. What is shown is out of date.';
  }
  if (mine !== latest) return;
  find('#trouble').textContent = trouble;
  document.body.classList.toggle('stale', trouble !== '');
  timer = setTimeout(refresh, REFRESH_MS);
}

filter.addEventListener('input', () => {
  clearTimeout(timer);
  timer = setTimeout(refresh, 150);
});
void refresh();
