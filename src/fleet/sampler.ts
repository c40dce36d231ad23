import type { Engine } from '../agent/engine.js';
import type { Timer } from '../scheduler/scheduler.js';
import type { Oid } from '../snmp/oid.js';
import type { Sample } from '../snmp/sample.js';
import type { Octets } from '../snmp/value.js';
import type { Gateway, ReadRequest } from './gateway.js';
import type { Place } from './places.js';
import type { Targets } from './targets/targets.js';

/** Rounds begin on this grid, so that one wake-up serves many devices. */
const SLOT_MS = 100;
/** Each target of a row widens the spread of the first samples by this much, up to the period. */
const SPREAD_PER_TARGET_MS = 10;
/** A walk may outlast a short period. Its result still counts, and the rounds that it overran fail. */
const MIN_FINISH_MS = 60_000;
const MAX_FINISH_MS = 600_000;

/** When a sample was taken. */
export interface Round {
  /** Counts missed rounds too, so a gap shows. */
  readonly number: number;
  /** When the sample arrived, on the monotonic clock. */
  readonly time: number;
  /** It began well before or after its moment. An RFC's delta has no time in it, so it neither ends one nor starts one. */
  readonly isOffTime: boolean;
}

export interface Subscriber {
  /** What the names of the values that it computes start with. */
  readonly gives?: Oid;
  /** The computed values that it reads. It waits for those that are under way. */
  readonly needs: readonly Oid[];
  /** Its request itself reads them, and so must wait too. */
  readonly isDerived?: boolean;
  request(): ReadRequest;
  sampled(sample: Sample, round: Round): void;
  overran(rounds: number): void;
}

export interface Subscription {
  /** Of the next round, on the monotonic clock. */
  readonly due: number;
  cancel(): void;
}

interface Member {
  readonly place: Place;
  readonly subscriber: Subscriber;
  busy: Promise<void> | undefined;
}

/** Subscribers on one device that have the same period. */
interface Group {
  readonly periodMs: number;
  readonly members: Set<Member>;
  readonly timer: Timer;
  round: number;
  /** Those that joined long before the next round, and get a first sample of their own. */
  readonly newcomers: Set<Member>;
}

/** A stable point in [0, 1) for each name: FNV-1a, with a final mix so that sw1 and sw2 lie far apart. */
function fractionOf(name: Octets): number {
  let hash = 0x811c9dc5;
  for (let at = 0; at < name.length; at++) hash = Math.imul(hash ^ name.charCodeAt(at), 0x01000193);
  return (Math.imul(hash ^ (hash >>> 15), 0x9e3779b1) >>> 0) / 2 ** 32;
}

/** Decides when each place is sampled. */
export class Sampler {
  samples = 0;
  overruns = 0;
  readonly #groups = new Map<Octets, Set<Group>>();

  constructor(
    private readonly engine: Engine,
    private readonly gateway: Gateway,
    targets: Targets,
  ) {
    // An edited target may be another device, so no delta may span the edit.
    targets.onChange((name) => {
      for (const group of this.#groups.get(name) ?? []) group.round++;
    });
  }

  subscribe(place: Place, periodMs: number, fleetSize: number, subscriber: Subscriber): Subscription {
    const groups = this.#groups.get(place.target) ?? new Set<Group>();
    this.#groups.set(place.target, groups);
    const spreadMs = Math.min(periodMs, fleetSize * SPREAD_PER_TARGET_MS);
    const first = this.#firstRound(place.target, groups, spreadMs);
    const group = [...groups].find((one) => one.periodMs === periodMs) ?? this.#newGroup(groups, periodMs, first);
    const member = { place, subscriber, busy: undefined };
    group.members.add(member);
    if (group.timer.due > first + Math.max(1000, spreadMs)) {
      if (group.newcomers.size === 0) this.engine.scheduler.at(first, () => this.#welcome(group));
      group.newcomers.add(member);
    }
    return {
      get due() {
        return group.timer.due;
      },
      cancel: () => {
        if (!group.members.delete(member) || group.members.size > 0) return;
        group.timer.cancel();
        groups.delete(group);
        if (groups.size === 0) this.#groups.delete(place.target);
      },
    };
  }

  /** It keeps whole seconds from the device's other rounds, so that they meet. */
  #firstRound(target: Octets, [sibling]: Set<Group>, spreadMs: number): number {
    const slotMs = spreadMs > 1000 ? (this.engine.pool.slotMs ?? SLOT_MS) : SLOT_MS;
    const earliest = Math.floor((this.engine.clock.now() + fractionOf(target) * spreadMs) / slotMs + 1) * slotMs;
    return earliest + (sibling ? (((sibling.timer.due - earliest) % 1000) + 1000) % 1000 : 0);
  }

  #newGroup(groups: Set<Group>, periodMs: number, first: number): Group {
    const timer = this.engine.scheduler.every(first, periodMs, (missed) => this.#run(group, missed));
    const group: Group = { periodMs, members: new Set(), timer, round: 0, newcomers: new Set() };
    groups.add(group);
    return group;
  }

  #welcome(group: Group): void {
    for (const member of group.newcomers)
      if (group.members.has(member)) member.busy ??= this.#sample(group, member, true);
    group.newcomers.clear();
  }

  #run(group: Group, missed: number): void {
    group.round += 1 + missed;
    const lateMs = this.engine.clock.now() - (group.timer.due - group.periodMs);
    for (const member of group.members) {
      const overrun = missed + (member.busy ? 1 : 0);
      this.overruns += overrun;
      if (overrun > 0) member.subscriber.overran(overrun);
      member.busy ??= this.#sample(group, member, lateMs > Math.max(1000, group.periodMs / 4));
    }
  }

  /** The samples under way whose values the member needs. */
  #awaited({ place, subscriber: { needs } }: Member): Promise<unknown> {
    const members = [...(this.#groups.get(place.target) ?? [])].flatMap((group) => [...group.members]);
    const needed = members.filter(
      ({ subscriber: { gives } }) => gives && needs.some((name) => name.startsWith(gives) || gives.startsWith(name)),
    );
    return Promise.all(needed.map(({ busy }) => busy));
  }

  async #sample({ members, round, periodMs }: Group, member: Member, isOffTime: boolean): Promise<void> {
    const { place, subscriber } = member;
    const deadline = {
      startWithinMs: Math.min(periodMs, MAX_FINISH_MS),
      finishWithinMs: Math.min(Math.max(periodMs, MIN_FINISH_MS), MAX_FINISH_MS),
    };
    try {
      // All that is due at this moment starts first.
      await undefined;
      const needed = subscriber.needs.length > 0 ? this.#awaited(member) : undefined;
      if (subscriber.isDerived) await needed;
      const sample = await this.gateway.read(place, subscriber.request(), deadline);
      await needed;
      this.samples++;
      if (members.has(member)) subscriber.sampled(sample, { number: round, time: this.engine.clock.now(), isOffTime });
    } catch (err) {
      this.engine.log.error({ err }, 'a sample was lost because of a fault in dismand');
    } finally {
      member.busy = undefined;
    }
  }
}
