import type { Alarm, Wording } from '../alarms/alarm.js';
import type { Place } from '../fleet/places.js';
import { layoutOf } from '../round/rule/layout.js';
import { memoryFrom, recordsIn } from '../round/rule/memory.js';
import type { RuleTransition, RuleVerdict, RuleWork, Words } from '../round/rule/work.js';
import type { Oid } from '../snmp/oid.js';
import { inSlices } from './pace.js';
import type { WatchParts } from './parts.js';
import { type AlarmChange, type Firing, type Hold, isDueForReminder } from './standing.js';
import { flagsIn, type Unclaimed } from './stored-flags.js';
import { ROWS_PREFIX, restoreRows, rowsFromFlags, type StoredRows, storeRows, withAlarms } from './stored-rows.js';
import type { Subject, Worder } from './subject.js';
import type { Legacy, Succession } from './succession.js';
import { Watch } from './watch.js';

export interface RuleSubject extends Subject<RuleWork> {
  /** What its alarms are about. A rule that keeps this keeps them. */
  readonly identity: string;
  /** Equal where rows are of the same kind, and named in the same way. */
  readonly kin: string;
  /** An alarm that stands keeps its `label`. */
  wording(place: Place, instance: Oid, words: Words, label: string | undefined): Partial<Wording>;
  /** What an alarm says differently once its row has another index. */
  moved(alarm: Alarm, instance: Oid): Partial<Wording>;
}

interface RuleWatchParts extends WatchParts {
  readonly unclaimed: Unclaimed;
  readonly succession: Succession;
}

interface RuleHold extends Hold {
  /** It stood under the target's old name, and is raised under the new one when a round has worded it. */
  isOwed?: boolean;
}

/** One rule at one place: it turns transitions into alarms and events, and stores what its rows' records must keep. */
export class RuleWatch extends Watch<RuleSubject, RuleVerdict> {
  /** By their tickets. */
  #holds: Map<number, RuleHold> | undefined = undefined;
  #isStored = false;
  #address: string;

