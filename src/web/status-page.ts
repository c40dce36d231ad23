import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { extname, join } from 'node:path';
import type { FastifyInstance } from 'fastify';
import type { Running } from '../mibs/mibs.js';
import { PACKAGE_ROOT } from '../package.js';
import type { Names } from '../smi/names.js';
import { reportOf } from './status.js';
import { Trends } from './trends.js';

const TYPES: Record<string, string> = { '.html': 'text/html', '.css': 'text/css', '.js': 'text/javascript' };
const { resolve } = createRequire(import.meta.url);

const FILES = {
  '/': join(PACKAGE_ROOT, 'public/index.html'),
  '/style.css': join(PACKAGE_ROOT, 'public/style.css'),
  '/app.js': join(PACKAGE_ROOT, 'dist/src/web/page/app.js'),
  '/charts.js': join(PACKAGE_ROOT, 'dist/src/web/page/charts.js'),
  '/uplot.js': resolve('uplot/dist/uPlot.iife.min.js'),
  '/uplot.css': resolve('uplot/dist/uPlot.min.css'),
};

export class StatusPage {
  #watched: { readonly running: Running; readonly trends: Trends } | undefined;

  constructor(private readonly names: () => Names) {}

  get running(): Running | undefined {
    return this.#watched?.running;
  }

  /** Nothing while the agent stands by. */
  watch(running: Running | undefined): void {
    this.#watched = running && { running, trends: new Trends(running) };
  }

  addRoutes(app: FastifyInstance): void {
    for (const [route, path] of Object.entries(FILES)) {
      const content = readFileSync(path);
      app.get(route, async (_request, reply) => reply.type(`${TYPES[extname(path)]}; charset=utf-8`).send(content));
    }
    app.get<{ Querystring: { filter?: unknown } }>('/api/status', async ({ query }, reply) => {
      if (!this.#watched) return reply.code(503).send('This agent is standing by.');
      return reportOf(
        this.#watched.running,
        this.#watched.trends,
        this.names(),
        String(query.filter ?? '')
          .trim()
          .toLowerCase(),
      );
    });
  }
}
