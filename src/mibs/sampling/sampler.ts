import type { Deadline } from '../../../workers/contract.js';
import type { Timer } from '../../scheduler/scheduler.js';
import type { Sample } from '../../snmp/sample.js';
import type { Octets } from '../../snmp/value.js';
import type { Engine } from '../engine.js';
import type { Targets } from '../target/targets.js';
import type { Gateway, ReadRequest } from './gateway.js';
import type { Place } from './places.js';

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
}

export interface Subscriber {
  /** It reads what other subscribers compute, so in a round that they share it comes after them. */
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
  busy: boolean;
}

/** Subscribers on one device that have the same period and phase. */
interface Group {
  readonly periodMs: number;
  readonly members: Set<Member>;
  readonly timer: Timer;
  round: number;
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
    const group = this.#groupFor(place.target, groups, periodMs, Math.min(periodMs, fleetSize * SPREAD_PER_TARGET_MS));
    const member = { place, subscriber, busy: false };
    group.members.add(member);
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

  /** Joins a group that is due soon enough. A new group keeps whole seconds from the device's others, so their rounds meet. */
  #groupFor(target: Octets, groups: Set<Group>, periodMs: number, spreadMs: number): Group {
    const now = this.engine.clock.now();
    const slotMs = spreadMs > 1000 ? (this.engine.pool.slotMs ?? SLOT_MS) : SLOT_MS;
    for (const group of groups) {
      if (group.periodMs === periodMs && group.timer.due <= now + Math.max(1000, spreadMs + slotMs)) return group;
    }
    const [sibling] = groups;
    const earliest = Math.floor((now + fractionOf(target) * spreadMs) / slotMs + 1) * slotMs;
    const first = earliest + (sibling ? (((sibling.timer.due - earliest) % 1000) + 1000) % 1000 : 0);
    const timer = this.engine.scheduler.every(first, periodMs, (missed) => this.#run(group, missed));
    const group: Group = { periodMs, members: new Set(), timer, round: 0 };
    groups.add(group);
    return group;
  }

  #run(group: Group, missed: number): void {
    group.round += 1 + missed;
    const deadline = {
      startWithinMs: Math.min(group.periodMs, MAX_FINISH_MS),
      finishWithinMs: Math.min(Math.max(group.periodMs, MIN_FINISH_MS), MAX_FINISH_MS),
    };
    const started: Promise<void>[] = [];
    const derived: Member[] = [];
    for (const member of group.members) {
      const overrun = missed + (member.busy ? 1 : 0);
      this.overruns += overrun;
      if (overrun > 0) member.subscriber.overran(overrun);
      if (member.busy) continue;
      if (member.subscriber.isDerived) derived.push(member);
      else started.push(this.#sample(group, member, deadline));
    }
    if (derived.length === 0) return;
    const before = Promise.all(started);
    for (const member of derived) void this.#sample(group, member, deadline, before);
  }

  async #sample(
    { members, round }: Group,
    member: Member,
    deadline: Deadline,
    before?: Promise<unknown>,
  ): Promise<void> {
    const { place, subscriber } = member;
    member.busy = true;
    try {
      if (before) await before;
      const sample = await this.gateway.read(place, subscriber.request(), deadline);
      this.samples++;
      if (members.has(member)) subscriber.sampled(sample, { number: round, time: this.engine.clock.now() });
    } catch (err) {
      this.engine.log.error({ err }, 'a sample was lost because of a fault in dismand');
    } finally {
      member.busy = false;
    }
  }
}
