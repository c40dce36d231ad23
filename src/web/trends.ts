import type { Member } from '../fleet/member.js';
import type { Trigger } from '../mibs/event/trigger.js';
import type { Running } from '../mibs/mibs.js';

export const POINTS = 60;
const MAX_TRENDS = 10_000;

/** One period of one trigger, over all its targets and instances. */
interface Point {
  readonly round: number;
  readonly time: number;
  lowest: number;
  highest: number;
}

/** The recent values of triggers. Its memory does not grow with their targets, and goes with the trigger. */
export class Trends {
  /** Of each watch's latest round. */
  readonly ranges = new WeakMap<Member, readonly [number, number] | undefined>();
  readonly #points = new WeakMap<Trigger, Point[]>();

  constructor(private readonly running: Running) {
    running.mibs.event.onSampled = (row, range) => this.#record(range, running.mibs.event.running.get(row.index));
  }

  of(trigger: Trigger | undefined): readonly Point[] {
    return (trigger && this.#points.get(trigger)) ?? [];
  }

  #record([lowest, highest]: readonly [number, number], trigger: Trigger | undefined): void {
    const { mibs, engine } = this.running;
    if (!trigger) return;
    const points = this.#points.get(trigger) ?? [];
    this.#points.set(trigger, points);
    const round = Math.floor(engine.clock.now() / 1000 / trigger.subject.row.values.mteTriggerFrequency);
    const last = points.at(-1);
    if (last?.round === round)
      Object.assign(last, { lowest: Math.min(last.lowest, lowest), highest: Math.max(last.highest, highest) });
    else points.push({ round, time: engine.clock.wall(), lowest, highest });
    // With very many triggers, each keeps its last value alone.
    points.splice(0, points.length - (mibs.event.running.size > MAX_TRENDS ? 1 : POINTS));
  }
}
