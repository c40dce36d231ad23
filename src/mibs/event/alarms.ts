// Which firings stand as alarms, when they clear, and when they are notified again. It does no I/O and reads no clock.
import type { Cause, Transition } from '../../round/trigger/work.js';
import type { Oid } from '../../snmp/oid.js';
import type { Integer } from '../../snmp/value.js';

/** Nothing ends the alarm for an instance that has gone for good, so a place keeps only its latest. */
export const MAX_ABSENT_ALARMS = 1000;
/** A sample that comes a moment early must not put a reminder off by a whole period. */
const REMINDER_SLACK_MS = 300;

export interface Firing {
  readonly cause: Cause | 'clear';
  readonly instance: Oid;
  /** The value tested; 0 where there is no integer to tell. */
  readonly value: Integer;
  readonly isReminder?: boolean;
}

export interface Alarm {
  readonly cause: Cause;
  readonly instance: Oid;
  value: Integer;
  /** On the wall clock. */
  readonly since: number;
  /** On the monotonic clock. */
  notifiedAt: number;
}

/** The alarms of one trigger at one place. */
export class Standing {
  readonly #byInstance = new Map<Oid, readonly Alarm[]>();
  /** Oldest first. */
  readonly #absent = new Set<Alarm>();

  constructor(private readonly onChange: (alarm: Alarm, stands: boolean) => void) {}

  all(): Alarm[] {
    return [...this.#byInstance.values()].flat();
  }

  of(instance: Oid): readonly Alarm[] {
    return this.#byInstance.get(instance) ?? [];
  }

  add(alarm: Alarm): void {
    this.#byInstance.set(alarm.instance, [...this.of(alarm.instance), alarm]);
    if (alarm.cause === 'absent') this.#absent.add(alarm);
    this.onChange(alarm, true);
  }

  remove(alarm: Alarm): void {
    const others = this.of(alarm.instance).filter((one) => one !== alarm);
    if (others.length > 0) this.#byInstance.set(alarm.instance, others);
    else this.#byInstance.delete(alarm.instance);
    this.#absent.delete(alarm);
    this.onChange(alarm, false);
  }

  /** Returns the instance whose alarm was forgotten, if there are too many. */
  forgetOldestAbsent(): Oid | undefined {
    const [oldest] = this.#absent.size > MAX_ABSENT_ALARMS ? this.#absent : [];
    if (oldest) this.remove(oldest);
    return oldest?.instance;
  }

  /** Returns all that fires: the recovery, if the instance's last alarm has ended, and then the new firings. */
  settle({ instance, fired, ended }: Transition, alarming: readonly Cause[], since: number, now: number): Firing[] {
    let clear: Firing | undefined;
    for (const [cause, value] of [...ended, ...fired]) {
      const alarm = this.of(instance).find((one) => one.cause === cause);
      if (alarm) this.remove(alarm);
      if (alarm) clear = { cause: 'clear', instance, value };
    }
    for (const [cause, value] of fired)
      if (alarming.includes(cause)) this.add({ cause, instance, value, since, notifiedAt: now });
    const firings = fired.map(([cause, value]): Firing => ({ cause, instance, value }));
    return clear && this.of(instance).length === 0 ? [clear, ...firings] : firings;
  }

  dueForReminder(remindMs: number, now: number): Alarm[] {
    return this.all().filter(({ notifiedAt }) => now - notifiedAt >= remindMs - REMINDER_SLACK_MS);
  }
}
