import type { Place } from '../fleet/places.js';
import type { Memory } from '../round/sheet.js';
import { lastingOf, latestOf, memoryOf, rearmed } from '../round/trigger/memory.js';
import type { Cause, TriggerVerdict, TriggerWork } from '../round/trigger/work.js';
import { concat } from '../snmp/oid.js';
import type { Octets } from '../snmp/value.js';
import { inSlices, isStorm } from './pace.js';
import type { WatchParts } from './parts.js';
import { type AlarmChange, type Effects, type Hold, isDueForReminder, Standing } from './standing.js';
import { type FormerAlarm, StoredFlags } from './stored-flags.js';
import type { Subject, Worder } from './subject.js';
import { Watch } from './watch.js';

export interface TriggerSubject extends Subject<TriggerWork> {
  /** Reads what it takes to word these changes. */
  word(place: Place, changes: readonly AlarmChange[]): Promise<Worder>;
}

const nothingYet = (): Effects => ({ changes: [], firings: [] });

/** One trigger at one place: it turns transitions into alarms and events, and stores them with its flags. */
export class TriggerWatch extends Watch<TriggerSubject, TriggerVerdict> {
  readonly #stored: StoredFlags;
  #alarms: Standing | undefined = undefined;
  #hasCommitted = false;

  /** `key` names it in the store, where it had these `records`. */
  constructor(
    parts: WatchParts,
    owner: { readonly subject: TriggerSubject },
    place: Place,
    key: string,
    records: ReadonlyMap<string, string> | undefined,
  ) {
    super(parts, owner, place, key);
    const { work } = owner.subject;
    this.#stored = new StoredFlags(parts.engine, key);
    const restored = records && this.#stored.restore(work, records);
    if (records && !restored) this.#stored.writeWhole(undefined);
    if (!restored) return;
    this.remember(memoryOf(work, restored), restored.instances.size);
    for (const { cause, instance, id, notifiedAt } of parts.services.alarms.claim(key)) {
      this.#standing.add({ cause: cause as Cause, instance, id, notifiedAt });
      this.teller.awaitRelease(id);
    }
    if (restored.formerAlarms.length > 0) this.#adopt(restored.formerAlarms);
    this.reconsider();
  }

  holds(): Hold[] {
    return this.#alarms?.all() ?? [];
  }

