import { setImmediate as nextTurn } from 'node:timers/promises';
import { NO_INSTANCES } from '../snmp/sampling/instances.js';
import { merged, unaskedOf } from '../snmp/sampling/picks.js';
import type { Query, Reading } from '../snmp/sampling/sample.js';
import { failedReading, UNASKED } from '../snmp/sampling/sample.js';
import { judgeWithBreaks, type TimedSample } from './judge.js';
import type { Judgement, Plan, RoundOptions, Want } from './plan.js';
import type { Memory } from './sheet.js';

/** Descriptions pick the rows whose counters are read. Each may have fallbacks, and names and words come after those. */
const MAX_READS = 20;

/**
 * Samples and judges. Where the judgement wants spare objects, they are read too, and the round is judged again.
 * The `likely` ones, which the round before wanted, are read at once.
 */
export async function runRound(
  plan: Plan,
  memory: readonly (Memory | undefined)[],
  terms: RoundOptions,
  read: (queries: readonly Query[]) => Promise<TimedSample>,
  likely: readonly Want[] = [],
): Promise<Judgement> {
  const { queries, spares } = plan;
  const queryOf = ({ query, rows }: Want): Query => {
    const spare = spares[query - queries.length] as Query;
    return rows === undefined ? spare : { oid: spare.oid, wildcard: true, rows };
  };
  let sample = await read(likely.length === 0 ? queries : [...queries, ...likely.map(queryOf)]);
  if (likely.length > 0) {
    const { readings } = sample;
    sample = joined(sample, readings.slice(0, queries.length), likely, {
      ...sample,
      readings: readings.slice(queries.length),
    });
  }
  for (let reads = 1; ; reads++) {
    const judging = judgeWithBreaks(plan, memory, sample, terms);
    let step = judging.next();
    for (; !step.done; step = judging.next()) await nextTurn();
    const judgement = step.value;
    const { readings } = sample;
    const missing = judgement.wants
      ?.map(({ query, rows }) => ({ query, rows: unaskedOf(readings[query] ?? UNASKED, rows) }))
      .filter(({ rows }) => rows !== NO_INSTANCES);
    if (!missing?.length) return judgement;
    const { health } = judgement;
    const more = reads < MAX_READS && typeof health !== 'object' ? await read(missing.map(queryOf)) : undefined;
    // What is read after a reboot does not belong with the rest. The next round shows that reboot.
    const hasRebooted = (more?.sysUpTime ?? Number.NaN) < (sample.sysUpTime ?? Number.NaN);
    const unread = {
      ...sample,
      readings: missing.map(() => failedReading(typeof health === 'object' ? health : undefined)),
    };
    sample = joined(sample, [...readings], missing, more && !hasRebooted ? more : unread);
  }
}

function joined(sample: TimedSample, readings: Reading[], wants: readonly Want[], more: TimedSample): TimedSample {
  for (const [at, { query }] of wants.entries())
    readings[query] = merged(readings[query], more.readings[at] as Reading);
  const sysUpTime = more.sysUpTime ?? sample.sysUpTime;
  return { readings, sysUpTime, beganAt: sample.beganAt, endedAt: more.endedAt, clockShift: sample.clockShift };
}
