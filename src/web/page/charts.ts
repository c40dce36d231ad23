import type Plot from 'uplot';
import type { Chart, Line } from '../report.js';

declare const uPlot: typeof Plot;

const HEIGHT = 150;
const GRID = { stroke: '#8883', width: 1 };
const AXIS = { stroke: '#888', grid: GRID, ticks: GRID };
const VALUE_COLOURS = ['#2f7ed8', '#8ab4e0'];

const plots = new Map<string, { readonly figure: HTMLElement; readonly plot: Plot }>();

function seriesOf({ label, kind }: Line, at: number): Plot.Series {
  if (kind === 'value') return { label, stroke: VALUE_COLOURS[at], width: 2 };
  if (kind === 'limit')
    return { label, stroke: label === 'falling' ? '#2a9d5c' : '#d64545', dash: [6, 4], points: { show: false } };
  return {
    label,
    scale: 'loss',
    stroke: '#d64545',
    fill: '#d64545',
    paths: uPlot.paths.bars?.({ size: [0.6, 6] }),
    points: { show: false },
  };
}

function create(parent: HTMLElement, { title, lines }: Chart): { figure: HTMLElement; plot: Plot } {
  const figure = parent.appendChild(document.createElement('figure'));
  figure.appendChild(document.createElement('figcaption')).textContent = title;
  const options: Plot.Options = {
    width: figure.clientWidth,
    height: HEIGHT,
    series: [{}, ...lines.map(seriesOf)],
    scales: { loss: { range: [0, 1] } },
    axes: [
      {
        ...AXIS,
        space: 90,
        size: 30,
        values: (_plot, times) => times.map((time) => new Date(time * 1000).toLocaleTimeString('en-GB')),
      },
      { ...AXIS, size: 64 },
    ],
    legend: { live: false },
    cursor: { show: false },
  };
  return { figure, plot: new uPlot(options, [], figure) };
}

export function showCharts(parent: HTMLElement, charts: readonly Chart[]): void {
  const wanted = new Map(
    charts.map((chart) => [JSON.stringify([chart.id, chart.title, chart.lines.map(({ label }) => label)]), chart]),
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
    plot.setSize({ width: figure.clientWidth, height: HEIGHT });
    plot.setData([[...chart.times], ...chart.lines.map(({ values }) => [...values])]);
  }
}
