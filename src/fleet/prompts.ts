// Has the rules with `prompt yes` sampled out of their turn on a device that has sent a notification.

import type { Verdict } from '../round/plan.js';
import type { Scheduler, Timer } from '../scheduler/scheduler.js';
import type { Octets } from '../snmp/value.js';
import type { Member } from './member.js';
import type { Turn } from './rounds.js';
import type { Sampler } from './sampler.js';

/** Between the samples that follow a prompt, and between a device's prompts once it has had its burst. */
const PACE_MS = 2000;
const BURST = 3;
/** Between any two prompted rounds of a device. */
const LEAST_GAP_MS = 200;
/** Of the samples that follow one prompt: in all, and in a row without an answer. */
const [MAX_FOLLOW_UPS, MAX_RETRIES] = [60, 2];
/** For all devices together. */
const [ROUNDS_PER_TICK, TICK_MS, MAX_UNDER_WAY] = [5, 50, 200];

/** A sample that a member is owed. */
interface Look {
  readonly due: number;
  /** The answered samples since the prompt. */
  readonly taken: number;
  readonly retries: number;
}

/** One device, from a notification until nothing more follows from it. */
class Episode {
  readonly looks = new Map<Member, Look>();
  /** A notification has come that no look accounts for yet. */
  isOwed = false;
  /** It waits in line, or its round is under way. */
  isTaken = false;
  /** When it has its whole burst again. */
  restedAt = Number.NEGATIVE_INFINITY;
  notBefore = Number.NEGATIVE_INFINITY;
  timer: Timer | undefined = undefined;

  constructor(readonly target: Octets) {}

  get owedAt(): number {
    return this.isOwed ? this.restedAt - (BURST - 1) * PACE_MS : Number.POSITIVE_INFINITY;
  }
}

/** However many notifications come, they do not run a hold-down faster than the pace. */
const dueOf = ({ countedAt }: Member, { due }: Look): number =>
  countedAt === undefined ? due : Math.max(due, countedAt + PACE_MS);

export class Prompts {
  readonly #episodes = new Map<Octets, Episode>();
  readonly #line = new Set<Episode>();
  #underWay = 0;
  #tickAt = Number.NEGATIVE_INFINITY;
  #isTicking = false;

  constructor(
    private readonly scheduler: Scheduler,
    private readonly sampler: Sampler,
  ) {}

  /** The devices of which anything is kept. */
  get size(): number {
    return this.#episodes.size;
  }

  /** For each notification, with the name of the target's row. A call that adds nothing costs one look-up. */
  prompt(target: Octets): void {
    let episode = this.#episodes.get(target);
    if (episode?.isOwed || (!episode && this.#membersAt(target).length === 0)) return;
    episode ??= new Episode(target);
    this.#episodes.set(target, episode);
    episode.isOwed = true;
    if (!episode.isTaken) this.#plan(episode);
  }

  #membersAt(target: Octets): Member[] {
    return this.sampler.membersAt(target).filter((member) => member.isPrompted);
  }

  #plan(episode: Episode): void {
    episode.isTaken = false;
    episode.timer?.cancel();
    let due = episode.owedAt;
    for (const [member, look] of episode.looks) due = Math.min(due, dueOf(member, look));
    const isOver = due === Number.POSITIVE_INFINITY;
    const at = Math.max(isOver ? episode.restedAt : due, episode.notBefore);
    const next = (): unknown => (isOver ? this.#episodes.delete(episode.target) : this.#queue(episode));
    if (at <= this.scheduler.clock.now()) next();
    else episode.timer = this.scheduler.at(Math.ceil(at), next);
  }

  #queue(episode: Episode): void {
    episode.isTaken = true;
    this.#line.add(episode);
    this.#wake();
  }

  #wake(): void {
    if (this.#isTicking || this.#line.size === 0) return;
    this.#isTicking = true;
    this.scheduler.after(Math.max(0, this.#tickAt + TICK_MS - this.scheduler.clock.now()), () => this.#tick());
  }

  #tick(): void {
    if (this.sampler.rounds.isHalted) return;
    const now = this.scheduler.clock.now();
    [this.#isTicking, this.#tickAt] = [false, now];
    let room = Math.min(ROUNDS_PER_TICK, MAX_UNDER_WAY - this.#underWay);
    for (const episode of this.#line) {
      if (room <= 0) break;
      this.#line.delete(episode);
      episode.notBefore = now + LEAST_GAP_MS;
      const due = this.#dueIn(episode, now);
      if (due.length === 0) this.#plan(episode);
      else {
        room--;
        void this.#sample(episode, due);
      }
    }
    this.#wake();
  }

  #dueIn(episode: Episode, now: number): Member[] {
    const { looks } = episode;
    if (episode.owedAt <= now) {
      episode.isOwed = false;
      episode.restedAt = Math.max(now, episode.restedAt) + PACE_MS;
      for (const member of this.#membersAt(episode.target)) looks.set(member, { due: now, taken: 0, retries: 0 });
    }
    for (const member of looks.keys()) if (!member.seat || !member.isPrompted) looks.delete(member);
    // A regular sample that is under way may have read the device before the change, so the look waits for its end.
    return [...looks].flatMap(([member, look]) => (!member.busy && dueOf(member, look) <= now ? member : []));
  }

  async #sample(episode: Episode, members: readonly Member[]): Promise<void> {
    const verdicts = new Map<Member, Verdict>();
    const turnOf = ({ seat }: Member): Turn => ({
      periodMs: seat?.periodMs ?? PACE_MS,
      onTimeUntil: Number.POSITIVE_INFINITY,
      prompt: verdicts,
    });
    this.#underWay++;
    await this.sampler.rounds.run(new Map(members.map((member) => [member, turnOf(member)])));
    this.#underWay--;
    const { looks } = episode;
    const due = this.scheduler.clock.now() + PACE_MS;
    // A survey may have found readings since the prompt, and their hold-downs are its too.
    if (members.some((member) => looks.get(member)?.taken === 1))
      for (const member of this.#membersAt(episode.target))
        if (member.countedAt !== undefined && !looks.has(member)) looks.set(member, { due: 0, taken: 2, retries: 0 });
    for (const member of members) {
      const next = lookAfter(looks.get(member) as Look, member, verdicts.get(member));
      if (next) looks.set(member, { ...next, due });
      else looks.delete(member);
    }
    this.#plan(episode);
  }
}

function lookAfter({ taken, retries }: Look, member: Member, verdict?: Verdict): Omit<Look, 'due'> | undefined {
  if (!verdict) return retries < MAX_RETRIES ? { taken, retries: retries + 1 } : undefined;
  // Some agents update their tables a moment after they have sent the notification.
  const mayLag = taken === 0 && !('transitions' in verdict && verdict.transitions);
  const isCounting = member.countedAt !== undefined && taken < MAX_FOLLOW_UPS;
  return mayLag || isCounting ? { taken: taken + 1, retries: 0 } : undefined;
}
