import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Engine } from '../../agent/engine.js';
import type { Notifier } from '../../delivery/notifier.js';
import { type Budget, type Job, Member } from '../../fleet/member.js';
import type { Place } from '../../fleet/places.js';
import type { Sampler } from '../../fleet/sampler.js';
import type { Memory } from '../../round/sheet.js';
import { NO_ROOM } from '../../round/trigger/judge-trigger.js';
import { lastingOf, latestOf, memoryOf, rearmed } from '../../round/trigger/memory.js';
import type { Cause, Kept, TriggerVerdict, TriggerWork } from '../../round/trigger/work.js';
import type { Failure } from '../../snmp/errors.js';
import type { Oid } from '../../snmp/oid.js';
import type { AlarmTable } from './alarm-table.js';
import { type Firing, Standing } from './alarms.js';
import type { Events } from './events.js';
import type { Failures } from './failures.js';
import type { Resources } from './resources.js';
import { claim, StoredWatch, stateKey, type Unclaimed } from './stored-state.js';
import type { TriggerRow } from './tables.js';

/** The instances of a storm that are dealt with before the agent answers others again. */
export const SLICE = 100;

export interface WatchParts {
  readonly engine: Engine;
  readonly sampler: Sampler;
  readonly notifier: Notifier;
  readonly events: Events;
  readonly failures: Failures;
  readonly resources: Resources;
  readonly alarmTable: AlarmTable;
  onSampled(row: TriggerRow, range: readonly [number, number]): void;
  readonly unclaimed: Unclaimed;
}

/** A running trigger as it stands now: its dependent rows may be edited. */
export interface Definition extends Job<TriggerWork> {
  readonly row: TriggerRow;
}

const OVERRUN: Failure = { reason: 'sampleOverrun', detail: 'a round was missed' };

/** One trigger at one place. */
export class Watch extends Member<TriggerWork, TriggerVerdict> {
  /** Why the latest round failed, if it did. */
  failure: Failure | undefined = undefined;
  hasBeenWhole = false;
  readonly #stored: StoredWatch;
  #alarms: Standing | undefined = undefined;
  #overran = false;
  /** The rounds whose transitions are still being settled, and those that are still to be committed. */
  #settling: Promise<void> | undefined = undefined;
  #commits: Promise<void> | undefined = undefined;

  constructor(
    private readonly parts: WatchParts,
    private readonly trigger: { readonly definition: Definition },
    place: Place,
  ) {
    super(place);
    const { row, work } = trigger.definition;
    this.#stored = new StoredWatch(parts.engine, stateKey(row, place));
    const records = claim(parts.engine, parts.unclaimed, row, place);
    const restored = records && this.#stored.restore(work, records);
    if (records && !restored) this.#stored.writeWhole(undefined);
    if (!restored) return;
    this.remember(memoryOf(work, restored), restored.instances.size);
    for (const alarm of restored.alarms) this.#standing.add(alarm);
  }

  get job(): Definition {
    return this.trigger.definition;
  }

  get budget(): Budget {
    return this.parts.resources;
  }

