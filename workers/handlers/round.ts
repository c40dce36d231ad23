import { judge } from '../../src/round/judge.js';
import type { DeviceReader } from '../../src/snmp/device-reader.js';
import type { Handler } from './handler.js';

export function roundHandler(reader: DeviceReader): Handler<'round'> {
  return async ({ peer, contextName, plan, memory, terms, finishBy }, notAfter) => {
    const toAgentClock = finishBy - notAfter;
    const beganAt = performance.now() + toAgentClock;
    const { readings, sysUpTime } = await reader.read(peer, contextName, plan.queries, plan.withSysUpTime, notAfter);
    return judge(plan, memory, { readings, sysUpTime, beganAt, endedAt: performance.now() + toAgentClock }, terms);
  };
}
