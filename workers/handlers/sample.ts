import type { SnmpClient } from '../../src/snmp/client.js';
import { Habits } from '../../src/snmp/habits.js';
import { failedSample } from '../../src/snmp/sample.js';
import { SampleRun } from '../../src/snmp/sample-run.js';
import type { Handler } from './handler.js';

const MAX_REMEMBERED_DEVICES = 200_000;

export function sampleHandler(client: SnmpClient): Handler<'sample'> {
  const known = new Map<string, Habits>();
  return async ({ peer, contextName, queries, withSysUpTime }, notAfter) => {
    if (known.size >= MAX_REMEMBERED_DEVICES) known.clear();
    const habits = known.get(peer.name) ?? new Habits();
    known.set(peer.name, habits);
    for (let attempt = 0; attempt < 2; attempt++) {
      const run = new SampleRun(client, peer, { contextName, notAfter }, habits, withSysUpTime);
      const sample = await run.run(queries);
      if (!run.rebooted) return sample;
    }
    return failedSample(queries, { reason: 'genErr', detail: 'sysUpTime keeps falling back' });
  };
}
