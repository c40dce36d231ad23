// What a watch needs of the row that it runs for: a trigger, or a rule.
import type { NewAlarm, Severity, Wording } from '../alarms/alarm.js';
import type { Notification } from '../delivery/snmp/notification.js';
import type { Job } from '../fleet/member.js';
import type { Place } from '../fleet/places.js';
import type { Memory } from '../round/sheet.js';
import type { TriggerWork } from '../round/trigger/work.js';
import type { Failure } from '../snmp/errors.js';
import type { Oid } from '../snmp/oid.js';
import type { Row } from '../tables/table-spec.js';
import type { AlarmChange, Firing, Hold, Move } from './standing.js';

/** The caller commits the notifications, and then runs the SETs. */
export interface Actions {
  readonly notifications: Notification[];
  readonly sets: (() => Promise<void>)[];
}

/** The row as it stands now. An edit makes a new one. */
export interface Subject extends Job<TriggerWork> {
  readonly row: Pick<Row, 'keys' | 'index'>;
  readonly severity: Severity;
  /** 0 for no reminders. */
  readonly remindMs: number;
  causeOf(change: AlarmChange): NewAlarm['cause'];
  /** Reads what it takes to word these changes. What it gives words each, when its turn has come. */
  word(
    place: Place,
    changes: readonly AlarmChange[],
    memory: Memory | undefined,
  ): Promise<(change: AlarmChange) => Partial<Wording>>;
  /** Reads the payloads of the events for these firings. What it gives makes the actions of some of them. */
  prepare(place: Place, firings: readonly Firing[]): Promise<(firings: readonly Firing[]) => Actions>;
  /** Finds the alarms that must follow their instance to another index. */
  readonly relocate?:
    | ((place: Place, holds: readonly Hold[], memory: Memory | undefined) => Promise<Move[]>)
    | undefined;
  /** A run of failures has begun, has a new reason or, without one, has ended. */
  failing(place: Place, failure: (Failure & { readonly oid: Oid }) | undefined): void;
  /** The lowest and the highest value of a round. */
  sampled(range: readonly [number, number]): void;
}