  constructor(
    protected override readonly parts: RuleWatchParts,
    owner: { readonly subject: RuleSubject },
    place: Place,
    source: string,
  ) {
    super(parts, owner, place, source);
    this.#address = parts.services.targets.addressOf(place.target);
    if (!this.#restore()) parts.succession.expect(this);
  }

  get heirKey(): string {
    return `${this.job.kin} ${this.#address}`;
  }

  /** Whether anything would be lost with it. */
  get hasState(): boolean {
    return this.#holds !== undefined || this.#isStored || this.settling !== undefined;
  }

  override get rewords(): boolean {
    if (!this.#holds) return false;
    const now = this.parts.engine.clock.now();
    return this.holds().some((hold) => hold.isOwed || isDueForReminder(hold, this.job.remindMs, now));
  }

  holds(): RuleHold[] {
    return [...(this.#holds?.values() ?? [])];
  }

  judged(verdict: RuleVerdict): void {
    this.note(verdict);
    const { transitions = [], mustStore } = verdict;
    const store = mustStore ? this.#storing() : undefined;
    if (!store && transitions.length === 0) return;
    const { job } = this;
    this.inTurn(async () => {
      if (transitions.length === 0) this.#commit(job, [], store);
      await inSlices(transitions, (slice, isLast) => this.#commit(job, slice, isLast ? store : undefined));
    });
  }

  /** After an edit. */
  reconsider(): void {
    const store = this.memory && this.#storing();
    if (!store && !this.#holds && !this.settling) return;
    this.inTurn(async () =>
      this.#commit(this.job, [], () => {
        store?.();
        this.teller.amendSeverities();
      }),
    );
  }

  /** At another address it may be another device, so its counters start afresh and its rows are found by name. */
  override retargeted(): void {
    super.retargeted();
    const address = this.parts.services.targets.addressOf(this.place.target);
    if (address === '' || address === this.#address) return;
    this.#leave();
    this.#address = address;
    if (this.memory) this.remember(memoryFrom(recordsIn(this.memory)), this.size);
    this.parts.succession.expect(this);
  }

  /** All of it, from a target that was renamed. Else only that rows were well. */
  inherit({ target, identity, memory }: Legacy): void {
    // One that knows rows already has moved, and only another target's address can show it to be another device.
    if (this.isStopped || (this.memory && target === this.place.target)) return;
    this.withdraw();
    this.#holds = undefined;
    const { naming, rows } = recordsIn(memory);
    if (identity === this.job.identity && target !== this.place.target) {
      this.remember(memory, 0);
      for (const { instance, record } of rows)
        if (record.ticket > 0) this.#hold(record.ticket, { instance, id: undefined, notifiedAt: 0, isOwed: true });
    } else {
      const calm = { ticket: 0, streak: 0, since: 0, isWatched: false };
      const calmed = rows.map(({ instance, record }) => ({ instance, record: { ...record, ...calm } }));
      this.remember(memoryFrom({ naming, rows: calmed }), 0);
    }
    this.reconsider();
  }

  override stop(): void {
    this.#leave();
    super.stop();
    this.#holds = undefined;
    this.#write(ROWS_PREFIX + this.source, undefined);
  }

  /** For whatever target comes to have its address. */
  #leave(): void {
    const { memory, place, job } = this;
    if (memory) this.parts.succession.leave(this.heirKey, { target: place.target, identity: job.identity, memory });
  }

  /** Says whether the store had anything of the device at this address. */
  #restore(): boolean {
    const { unclaimed, services, engine } = this.parts;
    const { source } = this;
    const [stored, flags] = [ROWS_PREFIX + source, source].map((key) => unclaimed.get(key));
    const alarms = services.alarms.claim(source);
    if (!stored && !flags && alarms.length === 0) return false;
    unclaimed.delete(ROWS_PREFIX + source);
    unclaimed.delete(source);
    const { naming } = layoutOf(this.job.work).signatures;
    const [text] = stored?.values() ?? [];
    const kept: StoredRows | undefined = text ? JSON.parse(text) : undefined;
    const rows = kept
      ? restoreRows(kept, naming, engine.clock)
      : rowsFromFlags((flags && flagsIn(flags, engine.clock)?.instances) ?? new Map());
    this.remember(memoryFrom({ naming, rows: withAlarms(rows, alarms, naming) }), alarms.length);
    this.#isStored = text !== undefined;
    for (const [at, { instance, id, notifiedAt }] of alarms.entries()) {
      this.#hold(at + 1, { instance, id, notifiedAt });
      this.teller.awaitRelease(id);
    }
    if (alarms.length > 0) this.teller.amendSeverities();
    if (flags) this.#storing()?.();
    for (const key of flags?.keys() ?? []) this.#write(key, undefined);
    if (!kept || kept.heirKey === this.heirKey) return true;
    this.parts.succession.leave(kept.heirKey, { target: this.place.target, memory: memoryFrom({ naming, rows }) });
    return false;
  }

  #hold(ticket: number, hold: Omit<RuleHold, 'cause'>): RuleHold {
    const whole: RuleHold = { ...hold, cause: 'rule' };
    this.#holds ??= new Map();
    this.#holds.set(ticket, whole);
    return whole;
  }

  /** What writes the records as they are now, unless there is nothing to write. */
  #storing(): (() => void) | undefined {
    const text = storeRows(this.job.work, this.memory, this.heirKey, this.parts.engine.clock);
    if (text === undefined && !this.#isStored) return undefined;
    this.#isStored = text !== undefined;
    return () => this.#write(ROWS_PREFIX + this.source, text);
  }

  #write(key: string, value: string | undefined): void {
    this.parts.engine.journal.write({ space: 'alarms', key, value });
  }

  /** What a transition does to its hold, if anything that is told. */
  #change({ state, ticket, instance, words }: RuleTransition): AlarmChange | undefined {
    const now = this.parts.engine.clock.now();
    const value = words?.rounded ?? 0;
    const hold = this.#holds?.get(ticket);
    if (state === 'raised' || (state === 'stands' && hold?.isOwed))
      return { state: 'raised', hold: this.#hold(ticket, { instance, id: undefined, notifiedAt: now }), value };
    if (!hold) return undefined;
    hold.instance = instance;
    if (state === 'recovered' || state === 'withdrawn') {
      if (this.#holds?.delete(ticket) && this.#holds.size === 0) this.#holds = undefined;
      return hold.isOwed ? undefined : { state, hold, value };
    }
    if (state === 'moved' || !isDueForReminder(hold, this.job.remindMs, now)) return undefined;
    hold.notifiedAt = now;
    return { state: 'reminder', hold, value };
  }

  /** `job` is the subject under which they were judged. */
  #commit(job: RuleSubject, transitions: readonly RuleTransition[], store: (() => void) | undefined): void {
    if (this.isStopped) return;
    const { place } = this;
    const { alarms } = this.parts.services;
    const { naming } = layoutOf(job.work).signatures;
    const rowNameOf = ({ name }: RuleTransition): Wording['rowName'] => (name ? [naming, name] : undefined);
    const moves = transitions.flatMap((one) =>
      one.state === 'moved' ? { one, hold: this.#holds?.get(one.ticket) } : [],
    );
    const causes = new Map<AlarmChange, RuleTransition>();
    const firings: Firing[] = [];
    for (const transition of transitions) {
      const change = this.#change(transition);
      if (!change) continue;
      causes.set(change, transition);
      const { state, value } = change;
      if (state === 'raised' || state === 'recovered')
        firings.push({ cause: state === 'raised' ? 'rule' : 'clear', instance: transition.instance, value });
    }
    const word: Worder = (change) => {
      const transition = causes.get(change) as RuleTransition;
      const { instance, words } = transition;
      const label = change.state === 'raised' ? undefined : alarms.get(change.hold.id ?? '')?.label;
      return words ? { ...job.wording(place, instance, words, label), rowName: rowNameOf(transition) } : {};
    };
    this.teller.commit(job, { changes: [...causes.keys()], firings }, word, () => {
      store?.();
      for (const { one, hold } of moves) {
        const [alarm, rowName] = [alarms.get(hold?.id ?? ''), rowNameOf(one)];
        if (!alarm || (alarm.instance === one.instance && String(alarm.rowName) === String(rowName))) continue;
        alarms.amend(alarm.id, {
          ...job.moved(alarm, one.instance),
          instance: one.instance,
          rowName,
          portName: undefined,
        });
      }
    });
  }
}
