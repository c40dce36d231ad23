import { setImmediate as nextTurn } from 'node:timers/promises';
import type { NewAlarm, Wording } from '../alarms/alarm.js';
import { type Budget, Member } from '../fleet/member.js';
import type { Place } from '../fleet/places.js';
import type { Memory } from '../round/sheet.js';
import { NO_ROOM } from '../round/trigger/judge-trigger.js';
import { lastingOf, latestOf, memoryOf, rearmed, withFired } from '../round/trigger/memory.js';
import { booleanState } from '../round/trigger/tests.js';
import type { Cause, Transition, TriggerVerdict, TriggerWork } from '../round/trigger/work.js';
import type { Failure } from '../snmp/errors.js';
import { concat, type Oid } from '../snmp/oid.js';
import { narrow, type Octets } from '../snmp/value.js';
import type { WatchParts } from './parts.js';
import { type AlarmChange, type Effects, type Firing, type Hold, Standing, unmuted } from './standing.js';
import { type FormerAlarm, StoredWatch } from './stored-state.js';
import type { Subject } from './subject.js';

/** The instances of a storm that are dealt with before the agent answers others again. */
const SLICE = 100;

const OVERRUN: Failure = { reason: 'sampleOverrun', detail: 'a round was missed' };

const nothingYet = (): Effects => ({ changes: [], firings: [] });

/** One trigger or rule at one place: it turns transitions into alarms and events, and stores them with its flags. */
export class Watch extends Member<TriggerWork, TriggerVerdict> {
  /** Why the latest round failed, if it did. */
  failure: Failure | undefined = undefined;
  hasBeenWhole = false;
  isOutsideFleet = false;
  readonly #stored: StoredWatch;
  #alarms: Standing | undefined = undefined;
  #teller: (() => void) | undefined = undefined;
  #overran = false;
  #isStopped = false;
  /** The rounds whose transitions are still being settled, and those that are still to be committed. */
  #settling: Promise<void> | undefined = undefined;
  #commits: Promise<void> | undefined = undefined;

  /** `key` names it in the store, where it had these `records`. */
  constructor(
    private readonly parts: WatchParts,
    private readonly owner: { readonly subject: Subject },
    place: Place,
    key: string,
    records: ReadonlyMap<string, string> | undefined,
  ) {
    super(place);
    const { work } = owner.subject;
    this.#stored = new StoredWatch(parts.engine, key);
    const restored = records && this.#stored.restore(work, records);
    if (records && !restored) this.#stored.writeWhole(undefined);
    if (!restored) return;
    this.remember(memoryOf(work, restored), restored.instances.size);
    for (const { cause, instance, id, notifiedAt } of parts.services.alarms.claim(key)) {
      this.#standing.add({ cause: cause === 'rule' ? 'boolean' : (cause as Cause), instance, id, notifiedAt });
      this.#awaitRelease(id);
    }
    if (restored.formerAlarms.length > 0) this.#adopt(restored.formerAlarms);
    this.reconsider();
  }

  get job(): Subject {
    return this.owner.subject;
  }

  /** That of its alarms. */
  get source(): string {
    return this.#stored.key;
  }

  get budget(): Budget {
    return this.parts.resources;
  }

