// Has each round judged, by the pool where a device must be asked, and gives the members their verdicts.

import { isDropped, type RoundResult } from '../../workers/contract.js';
import type { Engine } from '../agent/engine.js';
import { judge } from '../round/judge.js';
import { MAX_MEASURES, type Measure, type Wanted } from '../round/measures.js';
import type { Judgement, Plan, RoundOptions, Verdict, Work } from '../round/plan.js';
import { budgetOf } from '../round/plan.js';
import type { Memory } from '../round/sheet.js';
import { MAX_SAMPLE_MS } from '../snmp/sampling/allowance.js';
import { failedReading, failedSample, type Sample } from '../snmp/sampling/sample.js';
import { jointView } from '../tables/access.js';
import type { Gateway } from './gateway.js';
import type { Health } from './health.js';
import { readLocally } from './local-reading.js';
import type { Member } from './member.js';
import { mayRead, NO_ACCESS, Planner } from './planner.js';
import type { Targets } from './targets/targets.js';

/** How long a sample may get no further. One that outlasts its period still counts, and the rounds that it overran fail. */
const MIN_PATIENCE_MS = 60_000;
const MAX_PATIENCE_MS = 600_000;
const PEEK_DEADLINE = { startWithinMs: 5000, finishWithinMs: MIN_PATIENCE_MS };
const NEVER = -1;

const isPrompted = (turns: ReadonlyMap<Member, Turn>): boolean => turns.values().next().value?.prompt !== undefined;

/** A member's turn. */
export interface Turn {
  readonly periodMs: number;
  /** A sample that begins later neither ends a delta nor starts one, since an RFC's delta has no time in it. */
  readonly onTimeUntil: number;
  /**
   * Makes it a prompted turn, and takes its verdict. Such a turn leaves no trace if it gets no answer, or if the
   * member's next round begins before it ends.
   */
  readonly prompt?: Map<Member, Verdict>;
}

export const OFF_TIME = NEVER;

/** Whoever shows the values of single instances. */
export interface Onlooker {
  wanted(member: Member): Wanted | undefined;
  saw(member: Member, measures: readonly Measure[], wanted: Wanted): void;
  /** The lowest and the highest value of a round, if it had any. */
  ranged(member: Member, range: readonly [number, number] | undefined): void;
}

export class Rounds {
  onlooker: Onlooker | undefined;
  samples = 0;
  /** What is still under way when the daemon stops fails for that reason alone, and is not told. */
  isHalted = false;
  isAskedWhole = (_target: string): boolean => false;
  readonly planner: Planner;
  readonly #ownPlans = new WeakMap<Work, Plan>();

  constructor(
    private readonly engine: Engine,
    private readonly gateway: Gateway,
    private readonly health: Health,
    private readonly targets: Targets,
  ) {
    this.planner = new Planner(engine.access);
  }

  /** For members of one target and context. It never rejects. */
  async run(turns: ReadonlyMap<Member, Turn>): Promise<void> {
    const due = [...turns.keys()];
    const isAhead = isPrompted(turns);
    for (const member of due) {
      member.isAhead = isAhead;
      member.busy = !isAhead;
    }
    try {
      if (due[0]?.place.target !== '') await this.#onDevice(due, turns);
      // One at a time, since any of them may read another's values through the agent's own tables.
      else for (const member of due.sort((left, right) => left.job.rank - right.job.rank)) this.#inAgent(member, turns);
    } catch (err) {
      this.engine.log.error({ err }, 'a sample was lost because of a fault in dismand');
    } finally {
      for (const member of due) member[isAhead ? 'isAhead' : 'busy'] = false;
    }
  }

  /**
   * Samples for members of one place, out of their turn, and gives their values. They keep their memory and get no
   * verdict, so no alarm, hold-down or delta is touched. `mayContinue` says whose rates may end at this sample.
   */
  async peek(
    due: readonly Member[],
    mayContinue: (member: Member) => boolean,
  ): Promise<Map<Member, readonly Measure[]>> {
    const { plan, members } = this.planner.plan(due);
    const { place } = due[0] as Member;
    const route = this.gateway.route(place);
    if (!route || 'reason' in route || plan.queries.length === 0) return new Map();
    const steps = members.slice(0, due.length);
    const terms: RoundOptions = {
      continuesUntil: steps.map(() => NEVER),
      sizes: steps.map(({ size }) => size),
      room: { trigger: MAX_MEASURES * steps.length, expression: 0 },
      facts: this.targets.factsOf(place.target),
      wanted: steps.map(() => 'all'),
    };
    // A round of their own may overwrite their memory meanwhile.
    const memory = members.map((member, at) =>
      (at >= due.length ? member.lent : mayContinue(member) ? member.memory : undefined)?.slice(),
    );
    const finishBy = this.engine.clock.now() + PEEK_DEADLINE.finishWithinMs;
    const task = { peer: route.peer, contextName: route.contextName, plan, memory, terms, finishBy };
    const outcome = await this.engine.pool.run('round', task, PEEK_DEADLINE, route.site);
    return new Map(isDropped(outcome) ? [] : steps.map((member, at) => [member, outcome.measures?.[at] ?? []]));
  }

