import { runRound } from '../../src/round/run.js';
import type { DeviceReader } from '../../src/snmp/device-reader.js';
import type { Handler } from './handler.js';

export function roundHandler(reader: DeviceReader): Handler<'round'> {
  return ({ peer, contextName, plan, memory, terms, finishBy }, notAfter) => {
    const clockShift = finishBy - notAfter;
    return runRound(plan, memory, terms, async (queries) => {
      const beganAt = performance.now() + clockShift;
      const { readings, sysUpTime } = await reader.read(peer, contextName, queries, plan.withSysUpTime, notAfter);
      return { readings, sysUpTime, beganAt, endedAt: performance.now() + clockShift, clockShift };
    });
  };
}
