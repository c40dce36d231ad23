// The pool of a trial. It only reads, from devices or recordings, and makes a device's second round seem a period later.
import { setTimeout as sleep } from 'node:timers/promises';
import type { GetTask, JobKind, Pool, Result, RoundTask, Task } from '../../../workers/contract.js';
import type { TimedSample } from '../../round/judge.js';
import type { Judgement } from '../../round/plan.js';
import { keyOf } from '../../round/rule/program.js';
import { runRound } from '../../round/run.js';
import type { PackedBindings } from '../../smi/packed-bindings.js';
import { SnmpClient } from '../../snmp/client.js';
import { Allowance, MAX_SAMPLE_MS } from '../../snmp/sampling/allowance.js';
import { DeviceReader } from '../../snmp/sampling/device-reader.js';
import { bindingsOf, type Query, type Reading, type Sample } from '../../snmp/sampling/sample.js';
import type { Octets } from '../../snmp/value.js';
import { stretched } from './stretch.js';

/** Many devices update their counters only every few seconds. */
const GAP_MS = 5000;
const PATIENCE_MS = 60_000;

interface FirstSample {
  readonly readings: Map<string, Reading>;
  sysUpTime?: number | undefined;
  endedAt: number;
}

export class TrialPool implements Pool {
  readonly pending = 0;
  /** Of the rounds at hand. */
  periodMs = 0;
  isSecond = false;
  /** Hears of each round, with all that was read for it. */
  onRound: (task: RoundTask, sample: TimedSample) => void = () => undefined;
  readonly #client = new SnmpClient();
  readonly #reader = new DeviceReader(this.#client);
  readonly #firsts = new Map<string, FirstSample>();

  constructor(private readonly recordings: ReadonlyMap<Octets, PackedBindings>) {}

  async run<K extends JobKind>(kind: K, task: Task<K>): Promise<Result<K>> {
    if (kind === 'round') return (await this.#round(task as RoundTask)) as Result<K>;
    if (kind !== 'get') throw new Error(`a trial runs no ${kind} job`);
    const { names } = task as GetTask;
    const queries = names.map((oid) => ({ oid, wildcard: false }));
    const { readings } = await this.#read(task as GetTask, queries, false);
    return { bindings: names.flatMap((name, at) => bindingsOf(name, readings[at] as Reading)) } as Result<K>;
  }

  close(): Promise<void> {
    return this.#client.close();
  }

  async #read({ peer, contextName }: GetTask | RoundTask, queries: readonly Query[], upTime: boolean): Promise<Sample> {
    const recording = this.recordings.get(peer.name);
    if (recording) return { readings: recording.read(queries) };
    const allowance = new Allowance(performance.now() + MAX_SAMPLE_MS, PATIENCE_MS);
    return this.#reader.read(peer, contextName, queries, upTime, allowance);
  }

  async #round(task: RoundTask): Promise<Judgement> {
    const { peer, contextName, plan, memory, terms } = task;
    const { periodMs, isSecond } = this;
    const key = JSON.stringify([peer.name, contextName, periodMs]);
    const first = this.#firsts.get(key) ?? { readings: new Map<string, Reading>(), endedAt: 0 };
    if (isSecond) this.#firsts.delete(key);
    else this.#firsts.set(key, first);
    if (isSecond && !this.recordings.has(peer.name))
      await sleep(Math.max(0, first.endedAt + Math.min(GAP_MS, periodMs) - performance.now()));
    const time = isSecond ? periodMs : 0;
    const seen = new Map<string, Reading>();
    let sysUpTime: number | undefined;
    const judgement = await runRound(plan, memory, terms, async (queries) => {
      // Whole columns, so that the report can tell of every row.
      const whole = queries.map(({ oid, wildcard }) => ({ oid, wildcard }));
      const sample = await this.#read(task, whole, plan.withSysUpTime);
      const readings = queries.map((query, at) => {
        const [before, reading] = [first.readings.get(keyOf(query)), sample.readings[at] as Reading];
        if (!isSecond) first.readings.set(keyOf(query), reading);
        const shown = isSecond && before ? stretched(before, reading, periodMs) : { ...reading, stamps: undefined };
        seen.set(keyOf(query), shown);
        return shown;
      });
      if (!isSecond) Object.assign(first, { sysUpTime: sample.sysUpTime, endedAt: performance.now() });
      const runsOn = isSecond && (sample.sysUpTime ?? Number.NaN) >= (first.sysUpTime ?? Number.NaN);
      sysUpTime = runsOn ? ((first.sysUpTime as number) + periodMs / 10) % 2 ** 32 : sample.sysUpTime;
      return { readings, sysUpTime, beganAt: time, endedAt: time };
    });
    // Names are read only in the first round.
    const readings = [...plan.queries, ...plan.spares].map(
      (query) => (seen.get(keyOf(query)) ?? first.readings.get(keyOf(query))) as Reading,
    );
    this.onRound(task, { readings, sysUpTime, beganAt: time, endedAt: time });
    return judgement;
  }
}
