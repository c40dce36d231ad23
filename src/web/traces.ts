// The values of each alarm's own instance, from its raise on.
import type { Alarm } from '../alarms/alarm.js';
import type { Recorder } from '../alarms/alarms.js';
import type { Measure } from '../round/measures.js';
import type { Clock } from '../scheduler/clock.js';
import type { Oid } from '../snmp/oid.js';

export const MAX_TRACES = 2000;
export const MAX_POINTS = 240;
/** So that a plot shows the recovery too. */
export const SAMPLES_AFTER_END = 10;

export class Trace {
  times: number[] = [];
  /** NaN for a ping without an answer. */
  values: number[] = [];
  /** Of a ping, in percent. */
  losses: number[] = [];
  /** As the latest round gave it. */
  latest: number | string | undefined;
  samplesLeft = Number.POSITIVE_INFINITY;
  /** Samples for each point, and how many of them the last point has had. */
  #stride = 1;
  #gathered = 1;

  constructor(
    readonly source: string,
    public instance: Oid,
  ) {}

  /** When it is full, every other point goes, so it always reaches from the raise to the latest sample. */
  add(time: number, value: number, loss?: number): void {
    if (this.#gathered >= this.#stride && this.times.length >= MAX_POINTS) {
      const thinned = (list: number[]): number[] => list.filter((_, at) => at % 2 === 0);
      [this.times, this.values, this.losses] = [thinned(this.times), thinned(this.values), thinned(this.losses)];
      this.#gathered = this.#stride *= 2;
    }
    const isNew = this.#gathered >= this.#stride;
    const at = this.times.length - (isNew ? 0 : 1);
    this.#gathered = isNew ? 1 : this.#gathered + 1;
    this.times[at] = time;
    this.values[at] = value;
    if (loss !== undefined) this.losses[at] = loss;
  }
}

/** The others have no number, or one that is not the value sampled. */
export const isPlotted = ({ cause }: Alarm): boolean =>
  !['lookup', 'unreachable', 'noWorker', 'refused', 'dismand', 'absent', 'deltaRising', 'deltaFalling'].includes(cause);

export class Traces implements Recorder {
  /** By the alarm's id, oldest first. */
  readonly #standing = new Map<string, Trace>();
  readonly #ended = new Map<string, Trace>();
  /** Those that still take samples. */
  readonly #bySource = new Map<string, Set<Trace>>();

  constructor(private readonly clock: Clock) {}

  of(id: string): Trace | undefined {
    return this.#standing.get(id) ?? this.#ended.get(id);
  }

  stands(alarm: Alarm): void {
    const known = this.#standing.get(alarm.id);
    if (known) known.instance = alarm.instance;
    else if (this.#standing.size < MAX_TRACES) this.follow(alarm);
  }

  /** For an alarm that stands. Room is made by the one that ended first or, with none, by the oldest. */
  follow(alarm: Alarm): void {
    if (this.#standing.has(alarm.id) || !isPlotted(alarm)) return;
    if (this.#standing.size + this.#ended.size >= MAX_TRACES) {
      const from = this.#ended.size > 0 ? this.#ended : this.#standing;
      const [id, oldest] = from.entries().next().value as [string, Trace];
      from.delete(id);
      this.#stop(oldest);
    }
    const trace = new Trace(alarm.source, alarm.instance);
    const first = Number(alarm.integer || alarm.value || Number.NaN);
    // One that is followed late may have had a reminder, and then its value is not that of its raise.
    if (Number.isFinite(first) && this.clock.wall() - alarm.since < 1000) trace.add(alarm.since, first);
    this.#standing.set(alarm.id, trace);
    this.#bySource.set(alarm.source, (this.#bySource.get(alarm.source) ?? new Set<Trace>()).add(trace));
  }

  ended({ id }: Alarm): void {
    const trace = this.#standing.get(id);
    if (!trace) return;
    this.#standing.delete(id);
    this.#ended.set(id, trace);
    trace.samplesLeft = SAMPLES_AFTER_END;
  }

  wanted(source: string): Oid[] | undefined {
    const traces = this.#bySource.get(source);
    return traces && Array.from(traces, ({ instance }) => instance);
  }

  saw(source: string, measures: readonly Measure[]): void {
    const values = new Map(measures.map(([instance, value]) => [instance, value]));
    this.#sampled(source, (trace) => {
      const value = values.get(trace.instance);
      trace.latest = value;
      if (typeof value === 'number') trace.add(this.clock.wall(), value);
    });
  }

  pinged(source: string, time: number | null, loss: number): void {
    this.#sampled(source, (trace) => trace.add(this.clock.wall(), time ?? Number.NaN, loss));
  }

  #sampled(source: string, record: (trace: Trace) => void): void {
    for (const trace of this.#bySource.get(source) ?? []) {
      record(trace);
      if (--trace.samplesLeft <= 0) this.#stop(trace);
    }
  }

  #stop(trace: Trace): void {
    const traces = this.#bySource.get(trace.source);
    if (traces?.delete(trace) && traces.size === 0) this.#bySource.delete(trace.source);
  }
}
