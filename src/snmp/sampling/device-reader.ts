import { ExpiringCache } from '../../base/expiring-cache.js';
import type { SnmpClient } from '../client.js';
import type { Failure } from '../errors.js';
import type { Peer } from '../peer.js';
import type { Octets } from '../value.js';
import { LearntLimits } from './learnt-limits.js';
import { failedSample, type Query, type Sample } from './sample.js';
import { SampleRun } from './sample-run.js';

/** Learnt limits outlast this many times the time for a sample, which follows the period. */
const KEEP_FOR_SAMPLES = 3;
/** What it cost a failed request to learn is kept longer. */
const KEEP_LESSONS_MS = 30 * 86_400_000;
/** A sample during which the device restarted is taken once more. */
const ATTEMPTS = 2;

const KEEPS_REBOOTING: Failure = { reason: 'genErr', detail: 'sysUpTime keeps falling back' };

/** Takes samples, and remembers from one to the next how each device is best asked. */
export class DeviceReader {
  readonly #known = new ExpiringCache<LearntLimits>();

  constructor(private readonly client: SnmpClient) {}

  /** Nothing is sent or waited for after `notAfter`, a time of `performance.now()`. Trouble comes back in the readings. */
  async read(
    peer: Peer,
    contextName: Octets,
    queries: readonly Query[],
    withSysUpTime: boolean,
    notAfter: number,
  ): Promise<Sample> {
    // Each context may be served by an agent of its own.
    const key = contextName === '' ? peer.name : `${peer.name}\0${contextName}`;
    const learnt = this.#known.get(key) ?? new LearntLimits();
    const usualMs = KEEP_FOR_SAMPLES * (notAfter - performance.now());
    this.#keep(key, learnt, usualMs);
    for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
      const run = new SampleRun(this.client, peer, { contextName, notAfter }, learnt, withSysUpTime);
      const sample = await run.run(queries);
      this.#keep(key, learnt, usualMs);
      if (!run.rebooted) return sample;
    }
    return failedSample(queries, KEEPS_REBOOTING);
  }

  #keep(key: string, learnt: LearntLimits, usualMs: number): void {
    this.#known.keep(key, learnt, learnt.isWary ? KEEP_LESSONS_MS : usualMs);
  }
}
