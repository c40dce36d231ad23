import type { Engine } from '../agent/engine.js';
import type { Timer } from '../scheduler/scheduler.js';
import type { Octets } from '../snmp/value.js';
import type { Member } from './member.js';
import { OFF_TIME, type Rounds, type Turn } from './rounds.js';
import type { Targets } from './targets/targets.js';

/** Rounds begin on one of these grids, so that one wake-up, and one Redis job, serves many devices. */
const SLOTS_MS = [1000, 500, 250, 100, 50, 20];
const SMALL_FLEET_SLOT_MS = 100;
/** Whoever waits for the agent to answer, and then for a sample, must not just miss the first one of a long period. */
const [LONG_PERIOD_MS, HEAD_START_MS] = [60_000, 700];
/** Many more rounds at once would each last long enough to reach the collector's old generation. */
const ROUNDS_PER_SLOT = 50;
/** Each target of a row widens the spread of the first samples by this much, up to the period. */
const SPREAD_PER_TARGET_MS = 10;
/** A round is late after a quarter of its period, but not before this. */
const LEAST_LATE_MS = 1000;

/** The members on one device that have the same period. */
class Group {
  readonly members = new Set<Member>();
  /** Those that joined long before the next round, and get a first sample of their own. */
  newcomers: Member[] | undefined = undefined;
  readonly timer: Timer;

  constructor(
    readonly periodMs: number,
    start: (group: Group) => Timer,
  ) {
    this.timer = start(this);
  }

  get due(): number {
    return this.timer.due;
  }
}

/** A stable point in [0, 1) for each name: FNV-1a, with a final mix so that sw1 and sw2 lie far apart. */
function fractionOf(name: Octets): number {
  let hash = 0x811c9dc5;
  for (let at = 0; at < name.length; at++) hash = Math.imul(hash ^ name.charCodeAt(at), 0x01000193);
  return (Math.imul(hash ^ (hash >>> 15), 0x9e3779b1) >>> 0) / 2 ** 32;
}

/** The members that are sampled together. */
export interface Seat {
  readonly target: Octets;
  readonly periodMs: number;
  readonly members: readonly Member[];
}

const contextOf = ({ place: { target, byTag, context, key } }: Member): string =>
  byTag && context !== '' ? key : target;

/** Decides when each member is sampled. */
export class Sampler {
  overruns = 0;
  /** Hears the target of each member that is removed. */
  onLeave: (target: Octets) => void = () => undefined;
  readonly #groups = new Map<Octets, Group[]>();
  /** The turns of this moment, by target and context. */
  #due = new Map<string, Map<Member, Turn>>();
  readonly #soon = new Set<Member>();

