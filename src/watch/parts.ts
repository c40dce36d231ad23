// What a watch uses of the daemon.
import type { Engine } from '../agent/engine.js';
import type { Alarms } from '../alarms/alarms.js';
import type { Notifier } from '../delivery/snmp/notifier.js';
import type { Gateway } from '../fleet/gateway.js';
import type { Budget } from '../fleet/member.js';
import type { Sampler } from '../fleet/sampler.js';
import type { Targets } from '../fleet/targets/targets.js';
import type { Failure } from '../snmp/errors.js';

export interface WatchParts {
  readonly engine: Engine;
  readonly services: {
    readonly alarms: Alarms;
    readonly notifier: Notifier;
    readonly gateway: Gateway;
    readonly sampler: Sampler;
    readonly targets: Targets;
  };
  readonly failures: { countSamples(failure: Failure, count: number): void };
  /** `lacks` counts the instances for which there was no room. */
  readonly resources: Budget & { lacks: number };
}
