// Which firings stand as alarms, and when they end. It does no I/O and reads no clock.
import type { Ending } from '../alarms/alarm.js';
import type { Cause, Transition } from '../round/trigger/work.js';
import type { Oid } from '../snmp/oid.js';
import type { Integer } from '../snmp/value.js';

/** Nothing ends the alarm for an instance that has gone for good, so a place keeps only its latest. */
const MAX_ABSENT_ALARMS = 1000;
/** A sample that comes a moment early must not put a reminder off by a whole period. */
const REMINDER_SLACK_MS = 300;

export interface Firing {
  readonly cause: Cause | 'rule' | 'clear';
  readonly instance: Oid;
  /** The value tested; 0 where there is no integer to tell. */
  readonly value: Integer;
  readonly isReminder?: boolean;
}

/** A watch's hold on an alarm. It is there from the firing on, and has an id once the alarm is worded and raised. */
export interface Hold {
  readonly cause: Cause | 'rule';
  instance: Oid;
  id: string | undefined;
  /** On the monotonic clock. */
  notifiedAt: number;
}

export interface AlarmChange {
  /** One that was kept quiet is `told` later. */
  readonly state: 'raised' | 'told' | 'reminder' | Ending;
  readonly hold: Hold;
  readonly value: Integer;
}

/** What some transitions come to. */
export interface Effects {
  readonly changes: AlarmChange[];
  readonly firings: Firing[];
  /** No changes, but worded like them: they give the labels of the firings, where a silence asks for those. */
  readonly named?: readonly AlarmChange[];
}

export const isDueForReminder = ({ notifiedAt }: Hold, remindMs: number, now: number): boolean =>
  remindMs > 0 && now - notifiedAt >= remindMs - REMINDER_SLACK_MS;

/** The alarms of one trigger's watch. */
export class Standing {
  readonly #byInstance = new Map<Oid, readonly Hold[]>();
  /** Oldest first. */
  readonly #absent = new Set<Hold>();

  all(): Hold[] {
    return [...this.#byInstance.values()].flat();
  }

  of(instance: Oid): readonly Hold[] {
    return this.#byInstance.get(instance) ?? [];
  }

  add(hold: Hold): Hold {
    this.#byInstance.set(hold.instance, [...this.of(hold.instance), hold]);
    if (hold.cause === 'absent') this.#absent.add(hold);
    return hold;
  }

  remove(hold: Hold): Hold {
    const others = this.of(hold.instance).filter((one) => one !== hold);
    if (others.length > 0) this.#byInstance.set(hold.instance, others);
    else this.#byInstance.delete(hold.instance);
    this.#absent.delete(hold);
    return hold;
  }

  /** The clear event comes first, if the instance's last alarm has recovered, and then the new firings. */
  settle(
    { instance, kept, fired, ended }: Transition,
    alarming: readonly Cause[],
    now: number,
    { changes, firings }: Effects,
  ): void {
    const held = (cause: Cause): Hold | undefined => this.of(instance).find((one) => one.cause === cause);
    let clear: Firing | undefined;
    for (const [cause, value] of ended) {
      const hold = held(cause);
      // Only where being there is the trouble has an instance that is gone been seen to be well.
      const state = kept || cause === 'present' ? 'recovered' : 'withdrawn';
      if (hold) changes.push({ state, hold: this.remove(hold), value });
      if (hold && state === 'recovered') clear = { cause: 'clear', instance, value };
    }
    for (const [cause, value] of fired) {
      if (alarming.includes(cause) && !held(cause))
        changes.push({ state: 'raised', hold: this.add({ cause, instance, id: undefined, notifiedAt: now }), value });
    }
    const [oldest] = this.#absent.size > MAX_ABSENT_ALARMS ? this.#absent : [];
    if (oldest) changes.push({ state: 'withdrawn', hold: this.remove(oldest), value: 0 });
    if (clear && this.of(instance).length === 0) firings.push(clear);
    for (const [cause, value] of fired) firings.push({ cause, instance, value });
  }
}

/**
 * The firings whose events run. One goes with the alarm that it raises or else ends, and `told` has those of `changes`
 * that were told. One that is about no alarm runs unless its instance is silenced.
 */
export function unmuted(
  { changes, firings }: Effects,
  told: ReadonlySet<AlarmChange>,
  isSilenced: (instance: Oid) => boolean,
): Firing[] {
  if (told.size === changes.length && !firings.some(({ instance }) => isSilenced(instance))) return firings;
  const byInstance = new Map<Oid, AlarmChange[]>();
  for (const change of changes)
    byInstance.set(change.hold.instance, [...(byInstance.get(change.hold.instance) ?? []), change]);
  const isEnd = ({ state }: AlarmChange): boolean => state === 'recovered' || state === 'withdrawn';
  return firings.filter(({ cause, instance }) => {
    const all = byInstance.get(instance) ?? [];
    const own = all.filter((change) => !isEnd(change) && change.hold.cause === cause);
    const related = own.length > 0 ? own : all.filter(isEnd);
    return related.length > 0 ? related.some((change) => told.has(change)) : !isSilenced(instance);
  });
}
