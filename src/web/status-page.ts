import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { extname, join } from 'node:path';
import type { FastifyInstance } from 'fastify';
import type { Running } from '../mibs/mibs.js';
import { PACKAGE_ROOT } from '../package.js';
import type { Names } from '../smi/names.js';
import { addActions } from './actions.js';
import { alarmsView, historyView } from './alarm-rows.js';
import { alarmView } from './alarm-view.js';
import { devicesView } from './device-tiles.js';
import { deviceView } from './device-view.js';
import type { Query } from './filter.js';
import { Lookout } from './lookout.js';
import { reportOf } from './status.js';
import { rulesView, summaryOf } from './summary.js';
import { Refusal } from './tokens.js';

const TYPES: Record<string, string> = { '.html': 'text/html', '.css': 'text/css', '.js': 'text/javascript' };
const SCRIPTS = join(PACKAGE_ROOT, 'dist/src/web/page');
const { resolve } = createRequire(import.meta.url);

const files = (): [route: string, path: string][] => [
  ['/', join(PACKAGE_ROOT, 'public/index.html')],
  ['/style.css', join(PACKAGE_ROOT, 'public/style.css')],
  ['/buttons.css', join(PACKAGE_ROOT, 'public/buttons.css')],
  ['/uplot.js', resolve('uplot/dist/uPlot.iife.min.js')],
  ['/uplot.css', resolve('uplot/dist/uPlot.min.css')],
  ...readdirSync(SCRIPTS)
    .filter((name) => name.endsWith('.js'))
    .map((name): [string, string] => [`/${name}`, join(SCRIPTS, name)]),
];

/** Each gives nothing for an alarm or a device that is not known. */
const VIEWS: Record<string, (lookout: Lookout, query: Query) => unknown> = {
  alarms: alarmsView,
  alarm: alarmView,
  devices: devicesView,
  device: deviceView,
  history: historyView,
  rules: rulesView,
};

export class StatusPage {
  #lookout: Lookout | undefined;

  constructor(
    private readonly names: () => Names,
    private readonly canWrite: () => boolean,
  ) {}

  get running(): Running | undefined {
    return this.#lookout?.running;
  }

  /** Nothing while the agent stands by. */
  watch(running: Running | undefined): void {
    this.#lookout = running && new Lookout(running);
  }

  #serving(): Lookout {
    if (!this.#lookout) throw new Refusal(503, 'This agent is standing by.');
    return this.#lookout;
  }

  addRoutes(app: FastifyInstance): void {
    for (const [route, path] of files()) {
      const content = readFileSync(path);
      app.get(route, async (_request, reply) => reply.type(`${TYPES[extname(path)]}; charset=utf-8`).send(content));
    }
    app.get<{ Querystring: Query }>('/api/status', async ({ query }) => {
      const { running, trends } = this.#serving();
      const filter = String(query.filter ?? '');
      return reportOf(running, trends, this.names(), filter.trim().toLowerCase());
    });
    for (const [name, viewOf] of Object.entries(VIEWS))
      app.get<{ Querystring: Query }>(`/api/${name}`, async ({ query }) => {
        const lookout = this.#serving();
        return { view: (await viewOf(lookout, query)) ?? null, summary: summaryOf(lookout), canWrite: this.canWrite() };
      });
    addActions(app, () => this.#serving().running);
  }
}