  judged(verdict: TriggerVerdict): void {
    const { job, memory } = this;
    const { failure, lacks = 0, isWhole, range } = verdict;
    this.parts.resources.lacks += lacks;
    this.hasBeenWhole ||= isWhole;
    this.isOutsideFleet = verdict.isOutsideFleet === true;
    if (failure) this.#fail(failure, failure.oid, Math.max(1, lacks));
    // A device that is always too slow is one run of failures, not one for each answer.
    else if (this.#overran) this.#fail(OVERRUN, job.work.queries[0].oid, 0);
    else if (this.failure && (isWhole || this.failure === OVERRUN)) {
      this.failure = undefined;
      job.failing(this.place, undefined);
    }
    this.#overran = false;
    if (range) job.sampled(range);
    const mayRemind = this.#alarms && job.remindMs > 0;
    const mustStore = verdict.isNew && (this.#settling || this.#commits || !this.#stored.mayStayEmpty(job.work));
    if (verdict.transitions || mustStore || mayRemind || (verdict.isRenumbered && this.#alarms))
      this.#inTurn(() => this.#settle(job, verdict, memory));
  }

  refused(lacks: number): void {
    this.parts.resources.lacks += lacks;
    this.#fail(NO_ROOM, this.job.work.queries[0].oid, lacks);
  }

  /** A dead device overruns too, so the reason waits for the end of the sample. */
  overran(rounds: number): void {
    this.#overran = true;
    this.parts.failures.countSamples(OVERRUN, rounds);
  }

  /** After an edit: what stands takes the new severity, and what is no longer an alarm is withdrawn. */
  reconsider(): void {
    const { job, memory } = this;
    if (memory && this.#stored.isOwed(job.work)) this.#inTurn(async () => this.#commitWhole(job, nothingYet(), memory));
    if (!this.#alarms) return;
    const { alarms } = this.parts.services;
    this.#inTurn(async () => {
      const changes = this.#withdrawn(({ cause }) => !job.work.alarming.includes(cause));
      this.#commit(job, { changes, firings: [] }, undefined, () => {
        for (const { id = '' } of this.#standing.all())
          if (alarms.get(id)?.severity !== job.severity) alarms.amend(id, { severity: job.severity });
      });
    });
  }

  /** Lets a newly named event hear of a condition that stands. An alarm that stands goes on. */
  rearm(cause: Cause): void {
    const { job } = this;
    const holds = job.work.alarming.includes(cause)
      ? (this.#alarms?.all() ?? []).filter((hold) => hold.cause === cause)
      : [];
    this.remember(rearmed(this.memory, cause, new Set(holds.map(({ instance }) => instance))), this.size);
    const { memory } = this;
    const firings = holds.map((hold) => this.#firingOf(hold));
    this.#inTurn(async () => this.#commitWhole(job, { changes: [], firings }, memory));
  }

  /** Begins again as if the row had just been activated. */
  reset(): void {
    const { job } = this;
    this.remember(undefined, 0);
    this.#inTurn(async () => this.#commitWhole(job, { changes: this.#withdrawn(() => true), firings: [] }, undefined));
  }

  /** Resolves when the rounds so far have become alarms. */
  async settled(): Promise<void> {
    await this.#settling;
    await this.#commits;
  }

  stop(): void {
    this.#isStopped = true;
    this.parts.services.sampler.remove(this);
    this.remember(undefined, 0);
    for (const { hold } of this.#withdrawn(() => true))
      if (hold.id) this.parts.services.alarms.end(hold.id, 'withdrawn');
    this.#stored.writeWhole(undefined);
  }

  get #standing(): Standing {
    this.#alarms ??= new Standing();
    return this.#alarms;
  }

  #firingOf({ cause, instance, id = '' }: Hold): Firing {
    const { integer, value } = this.parts.services.alarms.get(id) ?? {};
    return { cause, instance, value: integer ? narrow(BigInt(integer)) : Math.round(Number(value)) || 0 };
  }

  /** An alarm that is kept quiet runs its event when it is told, in one commit with that. */
  #awaitRelease(id: string): void {
    const { alarms } = this.parts.services;
    this.#teller ??= () =>
      this.#inTurn(async () => {
        const due = this.#standing.all().filter((hold) => alarms.isDue(hold.id ?? ''));
        for (let from = 0; from < due.length; from += SLICE) {
          const holds = due.slice(from, from + SLICE);
          const changes = holds.map((hold): AlarmChange => ({ state: 'told', hold, value: 0 }));
          this.#commit(this.job, { changes, firings: holds.map((hold) => this.#firingOf(hold)) }, undefined, () => {});
        }
      });
    alarms.leaveTellingTo(id, this.#teller);
  }

  #withdrawn(isWithdrawn: (hold: Hold) => boolean): AlarmChange[] {
    return (this.#alarms?.all() ?? [])
      .filter(isWithdrawn)
      .map((hold) => ({ state: 'withdrawn', hold: this.#standing.remove(hold), value: 0 }));
  }

  /** Format 1 kept a watch's alarms with its flags. They stand at once, and get their label when the device has given it. */
  #adopt(formers: readonly FormerAlarm[]): void {
    const { job, memory } = this;
    const { alarms } = this.parts.services;
    const changes = formers.map(({ cause, instance, value, since, notifiedAt }) => {
      const change: AlarmChange = {
        state: 'raised',
        hold: this.#standing.add({ cause, instance, id: undefined, notifiedAt }),
        value,
      };
      const wording = {
        value: String(value),
        integer: String(value),
        object: concat(job.work.queries[0].oid, instance),
      };
      change.hold.id = alarms.adopt(this.#draft(job, change, wording), since, notifiedAt);
      return change;
    });
    this.#stored.writeWhole(this.#stored.whole(job.work, lastingOf(job.work, memory)));
    // Not before all rows are loaded, since a label may depend on an expression's.
    const wording = Promise.resolve().then(() => job.word(this.place, changes, memory));
    this.#inOrder(wording, (word) => changes.map((change) => alarms.amend(change.hold.id ?? '', word(change))));
  }

  #fail(failure: Failure, oid: Oid, count: number): void {
    this.parts.failures.countSamples(failure, count);
    if (failure.reason !== this.failure?.reason) this.job.failing(this.place, { ...failure, oid });
    this.failure = failure;
  }

  #fault(err: unknown): void {
    this.parts.engine.log.error({ err }, 'an event was lost because of a fault in dismand');
  }

  #inTurn(work: () => Promise<void>): void {
    const done = (this.#settling?.then(work) ?? work())
      .catch((err: unknown) => this.#fault(err))
      .then(() => {
        if (this.#settling === done) this.#settling = undefined;
      });
    this.#settling = done;
  }

  /** Uses what is being read, after all that came before has been used. */
  #inOrder<T>(reading: Promise<T>, use: (read: T) => unknown): void {
    const done = Promise.all([reading, this.#commits])
      .then(([read]) => use(read))
      .catch((err: unknown) => this.#fault(err))
      .then(() => {
        if (this.#commits === done) this.#commits = undefined;
      });
    this.#commits = done;
  }

  /** What is stored follows the change. The whole is written only at first, and where that costs no more. */
  async #settle(job: Subject, verdict: TriggerVerdict, memory: Memory | undefined): Promise<void> {
    const { isNew, isWithdrawn, size } = verdict;
    const transitions =
      job.relocate && this.#alarms ? await this.#relocate(job, verdict, memory) : (verdict.transitions ?? []);
    const isStorm = transitions.length > SLICE;
    const isCluttered = this.#stored.isCluttered(size);
    // After a move, this round's memory is not what must be stored.
    const isAsJudged =
      transitions.length === (verdict.transitions?.length ?? 0) && !(verdict.isRenumbered && this.#alarms);
    const isWhole = isNew || (isAsJudged && (isCluttered || (!isStorm && transitions.length * 2 > size)));
    let outcome: Effects = { changes: isWithdrawn ? this.#withdrawn(() => true) : [], firings: [] };
    for (let from = 0; from < transitions.length && !this.#isStopped; from += SLICE) {
      const slice = transitions.slice(from, from + SLICE);
      for (const transition of slice)
        if (transition.fired.length > 0 || this.#alarms)
          this.#standing.settle(transition, job.work.alarming, this.parts.engine.clock.now(), outcome);
      if (isWhole && !isStorm) break;
      this.#commit(job, outcome, memory, () => {
        for (const { instance, kept } of slice) this.#stored.writePart(job.work, instance, kept);
      });
      outcome = nothingYet();
      if (isStorm) await nextTurn();
    }
    if (isWhole) this.#commitWhole(job, outcome, memory, isStorm && !isCluttered && !isWithdrawn);
    if (job.remindMs > 0) await this.#remind(job, memory);
  }

  /** Moves alarms after their ports, and gives the transitions that still hold. */
  async #relocate(
    job: Subject,
    { transitions = [], isRenumbered }: TriggerVerdict,
    memory: Memory | undefined,
  ): Promise<readonly Transition[]> {
    const mayHaveSwapped =
      transitions.some(({ fired }) => fired.length > 0) && transitions.some(({ ended }) => ended.length > 0);
    const moves =
      isRenumbered || mayHaveSwapped ? ((await job.relocate?.(this.place, this.#standing.all(), memory)) ?? []) : [];
    if (moves.length === 0 || this.#isStopped) return transitions;
    const fired = new Map(moves.map(({ hold }) => [this.#standing.remove(hold).instance, false]));
    const changes: AlarmChange[] = [];
    for (const { hold, to } of moves) {
      // An alarm at the new index is about a port that is no longer there.
      for (const other of to === undefined ? [hold] : this.#standing.of(to))
        changes.push({ state: 'withdrawn', hold: other === hold ? hold : this.#standing.remove(other), value: 0 });
      if (to !== undefined) fired.set(this.#standing.add(Object.assign(hold, { instance: to })).instance, true);
    }
    this.remember(withFired(this.memory, fired), this.size);
    this.#commit(job, { changes, firings: [] }, memory, () => {
      for (const [instance, hasFired] of fired)
        this.#stored.writePart(job.work, instance, { armed: [booleanState(hasFired), 0, 0] });
      for (const { hold, to } of moves)
        if (to !== undefined)
          this.parts.services.alarms.amend(hold.id ?? '', {
            instance: to,
            object: concat(job.work.queries[0].oid, to),
          });
    });
    return transitions.filter(({ instance }) => !fired.has(instance));
  }

  async #remind(job: Subject, memory: Memory | undefined): Promise<void> {
    const now = this.parts.engine.clock.now();
    const due = this.#alarms?.dueForReminder(job.remindMs, now) ?? [];
    const latest = due.length > 0 ? latestOf(memory) : undefined;
    for (let from = 0; latest && from < due.length && !this.#isStopped; from += SLICE) {
      if (from > 0) await nextTurn();
      const outcome = nothingYet();
      for (const hold of due.slice(from, from + SLICE)) {
        const value = latest(hold.cause, hold.instance);
        if (value === undefined) continue;
        hold.notifiedAt = now;
        outcome.changes.push({ state: 'reminder', hold, value });
        outcome.firings.push({ cause: hold.cause, instance: hold.instance, value, isReminder: true });
      }
      if (outcome.changes.length > 0) this.#commit(job, outcome, memory, () => undefined);
    }
  }

  #commitWhole(job: Subject, outcome: Effects, memory: Memory | undefined, partsAgree = false): void {
    const text = this.#stored.whole(job.work, lastingOf(job.work, memory));
    this.#commit(job, outcome, memory, () => this.#stored.writeWhole(text, partsAgree));
  }

  /** Stores flags in one commit with their alarms and notifications, after those that came before. */
  #commit(job: Subject, { changes, firings }: Effects, memory: Memory | undefined, store: () => void): void {
    const { engine, services } = this.parts;
    const worded = changes.filter(({ state }) => state !== 'told');
    const reading = Promise.all([job.word(this.place, worded, memory), job.prepare(this.place, firings)]);
    this.#inOrder(reading, async ([word, actionsOf]) => {
      if (!this.#isStopped) store();
      const told = new Set(changes.filter((change) => this.#apply(job, change, word)));
      const isSilenced = services.silences.covers(job.row.keys[1] as Octets, this.place.target);
      const { notifications, sets } = actionsOf(unmuted({ changes, firings }, told, isSilenced));
      for (const notification of notifications) services.notifier.notify(notification);
      await engine.journal.settled();
      for (const set of sets) set().catch((err: unknown) => this.#fault(err));
      if (firings.length >= SLICE) await nextTurn();
    });
  }

  /** Says whether it was told. */
  #apply(job: Subject, change: AlarmChange, word: (change: AlarmChange) => Partial<Wording>): boolean {
    const { alarms } = this.parts.services;
    const { state, hold } = change;
    if (state === 'raised' && !this.#isStopped) hold.id = alarms.raise(this.#draft(job, change, word(change)));
    if (hold.id === undefined)
      return !this.parts.services.silences.covers(job.row.keys[1] as Octets, this.place.target);
    if (state === 'told') return alarms.tell(hold.id);
    if (state === 'reminder') return alarms.remind(hold.id, word(change));
    if (state !== 'raised') return alarms.end(hold.id, state, word(change));
    if (!alarms.get(hold.id)?.isUntold) return true;
    this.#awaitRelease(hold.id);
    return false;
  }

  /** Its target's whole name. */
  get title(): Octets {
    return this.parts.services.targets.titleOf(this.place.target);
  }

  #draft(job: Subject, change: AlarmChange, wording: Partial<Wording>): NewAlarm {
    const [owner = '', rule = ''] = job.row.keys as Octets[];
    const target = this.title;
    const address = this.parts.services.targets.hostOf(target);
    const { instance } = change.hold;
    const plain = { label: '', value: '', text: '', object: job.work.queries[0].oid };
    return {
      source: this.#stored.key,
      cause: job.causeOf(change),
      owner,
      rule,
      target,
      address,
      instance,
      severity: this.job.severity,
      ...plain,
      ...wording,
    };
  }
}