  judged(verdict: TriggerVerdict): void {
    const { resources, failures } = this.parts;
    const { row, work } = this.job;
    const { failure, lacks = 0, isWhole, range } = verdict;
    resources.lacks += lacks;
    this.hasBeenWhole ||= isWhole;
    if (failure) this.#fail(failure, failure.oid, Math.max(1, lacks));
    // A device that is always too slow is one run of failures, not one for each answer.
    else if (this.#overran) this.#fail(OVERRUN, work.queries[0].oid, 0);
    else if (this.failure && (isWhole || this.failure === OVERRUN)) {
      this.failure = undefined;
      failures.ended('sample', row, this.place);
    }
    this.#overran = false;
    if (range) this.parts.onSampled(row, range);
    const mayRemind = this.#alarms && row.values.dismandTriggerRemindInterval > 0;
    const { job, memory } = this;
    if (verdict.transitions || verdict.isNew || mayRemind) this.#inTurn(() => this.#settle(job, verdict, memory));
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

  /** Lets a condition that stands fire again. */
  rearm(cause: Cause): void {
    this.remember(rearmed(this.memory, cause), this.size);
    this.#drop((one) => one === cause);
  }

  /** Begins again as if the trigger had just been activated. */
  reset(): void {
    this.remember(undefined, 0);
    this.#drop(() => true);
  }

  stop(): void {
    this.parts.sampler.remove(this);
    this.remember(undefined, 0);
    for (const alarm of this.#alarms?.all() ?? []) this.#standing.remove(alarm);
    this.#stored.writeWhole(undefined);
  }

  get #standing(): Standing {
    this.#alarms ??= new Standing((alarm, stands) =>
      this.parts.alarmTable.update(alarm, stands, this.job.row, this.place),
    );
    return this.#alarms;
  }

  #drop(isDropped: (cause: Cause) => boolean): void {
    const { job, memory } = this;
    this.#inTurn(async () => {
      for (const alarm of this.#alarms?.all() ?? []) if (isDropped(alarm.cause)) this.#standing.remove(alarm);
      const text = this.#wholeText(job, memory);
      this.#commit(job, [], () => this.#stored.writeWhole(text));
    });
  }

  #fail(failure: Failure, oid: Oid, count: number): void {
    const { failures } = this.parts;
    failures.countSamples(failure, count);
    if (failure.reason !== this.failure?.reason) failures.began('sample', this.job.row, this.place, oid, failure);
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

  #wholeText({ work }: Definition, memory: Memory | undefined): string {
    return this.#stored.whole(work, lastingOf(work, memory), this.#alarms?.all() ?? []);
  }

  /** What is stored follows the change. The whole is written only at first, and where that costs no more. */
  async #settle(job: Definition, verdict: TriggerVerdict, memory: Memory | undefined): Promise<void> {
    const { clock } = this.parts.engine;
    const { transitions = [], isNew, isWithdrawn, size } = verdict;
    const isStorm = transitions.length > SLICE;
    const isCluttered = this.#stored.isCluttered(size);
    const isWhole = isNew || isCluttered || (!isStorm && transitions.length * 2 > size);
    if (isWithdrawn) for (const alarm of this.#alarms?.all() ?? []) this.#standing.remove(alarm);
    let firings: Firing[] = [];
    for (let from = 0; from < transitions.length && this.seat; from += SLICE) {
      const changed = new Map<Oid, Kept | undefined>();
      for (const transition of transitions.slice(from, from + SLICE)) {
        changed.set(transition.instance, transition.kept);
        if (transition.fired.length === 0 && !this.#alarms) continue;
        firings.push(...this.#standing.settle(transition, job.work.alarming, clock.wall(), clock.now()));
        const forgotten = this.#standing.forgetOldestAbsent();
        if (forgotten !== undefined) changed.set(forgotten, undefined);
      }
      if (isWhole && !isStorm) break;
      this.#commitParts(job, firings, changed);
      firings = [];
      if (isStorm) await nextTurn();
    }
    if (isWhole) {
      const text = this.#wholeText(job, memory);
      this.#commit(job, firings, () => this.#stored.writeWhole(text, isStorm && !isCluttered && !isWithdrawn));
    }
    if (job.row.values.dismandTriggerRemindInterval > 0) await this.#remind(job, memory);
  }

  async #remind(job: Definition, memory: Memory | undefined): Promise<void> {
    const now = this.parts.engine.clock.now();
    const due = this.#alarms?.dueForReminder(job.row.values.dismandTriggerRemindInterval * 1000, now) ?? [];
    const latest = due.length > 0 ? latestOf(job.work, memory) : undefined;
    for (let from = 0; latest && from < due.length && this.seat; from += SLICE) {
      if (from > 0) await nextTurn();
      const firings: Firing[] = [];
      for (const alarm of due.slice(from, from + SLICE)) {
        const value = latest.value(alarm.cause, alarm.instance);
        if (value === undefined) continue;
        Object.assign(alarm, { value, notifiedAt: now });
        firings.push({ cause: alarm.cause, instance: alarm.instance, value, isReminder: true });
      }
      this.#commitParts(job, firings, new Map(firings.map(({ instance }) => [instance, latest.kept(instance)])));
    }
  }

  #commitParts(job: Definition, firings: readonly Firing[], changed: ReadonlyMap<Oid, Kept | undefined>): void {
    const parts = [...changed].map(
      ([instance, kept]) =>
        [instance, this.#stored.part(job.work, instance, kept, this.#alarms?.of(instance) ?? [])] as const,
    );
    this.#commit(job, firings, () => {
      for (const [instance, text] of parts) this.#stored.writePart(instance, text);
    });
  }

  /** Stores flags in one commit with their notifications, after those that came before. */
  #commit({ row }: Definition, firings: readonly Firing[], store: () => void): void {
    const { engine, events, notifier } = this.parts;
    const done = Promise.all([events.prepare(row, this.place, firings), this.#commits])
      .then(async ([actions]) => {
        const { notifications, sets } = actions();
        if (this.seat) store();
        for (const notification of notifications) notifier.notify(notification);
        await engine.journal.settled();
        for (const set of sets) set().catch((err: unknown) => this.#fault(err));
        if (firings.length >= SLICE) await nextTurn();
      })
      .catch((err: unknown) => this.#fault(err))
      .then(() => {
        if (this.#commits === done) this.#commits = undefined;
      });
    this.#commits = done;
  }
}
