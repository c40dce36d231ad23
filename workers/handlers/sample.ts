import type { SnmpClient } from '../../src/snmp/client.js';
import { ExpiringCache } from '../../src/snmp/expiring-cache.js';
import { Habits } from '../../src/snmp/habits.js';
import { failedSample } from '../../src/snmp/sample.js';
import { SampleRun } from '../../src/snmp/sample-run.js';
import type { Handler } from './handler.js';

/** Habits outlast this many times the time for a sample, which follows the period. */
const KEEP_FOR_SAMPLES = 3;
/** What it cost a failed request to learn is kept longer. */
const KEEP_LESSONS_MS = 30 * 86_400_000;

export function sampleHandler(client: SnmpClient): Handler<'sample'> {
  const known = new ExpiringCache<Habits>();
  return async ({ peer, contextName, queries, withSysUpTime }, notAfter) => {
    // Each context may be served by an agent of its own.
    const key = contextName === '' ? peer.name : `${peer.name}\0${contextName}`;
    const habits = known.get(key) ?? new Habits();
    const usualMs = KEEP_FOR_SAMPLES * (notAfter - performance.now());
    const keep = (): void => known.keep(key, habits, habits.isWary ? KEEP_LESSONS_MS : usualMs);
    keep();
    for (let attempt = 0; attempt < 2; attempt++) {
      const run = new SampleRun(client, peer, { contextName, notAfter }, habits, withSysUpTime);
      const sample = await run.run(queries);
      keep();
      if (!run.rebooted) return sample;
    }
    return failedSample(queries, { reason: 'genErr', detail: 'sysUpTime keeps falling back' });
  };
}
