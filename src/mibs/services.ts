import type { Engine } from '../agent/engine.js';
import { Filters } from '../delivery/filters.js';
import { Notifier } from '../delivery/notifier.js';
import { Outbox, type Sender } from '../delivery/outbox.js';
import { Gateway } from '../fleet/gateway.js';
import { Health } from '../fleet/health.js';
import { Rounds } from '../fleet/rounds.js';
import { Sampler } from '../fleet/sampler.js';
import { type TargetSettings, Targets } from '../fleet/targets/targets.js';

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
  const gateway = new Gateway(engine, targets);
  const outbox = new Outbox(engine, targets, sender);
  return {
    targets,
    gateway,
    outbox,
    health,
    sampler: new Sampler(engine, new Rounds(engine, gateway, health), targets),
    notifier: new Notifier(engine, targets, filters, outbox),
    filters,
  };
}
