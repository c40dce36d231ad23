// Runs a config file's rules once or twice, through the daemon's own rounds, on a clock that it moves itself.

import type { Config } from '../../config/config.js';
import type { Member } from '../../fleet/member.js';
import type { Place } from '../../fleet/places.js';
import type { Seat } from '../../fleet/sampler.js';
import type { Work } from '../../round/plan.js';
import { layoutOf } from '../../round/rule/layout.js';
import type { PackedBindings } from '../../smi/packed-bindings.js';
import type { Octets } from '../../snmp/value.js';
import { Survey } from '../../watch/survey.js';
import type { Watch } from '../../watch/watch.js';
import { inertParts } from '../checked-config.js';
import { type Core, createCore } from '../core.js';
import { type Finding, findingOf } from './findings.js';
import { TrialPool } from './trial-pool.js';

const DEVICES_AT_ONCE = 500;

interface TrialParts {
  /** As `trialConfig` gives it. */
  readonly config: Config;
  /** By the names of their targets. */
  readonly recordings: ReadonlyMap<Octets, PackedBindings>;
  /** The one target to sample, if not all. */
  readonly only: Octets | undefined;
  onProgress(done: number, total: number): void;
}

/** One rule or trigger on one target. */
export interface Tried {
  readonly place: Place;
  readonly watches: readonly Watch[];
  readonly survey?: Survey | undefined;
}

const needsTwo = (work: Work): boolean => (work.kind === 'rule' ? layoutOf(work).looksBack : work.hasDeltas);

async function inParallel<T>(items: readonly T[], work: (item: T) => Promise<void>): Promise<void> {
  const left = items.values();
  const lane = async (): Promise<void> => {
    for (const item of left) await work(item);
  };
  await Promise.all(Array.from({ length: Math.min(items.length, DEVICES_AT_ONCE) }, lane));
}

export class Trial {
  core!: Core;
  readonly #pool: TrialPool;
  readonly #findings = new Map<Octets, Map<Work, Finding>>();

  constructor(private readonly parts: TrialParts) {
    this.#pool = new TrialPool(parts.recordings);
    this.#pool.onRound = (task, sample) => {
      const findings = this.#findings.get(task.peer.name) ?? new Map<Work, Finding>();
      this.#findings.set(task.peer.name, findings);
      for (const [at, { work }] of task.plan.steps.entries()) findings.set(work, findingOf(task, at, sample));
    };
  }

  async start(): Promise<void> {
    const pool = this.#pool;
    const inert = inertParts();
    const clock = { ...inert.clock, now: () => (pool.isSecond ? pool.periodMs : 0), wall: Date.now };
    this.core = await createCore({ ...inert, clock, pool, config: this.parts.config });
    await this.core.start();
  }

  async run(): Promise<void> {
    const { onProgress } = this.parts;
    const { sampler, unreachable } = this.core.services;
    await this.#survey();
    const seats = this.#seats((member) => !(member instanceof Survey));
    const twice = new Set(
      seats.filter(({ members }) => members.some(({ job }) => needsTwo(job.work))).map(({ target }) => target),
    );
    const again = seats.filter(({ target }) => twice.has(target));
    let done = 0;
    for (const [pass, due] of [seats, again].entries()) {
      for (const periodMs of periodsOf(due)) {
        Object.assign(this.#pool, { periodMs, isSecond: pass > 0 });
        await inParallel(
          due.filter((seat) => seat.periodMs === periodMs),
          async ({ target, members }) => {
            // Its rules would each wait for the same timeouts again.
            if (!unreachable.stands(target)) await sampler.sampleNow(members, periodMs);
            onProgress(++done, seats.length + again.length);
          },
        );
      }
    }
    for (const { watches } of this.rules().flatMap(({ places }) => places))
      for (const watch of watches) await watch.settled();
  }

  /** The rules and then the triggers, each with its watches on the targets that are tried. */
  rules(): { name: Octets; tag: Octets; of: string | undefined; places: Tried[] }[] {
    const { rule, event } = this.core.mibs;
    const { only } = this.parts;
    const isTried = ({ place }: Tried): boolean => only === undefined || place.target === only;
    return [
      ...rule.table.rows.valuesArray().map((row) => ({
        name: row.keys[1] as Octets,
        tag: row.values.dismandRuleTargetTag,
        of: rule.running.get(row.index)?.clauses.of,
        places: rule.posts(row).filter(isTried),
      })),
      ...event.table.rows.valuesArray().map((row) => ({
        name: row.keys[1] as Octets,
        tag: row.values.mteTriggerTargetTag,
        of: undefined,
        places: event
          .watches(row)
          .flatMap((watch) => (watch.isOutsideFleet ? [] : { place: watch.place, watches: [watch] }))
          .filter(isTried),
      })),
    ];
  }

  findingOf({ place, job }: Watch): Finding | undefined {
    return this.#findings.get(place.target)?.get(job.work);
  }

  async close(): Promise<void> {
    this.core?.halt();
    await this.#pool.close();
  }

  #seats(isTaken: (member: Member) => boolean): Seat[] {
    const { only } = this.parts;
    return this.core.services.sampler
      .seats()
      .map((seat) => ({ ...seat, members: seat.members.filter(isTaken) }))
      .filter(({ target, members }) => members.length > 0 && (only === undefined || target === only));
  }

  async #survey(): Promise<void> {
    const { sampler, unreachable } = this.core.services;
    await inParallel(
      this.#seats((member) => member instanceof Survey),
      async ({ target, members, periodMs }) => {
        for (
          let due = members as Survey[];
          due.length > 0 && !unreachable.stands(target);
          due = due.filter(({ goesOn }) => goesOn)
        )
          await sampler.sampleNow(due, periodMs);
      },
    );
  }
}

/** Those with expressions come first, since the others may read them. */
function periodsOf(seats: readonly Seat[]): number[] {
  const ranks = new Map<number, number>();
  for (const { periodMs, members } of seats)
    for (const { job } of members) ranks.set(periodMs, Math.min(job.rank, ranks.get(periodMs) ?? job.rank));
  return [...ranks].sort(([, a], [, b]) => a - b).map(([periodMs]) => periodMs);
}
