import { setImmediate as nextTurn } from 'node:timers/promises';
import { merged } from '../snmp/sampling/picks.js';
import { failedReading, type Query, type Reading } from '../snmp/sampling/sample.js';
import { healthIn, Judge, type TimedSample } from './judge.js';
import type { Judgement, Plan, RoundOptions, Want } from './plan.js';
import type { Memory } from './sheet.js';

/** Descriptions pick the rows whose counters are read. Each may have fallbacks, and names and words come after those. */
const MAX_READS = 20;

/**
 * Samples and judges. Where the judgement wants spare objects, they are read too, and the steps that wanted them are judged again.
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
  const judge = new Judge(plan, memory, terms);
  for (let reads = 1; ; reads++) {
    const pass = judge.pass(sample);
    let step = pass.next();
    for (; !step.done; step = pass.next()) await nextTurn();
    const missing = step.value;
    if (missing.length === 0) return judge.judgement(sample);
    const { readings } = sample;
    const health = healthIn(readings);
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
