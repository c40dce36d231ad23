import type Plot from 'uplot';
import type { Chart, Line } from '../report.js';
import { clockTime } from './words.js';

declare const uPlot: typeof Plot;

const heightIn = (parent: HTMLElement): number => (parent.classList.contains('single') ? 280 : 150);
const GRID = { stroke: '#8883', width: 1 };
const AXIS = { stroke: '#888', grid: GRID, ticks: GRID };
const TICK = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 4 });
const VALUE_COLOURS = ['#2f7ed8', '#8ab4e0'];

const plots = new Map<string, { readonly figure: HTMLElement; readonly plot: Plot }>();

function seriesOf({ label, kind }: Line, at: number): Plot.Series {
  if (kind === 'value') return { label, stroke: VALUE_COLOURS[at], width: 2 };
  if (kind === 'limit')
    return {
      label,
      stroke: label === 'falling' || label === 'until' ? '#2a9d5c' : '#d64545',
      dash: [6, 4],
      points: { show: false },
    };
  return {
    label,
    scale: 'loss',
    stroke: '#d64545',
    fill: '#d64545',
    paths: uPlot.paths.bars?.({ size: [0.6, 6] }),
    points: { show: false },
  };
}

function create(parent: HTMLElement, { title, lines, words }: Chart): { figure: HTMLElement; plot: Plot } {
  const figure = parent.appendChild(document.createElement('figure'));
  figure.appendChild(document.createElement('figcaption')).textContent = title;
  const options: Plot.Options = {
    width: figure.clientWidth,
    height: heightIn(parent),
    series: [
      {},
      ...lines.map(seriesOf).map((one) => (words ? { paths: uPlot.paths.stepped?.({ align: 1 }), ...one } : one)),
    ],
    scales: {
      loss: { range: [0, 1] },
      // A single point would get an axis of years.
      x: { range: (_plot, from, to) => [from, Math.max(to, from + 10)] },
      ...(words && { y: { range: (_plot, least, most) => [least - 0.5, most + 0.5] } }),
    },
    axes: [
      {
        ...AXIS,
        space: 110,
        size: 30,
        values: (_plot, times) => times.map((time) => clockTime(time * 1000, Date.now())),
      },
      {
        ...AXIS,
        size: 64,
        ...(words && { splits: () => Object.keys(words).map(Number), values: () => Object.values(words) }),
        ...(!words && { values: (_plot, ticks) => ticks.map((tick) => TICK.format(tick)) }),
      },
    ],
    legend: { live: false },
    cursor: { show: false },
  };
  return { figure, plot: new uPlot(options, [], figure) };
}

export function showCharts(parent: HTMLElement, charts: readonly Chart[]): void {
  const wanted = new Map(
    charts.map((chart) => [
      JSON.stringify([chart.id, chart.title, chart.words, chart.lines.map(({ label }) => label)]),
      chart,
    ]),
  );
  for (const [key, { figure, plot }] of plots) {
    if (wanted.has(key)) continue;
    plot.destroy();
    figure.remove();
    plots.delete(key);
  }
  for (const [key, chart] of wanted) {
    const { figure, plot } = plots.get(key) ?? create(parent, chart);
    plots.set(key, { figure, plot });
    plot.setSize({ width: figure.clientWidth, height: heightIn(parent) });
    plot.setData([[...chart.times], ...chart.lines.map(({ values }) => [...values])]);
  }
}
