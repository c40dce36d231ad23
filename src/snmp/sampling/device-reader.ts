import { ExpiringCache } from '../../base/expiring-cache.js';
import type { SnmpClient } from '../client.js';
import { type Failure, isUnanswered } from '../errors.js';
import type { Peer } from '../peer.js';
import type { Octets } from '../value.js';
import { Allowance } from './allowance.js';
import { LearntLimits } from './learnt-limits.js';
import { failedSample, type Query, type Reading, type Sample } from './sample.js';
import { SampleRun } from './sample-run.js';

/** Learnt limits outlast this many times the time for a sample, which follows the period. */
const KEEP_FOR_SAMPLES = 3;
/** What it cost a failed request to learn is kept longer. */
const KEEP_LESSONS_MS = 30 * 86_400_000;
/** A sample during which the device restarted is taken once more. */
const ATTEMPTS = 2;

const KEEPS_REBOOTING: Failure = { reason: 'genErr', detail: 'sysUpTime keeps falling back' };

/** A device that has answered meanwhile is not unreachable, whatever became of this request. */
const ofLiveDevice = (reading: Reading): Reading =>
  reading.failure && isUnanswered(reading.failure)
    ? { ...reading, failure: { ...reading.failure, isAlive: true } }
    : reading;

/** Takes samples, and remembers from one to the next how each device is best asked. */
export class DeviceReader {
  readonly #known = new ExpiringCache<LearntLimits>();

  constructor(private readonly client: SnmpClient) {}

  /** A number for `time` is a fixed end, by `performance.now()`. Trouble comes back in the readings. */
  async read(
    peer: Peer,
    contextName: Octets,
    queries: readonly Query[],
    withSysUpTime: boolean,
    time: Allowance | number,
  ): Promise<Sample> {
    // Each context may be served by an agent of its own.
    const key = contextName === '' ? peer.name : `${peer.name}\0${contextName}`;
    const learnt = this.#known.get(key) ?? new LearntLimits();
    const allowance = typeof time === 'number' ? new Allowance(time) : time;
    const beganAt = performance.now();
    const usualMs = KEEP_FOR_SAMPLES * (allowance.notAfter - beganAt);
    this.#keep(key, learnt, usualMs);
    for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
      const run = new SampleRun(this.client, peer, { contextName, allowance }, learnt, withSysUpTime);
      const sample = await run.run(queries);
      this.#keep(key, learnt, usualMs);
      if (run.rebooted) continue;
      const { heardAt } = learnt;
      if (heardAt < beganAt) return sample;
      return { readings: sample.readings.map(ofLiveDevice), sysUpTime: sample.sysUpTime, heardAt };
    }
    return { ...failedSample(queries, KEEPS_REBOOTING), heardAt: learnt.heardAt };
  }

  #keep(key: string, learnt: LearntLimits, usualMs: number): void {
    this.#known.keep(key, learnt, learnt.isWary ? KEEP_LESSONS_MS : usualMs);
  }
}
