import type { Engine } from './engine.js';
import { Filters } from './notification/filters.js';
import { Notifier } from './notification/notifier.js';
import { Outbox, type Sender } from './notification/outbox.js';
import { Gateway } from './sampling/gateway.js';
import { Sampler } from './sampling/sampler.js';
import { type TargetSettings, Targets } from './target/targets.js';

/** How the DISMAN MIBs reach devices and receivers. */
export interface Services {
  readonly targets: Targets;
  readonly gateway: Gateway;
  readonly sampler: Sampler;
  readonly outbox: Outbox;
  readonly filters: Filters;
  readonly notifier: Notifier;
}

export function createServices(engine: Engine, sender: Sender, settings: () => TargetSettings): Services {
  const targets = new Targets(engine, settings);
  const filters = new Filters(engine);
  const gateway = new Gateway(engine, targets);
  const outbox = new Outbox(engine, targets, sender);
  return {
    targets,
    gateway,
    outbox,
    sampler: new Sampler(engine, gateway),
    notifier: new Notifier(engine, targets, filters, outbox),
    filters,
  };
}
