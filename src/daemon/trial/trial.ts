// Runs a config file's rules once or twice, through the daemon's own rounds, on a clock that it moves itself.

import type { Config } from '../../config/config.js';
import type { Seat } from '../../fleet/sampler.js';
import type { Work } from '../../round/plan.js';
import { layoutOf } from '../../round/rule/layout.js';
import type { PackedBindings } from '../../smi/packed-bindings.js';
import type { Octets } from '../../snmp/value.js';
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
    const { only, onProgress } = this.parts;
    const { sampler, unreachable } = this.core.services;
    const seats = sampler.seats().filter(({ target }) => only === undefined || target === only);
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
    for (const { watches } of this.rules()) for (const watch of watches) await watch.settled();
  }

  /** The rules and then the triggers, each with its watches on the targets that are tried. */
  rules(): { name: Octets; tag: Octets; watches: Watch[] }[] {
    const { rule, event } = this.core.mibs;
    const { only } = this.parts;
    const all = [
      ...rule.table.rows.valuesArray().map((row) => [row, row.values.dismandRuleTargetTag, rule.watches(row)] as const),
      ...event.table.rows
        .valuesArray()
        .map((row) => [row, row.values.mteTriggerTargetTag, event.watches(row)] as const),
    ];
    return all.map(([{ keys }, tag, watches]) => ({
      name: keys[1] as Octets,
      tag,
      watches: watches.filter(
        ({ place, isOutsideFleet }) => !isOutsideFleet && (only === undefined || place.target === only),
      ),
    }));
  }

  findingOf({ place, job }: Watch): Finding | undefined {
    return this.#findings.get(place.target)?.get(job.work);
  }

  async close(): Promise<void> {
    this.core?.halt();
    await this.#pool.close();
  }
}

/** Those with expressions come first, since the others may read them. */
function periodsOf(seats: readonly Seat[]): number[] {
  const ranks = new Map<number, number>();
  for (const { periodMs, members } of seats)
    for (const { job } of members) ranks.set(periodMs, Math.min(job.rank, ranks.get(periodMs) ?? job.rank));
  return [...ranks].sort(([, a], [, b]) => a - b).map(([periodMs]) => periodMs);
}
