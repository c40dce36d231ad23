import { ExpiringCache } from '../../src/base/expiring-cache.js';
import type { Want } from '../../src/round/plan.js';
import { runRound } from '../../src/round/run.js';
import type { Admission } from '../../src/snmp/sampling/admission.js';
import { Allowance } from '../../src/snmp/sampling/allowance.js';
import type { DeviceReader } from '../../src/snmp/sampling/device-reader.js';
import type { Handler } from './handler.js';

const KEEP_WANTS_MS = 3 * 3_600_000;

export function roundHandler(reader: DeviceReader, admission: Admission): Handler<'round'> {
  /** The spares that each device's last round of a plan needed. It will most likely need them again. */
  const wanted = new ExpiringCache<readonly Want[]>();
  return async ({ peer, contextName, plan, memory, terms, finishBy, patienceMs }, notAfter) => {
    const allowance = new Allowance(notAfter, patienceMs);
    const turn = admission.enter();
    if (turn) await turn;
    const clockShift = finishBy - notAfter;
    const key = plan.spares.length > 0 ? `${plan.hash} ${peer.name} ${contextName}` : undefined;
    const likely = key === undefined ? undefined : wanted.get(key);
    let heardAt: number | undefined;
    const judgement = await runRound(
      plan,
      memory,
      terms,
      async (queries) => {
        const beganAt = performance.now() + clockShift;
        const sample = await reader.read(peer, contextName, queries, plan.withSysUpTime, allowance);
        const { readings, sysUpTime } = sample;
        if (sample.heardAt !== undefined) heardAt = sample.heardAt + clockShift;
        return { readings, sysUpTime, beganAt, endedAt: performance.now() + clockShift, clockShift };
      },
      likely,
    );
    if (key !== undefined && (judgement.regulars || likely?.length))
      wanted.keep(key, judgement.regulars ?? [], KEEP_WANTS_MS);
    return Object.assign(judgement, { heardAt });
  };
}