  async #onDevice(due: readonly Member[], turns: ReadonlyMap<Member, Turn>): Promise<void> {
    const { plan, members } = this.planner.plan(due);
    const { place } = due[0] as Member;
    const steps = members.slice(0, due.length);
    const memory = members.map((member, at) => (at < due.length ? member.memory : member.lent));
    const terms = this.#termsFor(steps, turns);
    const route = plan.queries.length > 0 ? this.gateway.route(place) : undefined;
    let judgement: RoundResult;
    if (!route) judgement = this.#judgeHere(plan, memory, { readings: [] }, terms);
    else if ('reason' in route) judgement = this.#judgeHere(plan, memory, failedSample(plan.queries, route), terms);
    else {
      let [shortest, longest] = [MAX_PATIENCE_MS, MIN_PATIENCE_MS];
      for (const { periodMs } of turns.values())
        [shortest, longest] = [Math.min(shortest, periodMs), Math.max(longest, periodMs)];
      if (isPrompted(turns)) shortest = Math.min(shortest, PEEK_DEADLINE.startWithinMs);
      const deadline = { startWithinMs: shortest, finishWithinMs: MAX_SAMPLE_MS };
      const patienceMs = Math.min(longest, MAX_PATIENCE_MS);
      const finishBy = this.engine.clock.now() + deadline.finishWithinMs;
      const task = { peer: route.peer, contextName: route.contextName, plan, memory, terms, finishBy, patienceMs };
      const outcome = await this.engine.pool.run('round', task, deadline, route.site);
      judgement = isDropped(outcome)
        ? this.#judgeHere(plan, memory, failedSample(plan.queries, outcome.dropped), terms)
        : outcome;
    }
    if (this.isHalted || (route && judgement.health !== 'up' && isPrompted(turns))) return;
    // Where the device as a whole is asked too, the silence of one of its contexts says nothing of it.
    const isAside = place.byTag && place.context !== '' && judgement.health !== 'up' && this.isAskedWhole(place.target);
    if (judgement.health && !isAside)
      this.health.record(place.target, judgement.health, judgement.beganAt, judgement.heardAt);
    this.#deliver(plan, steps, memory, judgement, turns, terms);
  }

  #inAgent(member: Member, turns: ReadonlyMap<Member, Turn>): void {
    const { access, database } = this.engine;
    const { work, writers } = member.job;
    const scope = { context: '', view: jointView(access, writers, '', 'read') };
    const readings = work.queries.map((query) =>
      work.kind !== 'expression' && !mayRead(scope.view, query)
        ? failedReading(NO_ACCESS)
        : readLocally(database.registry, query, scope),
    );
    const plan = this.#ownPlans.get(work) ?? {
      hash: '',
      queries: work.queries,
      spares: [],
      withSysUpTime: false,
      steps: [{ work, inputs: work.queries.map((_, query) => ({ query })) }],
    };
    this.#ownPlans.set(work, plan);
    const memory = [member.memory];
    const terms = this.#termsFor([member], turns);
    this.#deliver(plan, [member], memory, this.#judgeHere(plan, memory, { readings }, terms), turns, terms);
  }

  #judgeHere(plan: Plan, memory: readonly (Memory | undefined)[], sample: Sample, terms: RoundOptions): Judgement {
    const now = this.engine.clock.now();
    return judge(plan, memory, { ...sample, beganAt: now, endedAt: now }, terms);
  }

  /** From here on, each member's `follows` is about this round: whatever happens meanwhile may take it back. */
  #termsFor(steps: readonly Member[], turns: ReadonlyMap<Member, Turn>): RoundOptions {
    const room = { trigger: 0, expression: 0 };
    const continuesUntil = steps.map((member) => {
      const { onTimeUntil, prompt } = turns.get(member) as Turn;
      const until = member.follows ? onTimeUntil : NEVER;
      if (!prompt) member.follows = true;
      room[budgetOf(member.job.work)] = member.budget.room;
      return until;
    });
    const { onlooker } = this;
    const isLookedAt = onlooker && steps.some((member) => onlooker.wanted(member));
    const naming = steps.find(
      ({ job: { work }, place }) => 'usesTarget' in work && (work.usesTarget || this.targets.charsetOf(place.target)),
    );
    return {
      continuesUntil,
      sizes: steps.map(({ size }) => size),
      room,
      isPrompted: isPrompted(turns) || undefined,
      rewords: steps.some((member) => member.rewords) ? steps.map((member) => member.rewords) : undefined,
      wanted: isLookedAt ? steps.map((member) => onlooker.wanted(member) ?? null) : undefined,
      facts: naming && this.targets.factsOf(naming.place.target),
    };
  }

  #deliver(
    { steps }: Plan,
    members: readonly Member[],
    sent: readonly (Memory | undefined)[],
    judgement: Judgement,
    turns: ReadonlyMap<Member, Turn>,
    { wanted }: RoundOptions,
  ): void {
    for (const [at, member] of members.entries()) {
      const { onTimeUntil, prompt } = turns.get(member) as Turn;
      if (prompt && !member.isAhead) continue;
      const verdict = judgement.verdicts[at] as Verdict;
      const growth = verdict.size - member.size;
      // A row that was edited or stopped meanwhile has no use for what its old self would have said.
      const isCurrent = member.seat !== undefined && member.memory === sent[at] && member.job.work === steps[at]?.work;
      // Rounds that run at the same time were each promised all the room.
      const fits = growth <= 0 || growth <= member.budget.room;
      if (!isCurrent || !fits || judgement.beganAt > onTimeUntil) member.follows = false;
      this.samples++;
      if (!isCurrent) continue;
      if (fits) {
        // A watch that is still storing earlier transitions must not see the flags of later ones.
        const isQuiet = !('isNew' in verdict && (verdict.transitions || verdict.isNew));
        member.remember(judgement.memory[at], verdict.size, isQuiet);
        const measures = judgement.measures?.[at];
        if (measures) this.onlooker?.saw(member, measures, wanted?.[at] as Wanted);
        this.onlooker?.ranged(member, 'range' in verdict ? verdict.range : undefined);
        member.countedAt = 'isCounting' in verdict && verdict.isCounting ? this.engine.clock.now() : undefined;
        prompt?.set(member, verdict);
        member.judged(verdict);
      } else member.refused(growth);
    }
  }
}