  judged(verdict: TriggerVerdict): void {
    const { job, memory } = this;
    this.isOutsideFleet = verdict.isOutsideFleet === true;
    this.note(verdict);
    const mayRemind = this.#alarms && job.remindMs > 0;
    const mustStore = verdict.isNew && (this.settling || this.#hasCommitted || !this.#stored.mayStayEmpty(job.work));
    if (verdict.transitions || mustStore || mayRemind) this.inTurn(() => this.#settle(job, verdict, memory));
  }

  /** After an edit: what stands takes the new severity, and what is no longer an alarm is withdrawn. */
  reconsider(): void {
    const { job, memory } = this;
    if (memory && this.#stored.isOwed(job.work)) this.inTurn(async () => this.#commitWhole(job, nothingYet(), memory));
    if (!this.#alarms) return;
    this.inTurn(async () => {
      const changes = this.#withdrawn(({ cause }) => !job.work.alarming.includes(cause as Cause));
      this.#commit(job, { changes, firings: [] }, () => this.teller.amendSeverities());
    });
  }

  /** Lets a newly named event hear of a condition that stands. An alarm that stands goes on. */
  rearm(cause: Cause): void {
    const { job } = this;
    const holds = job.work.alarming.includes(cause) ? this.holds().filter((hold) => hold.cause === cause) : [];
    this.remember(rearmed(this.memory, cause, new Set(holds.map(({ instance }) => instance))), this.size);
    const { memory } = this;
    const firings = holds.map((hold) => this.teller.firingOf(hold));
    this.inTurn(async () => this.#commitWhole(job, { changes: [], firings }, memory));
  }

  /** Begins again as if the row had just been activated. */
  reset(): void {
    const { job } = this;
    this.remember(undefined, 0);
    this.inTurn(async () => this.#commitWhole(job, { changes: this.#withdrawn(() => true), firings: [] }, undefined));
  }

  override stop(): void {
    super.stop();
    this.#alarms = undefined;
    this.#stored.writeWhole(undefined);
  }

  get #standing(): Standing {
    this.#alarms ??= new Standing();
    return this.#alarms;
  }

  #withdrawn(isWithdrawn: (hold: Hold) => boolean): AlarmChange[] {
    return this.holds()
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
      change.hold.id = alarms.adopt(this.teller.newAlarm(job, change.hold, wording), since, notifiedAt);
      return change;
    });
    this.#stored.writeWhole(this.#stored.whole(job.work, lastingOf(job.work, memory)));
    // Not before all rows are loaded, since a label may depend on an expression's.
    const wording = Promise.resolve().then(() => job.word(this.place, changes));
    this.teller.inOrder(wording, (word) => changes.map((change) => alarms.amend(change.hold.id ?? '', word(change))));
  }

  /** What is stored follows the change. The whole is written only at first, and where that costs no more. */
  async #settle(job: TriggerSubject, verdict: TriggerVerdict, memory: Memory | undefined): Promise<void> {
    const { isNew, isWithdrawn, size, transitions = [] } = verdict;
    const isSliced = isStorm(transitions);
    const isCluttered = this.#stored.isCluttered(size);
    const isWhole = isNew || isCluttered || (!isSliced && transitions.length * 2 > size);
    let effects: Effects = { changes: isWithdrawn ? this.#withdrawn(() => true) : [], firings: [] };
    const slicing = inSlices(transitions, (slice) => {
      if (this.isStopped) return;
      for (const transition of slice)
        if (transition.fired.length > 0 || this.#alarms)
          this.#standing.settle(transition, job.work.alarming, this.parts.engine.clock.now(), effects);
      if (isWhole && !isSliced) return;
      this.#commit(job, effects, () => {
        for (const { instance, kept } of slice) this.#stored.writePart(job.work, instance, kept);
      });
      effects = nothingYet();
    });
    if (slicing) await slicing;
    if (isWhole) this.#commitWhole(job, effects, memory, isSliced && !isCluttered && !isWithdrawn);
    if (job.remindMs > 0) await this.#remind(job, memory);
  }

  async #remind(job: TriggerSubject, memory: Memory | undefined): Promise<void> {
    const now = this.parts.engine.clock.now();
    const due = this.holds().filter((hold) => isDueForReminder(hold, job.remindMs, now));
    const latest = due.length > 0 ? latestOf(memory) : undefined;
    if (!latest) return;
    await inSlices(due, (holds) => {
      if (this.isStopped) return;
      const effects = nothingYet();
      for (const hold of holds) {
        const value = latest(hold.cause as Cause, hold.instance);
        if (value === undefined) continue;
        hold.notifiedAt = now;
        effects.changes.push({ state: 'reminder', hold, value });
        effects.firings.push({ cause: hold.cause, instance: hold.instance, value, isReminder: true });
      }
      if (effects.changes.length > 0) this.#commit(job, effects);
    });
  }

  #commitWhole(job: TriggerSubject, effects: Effects, memory: Memory | undefined, partsAgree = false): void {
    const text = this.#stored.whole(job.work, lastingOf(job.work, memory));
    this.#commit(job, effects, () => this.#stored.writeWhole(text, partsAgree));
  }

  #commit(job: TriggerSubject, effects: Effects, store?: () => void): void {
    this.#hasCommitted = true;
    const { quiet } = this.parts.services.alarms;
    const isNamed =
      effects.firings.length > 0 && quiet.needsLabel({ rule: job.row.keys[1] as Octets, target: this.title });
    const named = (isNamed ? effects.firings : []).flatMap(({ cause, instance, value }): AlarmChange[] =>
      cause === 'clear' ? [] : [{ state: 'raised', hold: { cause, instance, id: undefined, notifiedAt: 0 }, value }],
    );
    this.teller.commit(job, { ...effects, named }, job.word(this.place, [...effects.changes, ...named]), store);
  }
}
