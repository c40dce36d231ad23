import type { Deadline } from '../../../workers/contract.js';
import type { ResponseStatus } from '../../../workers/probe-contract.js';
import type { Engine } from '../../agent/engine.js';
import type { Oid } from '../../snmp/oid.js';
import type { Services } from '../services.js';
import { HistoryTable } from './history.js';

const MAX_ADVICES = 100;
const START_WITHIN_MS = 10_000;

export const probeDeadline = (timeoutMs: number): Deadline => ({
  startWithinMs: START_WITHIN_MS,
  finishWithinMs: START_WITHIN_MS + timeoutMs + 1000,
});

/** What all the tests of one MIB share. */
export class TestBed {
  active = 0;
  /** Counts the probes by their outcome. */
  readonly results = new Map<ResponseStatus, number>();
  readonly historyTable = new HistoryTable();
  readonly #advised = new Set<string>();

  constructor(
    readonly engine: Engine,
    readonly services: Services,
    /** The MIB's MaxConcurrentRequests; 0 for no limit. */
    private readonly limit: () => number,
  ) {}

  admit(): boolean {
    const limit = this.limit();
    if (limit > 0 && this.active >= limit) {
      this.advise(`tests are turned away at the limit of ${limit} concurrent requests`);
      return false;
    }
    this.active++;
    return true;
  }

  /** Logs each piece of advice once. */
  advise(advice: string): void {
    if (this.#advised.has(advice) || this.#advised.size >= MAX_ADVICES) return;
    this.#advised.add(advice);
    this.engine.log.warn(advice);
  }

  /** Takes the objects' values as they are now, and gives what sends them. */
  prepare(trapOid: Oid, objects: readonly string[], index: Oid): () => void {
    const bindings = this.engine.database.registry.instances(objects, index);
    return () => this.services.notifier.notify({ trapOid, bindings, subject: bindings[0]?.oid });
  }
}
