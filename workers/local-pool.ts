import { SnmpClient } from '../src/snmp/client.js';
import { messageOf } from '../src/snmp/errors.js';
import { DeviceReader } from '../src/snmp/sampling/device-reader.js';
import { Resolver } from '../src/snmp/transport/resolver.js';
import {
  type Deadline,
  type Dropped,
  FULL,
  type JobKind,
  LATE,
  MAX_PENDING_TASKS,
  type Pool,
  type Result,
  type Task,
} from './contract.js';
import { getHandler } from './handlers/get.js';
import type { Handlers } from './handlers/handler.js';
import { Probes } from './handlers/probes.js';
import { roundHandler } from './handlers/round.js';
import { setHandler } from './handlers/set.js';

/** Lets a handler that stops at its deadline give its own, better, account first. */
const GRACE_MS = 250;

/** Runs each task at once, in this process. */
export class LocalPool implements Pool {
  pending = 0;
  readonly #resolver = new Resolver();
  readonly #client = new SnmpClient(this.#resolver);
  readonly #reader = new DeviceReader(this.#client);
  readonly #probes = new Probes();
  readonly #handlers: Handlers = {
    round: roundHandler(this.#reader, this.#client.admission),
    get: getHandler(this.#reader),
    set: setHandler(this.#client),
    probe: this.#probes.probe,
    traceroute: this.#probes.traceroute,
    lookup: ({ query, reverse }) => this.#resolver.resolve(query, reverse),
  };

  run<K extends JobKind>(
    kind: K,
    task: Task<K>,
    { startWithinMs, finishWithinMs }: Deadline,
  ): Promise<Result<K> | Dropped> {
    if (startWithinMs <= 0) return Promise.resolve(LATE);
    if (this.pending >= MAX_PENDING_TASKS) return Promise.resolve(FULL);
    this.pending++;
    return new Promise((resolve) => {
      let settled = false;
      const settle = (outcome: Result<K> | Dropped): void => {
        if (settled) return;
        settled = true;
        this.pending--;
        clearTimeout(timer);
        resolve(outcome);
      };
      const timer = setTimeout(settle, finishWithinMs + GRACE_MS, LATE).unref();
      this.#handlers[kind](task, performance.now() + finishWithinMs).then(settle, (error: unknown) =>
        settle({ dropped: { reason: 'localResourceLack', detail: `a fault in dismand: ${messageOf(error)}` } }),
      );
    });
  }

  close(): Promise<void> {
    this.#probes.close();
    return this.#client.close();
  }
}
