import type { Engine } from './engine.js';
import { Filters } from './notification/filters.js';
import { Notifier } from './notification/notifier.js';
import { Outbox, type Sender } from './notification/outbox.js';
import { Gateway } from './sampling/gateway.js';
import { Health } from './sampling/health.js';
import { Sampler } from './sampling/sampler.js';
import { type TargetSettings, Targets } from './target/targets.js';

/** How the DISMAN MIBs reach devices and receivers. */
export interface Services {
  readonly targets: Targets;
  readonly health: Health;
  readonly gateway: Gateway;
  readonly sampler: Sampler;
  readonly outbox: Outbox;
  readonly filters: Filters;
  readonly notifier: Notifier;
}

export function createServices(engine: Engine, sender: Sender, settings: () => TargetSettings): Services {
  const targets = new Targets(engine, settings);
  const filters = new Filters(engine);
  const health = new Health(engine, targets);
  const gateway = new Gateway(engine, targets, health);
  const outbox = new Outbox(engine, targets, sender);
  return {
    targets,
    gateway,
    outbox,
    health,
    sampler: new Sampler(engine, gateway, targets),
    notifier: new Notifier(engine, targets, filters, outbox),
    filters,
  };
}