  constructor(
    private readonly engine: Engine,
    readonly rounds: Rounds,
    targets: Targets,
  ) {
    rounds.isAskedWhole = (target) => this.asks(target, ({ place }) => !place.byTag || place.context === '');
    targets.onChange((name, isOnlyChoice) => {
      if (isOnlyChoice) return;
      for (const { members } of this.#groups.get(name) ?? []) for (const member of members) member.retargeted();
    });
  }

  /** `fleetSize` is the number of places that the member's row has. */
  add(member: Member, periodMs: number, fleetSize: number): void {
    const { scheduler, clock } = this.engine;
    const { target } = member.place;
    const groups = this.#groups.get(target) ?? [];
    const spreadMs = Math.min(periodMs, fleetSize * SPREAD_PER_TARGET_MS);
    const notBefore = clock.now() + (periodMs > LONG_PERIOD_MS ? HEAD_START_MS : 0);
    const first = this.#firstRound(notBefore + fractionOf(target) * spreadMs, groups[0], spreadMs, fleetSize);
    const known = groups.find((one) => one.periodMs === periodMs);
    const group =
      known ?? new Group(periodMs, (fresh) => scheduler.every(first, periodMs, (missed) => this.#run(fresh, missed)));
    if (!known) this.#groups.set(target, [...groups, group]);
    group.members.add(member);
    member.seat = group;
    member.follows = false;
    if (group.due <= first + Math.max(1000, spreadMs)) return;
    if (!group.newcomers) scheduler.at(first, () => this.#welcome(group));
    group.newcomers ??= [];
    group.newcomers.push(member);
  }

  remove(member: Member): void {
    const group = member.seat as Group | undefined;
    member.seat = undefined;
    if (group) this.onLeave(member.place.target);
    if (!group?.members.delete(member) || group.members.size > 0) return;
    group.timer.cancel();
    const { target } = member.place;
    const others = (this.#groups.get(target) ?? []).filter((one) => one !== group);
    if (others.length > 0) this.#groups.set(target, others);
    else this.#groups.delete(target);
  }

  /** Samples for it at once, out of its turn, along with all others that ask for that at this moment. */
  soon(member: Member): void {
    if (this.#soon.size === 0) this.engine.scheduler.after(0, () => this.#hurry());
    this.#soon.add(member);
  }

  /** Whether any of these members sends requests to the target. */
  asks(target: Octets, isCounted = (_member: Member): boolean => true): boolean {
    const members = (this.#groups.get(target) ?? []).flatMap((group) => [...group.members].filter(isCounted));
    return members.length > 0 && this.rounds.planner.plan(members).plan.queries.length > 0;
  }

  membersAt(target: Octets): Member[] {
    return (this.#groups.get(target) ?? []).flatMap(({ members }) => [...members]);
  }

  seats(): Seat[] {
    return [...this.#groups].flatMap(([target, groups]) =>
      groups.map(({ periodMs, members }) => ({ target, periodMs, members: [...members] })),
    );
  }

  /** For members of one seat, out of their turn. */
  async sampleNow(members: readonly Member[], periodMs: number): Promise<void> {
    const turn = { periodMs, onTimeUntil: Number.POSITIVE_INFINITY };
    for (const context of new Set(members.map(contextOf)))
      await this.rounds.run(new Map(members.filter((one) => contextOf(one) === context).map((one) => [one, turn])));
  }

  /** It keeps whole seconds from the device's other rounds, so that they meet. */
  #firstRound(after: number, sibling: Group | undefined, spreadMs: number, fleetSize: number): number {
    const most = this.engine.pool.roundsPerSlot ?? ROUNDS_PER_SLOT;
    const fitting = SLOTS_MS.find((ms) => (fleetSize * ms) / spreadMs <= most) ?? Math.min(...SLOTS_MS);
    const slotMs = spreadMs > 1000 ? fitting : SMALL_FLEET_SLOT_MS;
    const earliest = Math.floor(after / slotMs + 1) * slotMs;
    return earliest + (sibling ? (((sibling.due - earliest) % 1000) + 1000) % 1000 : 0);
  }

  #hurry(): void {
    for (const member of this.#soon)
      if (member.seat && !member.busy) this.#enter(member, { periodMs: member.seat.periodMs, onTimeUntil: OFF_TIME });
    this.#soon.clear();
  }

  #welcome(group: Group): void {
    const turn = { periodMs: group.periodMs, onTimeUntil: OFF_TIME };
    for (const member of group.newcomers ?? []) if (member.seat === group && !member.busy) this.#enter(member, turn);
    group.newcomers = undefined;
  }

  #run({ members, periodMs, due: next }: Group, missed: number): void {
    const turn = { periodMs, onTimeUntil: next - periodMs + Math.max(LEAST_LATE_MS, periodMs / 4) };
    for (const member of members) {
      const overrun = missed + (member.busy ? 1 : 0);
      if (overrun > 0) {
        this.overruns += overrun;
        member.follows = false;
        member.overran(overrun);
      }
      if (!member.busy) this.#enter(member, turn);
    }
  }

  #enter(member: Member, turn: Turn): void {
    if (this.#due.size === 0) queueMicrotask(() => this.#flush());
    const where = contextOf(member);
    const turns = this.#due.get(where);
    if (turns) turns.set(member, turn);
    else this.#due.set(where, new Map<Member, Turn>().set(member, turn));
  }

  #flush(): void {
    const due = this.#due;
    this.#due = new Map();
    for (const turns of due.values()) void this.rounds.run(turns);
  }
}
