import type { Query, Reading } from '../snmp/sample.js';
import { judge, type TimedSample } from './judge.js';
import type { Judgement, Plan, Terms } from './plan.js';
import type { Memory } from './sheet.js';

/** A fallback may have a fallback of its own. */
const MAX_READS = 4;

/** Samples and judges. Where the judgement wants spare objects, they are read too, and the round is judged again. */
export async function runRound(
  plan: Plan,
  memory: readonly (Memory | undefined)[],
  terms: Terms,
  read: (queries: readonly Query[]) => Promise<TimedSample>,
): Promise<Judgement> {
  let sample = await read(plan.queries);
  for (let reads = 1; ; reads++) {
    const judgement = judge(plan, memory, sample, terms);
    const { wants } = judgement;
    if (!wants || reads === MAX_READS) return judgement;
    const more = await read(wants.map((query) => plan.spares[query - plan.queries.length] as Query));
    const readings = [...sample.readings];
    for (const [at, query] of wants.entries()) readings[query] = more.readings[at] as Reading;
    // A reboot between the two reads then shows.
    sample = { ...sample, readings, sysUpTime: more.sysUpTime ?? sample.sysUpTime, endedAt: more.endedAt };
  }
}
