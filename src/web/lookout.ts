import type { Member } from '../fleet/member.js';
import type { Onlooker } from '../fleet/rounds.js';
import type { Running } from '../mibs/mibs.js';
import type { Measure, Wanted } from '../round/measures.js';
import { Watch } from '../watch/watch.js';
import { Census } from './census.js';
import { problemsOf } from './rules.js';
import { Traces } from './traces.js';
import { Trends } from './trends.js';
import { Visits } from './visits.js';

/** Finding the rules' problems takes a look at every watch, so a fleet of 10,000 has them found every ten seconds. */
const PROBLEMS_MS_PER_DEVICE = 1;

/** All that the page remembers of a running daemon. It tells the rounds which values it wants. */
export class Lookout implements Onlooker {
  readonly census: Census;
  readonly trends: Trends;
  readonly traces: Traces;
  readonly visits: Visits;
  #problems: { readonly until: number; readonly found: ReturnType<typeof problemsOf> } | undefined;

  constructor(readonly running: Running) {
    const { alarms, sampler } = running.services;
    this.census = new Census(running.services.targets, running.engine.clock);
    this.trends = new Trends(running);
    this.traces = new Traces(running.engine.clock);
    this.visits = new Visits(running);
    for (const alarm of alarms.standing.values()) this.traces.stands(alarm);
    alarms.recorder = this.traces;
    sampler.rounds.onlooker = this;
  }

  problems(): ReturnType<typeof problemsOf> {
    const now = this.running.engine.clock.now();
    if (!this.#problems || now >= this.#problems.until) {
      const until = now + this.census.get().devices.length * PROBLEMS_MS_PER_DEVICE;
      this.#problems = { until, found: problemsOf(this.running) };
    }
    return this.#problems.found;
  }

  wanted(member: Member): Wanted | undefined {
    if (!(member instanceof Watch)) return undefined;
    return this.visits.at(member.place.target) ? 'all' : this.traces.wanted(member.source);
  }

  ranged(member: Member, range: readonly [number, number] | undefined): void {
    this.trends.ranges.set(member, range);
  }

  saw(member: Member, measures: readonly Measure[], wanted: Wanted): void {
    const at = this.running.engine.clock.wall();
    if (wanted === 'all') this.visits.at(member.place.target)?.seen.set(member, { at, measures });
    this.traces.saw((member as Watch).source, measures);
  }
}
