import type { Query, Reading } from '../snmp/sampling/sample.js';
import { failedReading } from '../snmp/sampling/sample.js';
import { judge, type TimedSample } from './judge.js';
import type { Judgement, Plan, RoundOptions } from './plan.js';
import type { Memory } from './sheet.js';

/** A fallback may have a fallback of its own, and names and words come after those. */
const MAX_READS = 12;

/**
 * Samples and judges. Where the judgement wants spare objects, they are read too, and the round is judged again.
 * The `likely` ones, which the round before wanted, are read at once.
 */
export async function runRound(
  plan: Plan,
  memory: readonly (Memory | undefined)[],
  terms: RoundOptions,
  read: (queries: readonly Query[]) => Promise<TimedSample>,
  likely: readonly number[] = [],
): Promise<Judgement> {
  const { queries, spares } = plan;
  const spareAt = (query: number): Query => spares[query - queries.length] as Query;
  let sample = await read(likely.length === 0 ? queries : [...queries, ...likely.map(spareAt)]);
  if (likely.length > 0) {
    const { readings } = sample;
    sample = joined(sample, readings.slice(0, queries.length), likely, {
      ...sample,
      readings: readings.slice(queries.length),
    });
  }
  for (let reads = 1; ; reads++) {
    const judgement = judge(plan, memory, sample, terms);
    const { readings } = sample;
    const missing = judgement.wants?.filter((query) => !readings[query]);
    if (!missing?.length) return judgement;
    const { health } = judgement;
    const more = reads < MAX_READS && typeof health !== 'object' ? await read(missing.map(spareAt)) : undefined;
    // What is read after a reboot does not belong with the rest. The next round shows that reboot.
    const hasRebooted = (more?.sysUpTime ?? Number.NaN) < (sample.sysUpTime ?? Number.NaN);
    const unread = {
      ...sample,
      readings: missing.map(() => failedReading(typeof health === 'object' ? health : undefined)),
    };
    sample = joined(sample, [...readings], missing, more && !hasRebooted ? more : unread);
  }
}

function joined(
  sample: TimedSample,
  readings: Reading[],
  positions: readonly number[],
  more: TimedSample,
): TimedSample {
  for (const [at, query] of positions.entries()) readings[query] = more.readings[at] as Reading;
  const sysUpTime = more.sysUpTime ?? sample.sysUpTime;
  return { readings, sysUpTime, beganAt: sample.beganAt, endedAt: more.endedAt, clockShift: sample.clockShift };
}
