// What a watch needs of the row that it runs for: a trigger, or a rule.

import type { Severity, Wording } from '../alarms/alarm.js';
import type { Labelling } from '../alarms/labels.js';
import type { Notification } from '../delivery/snmp/notification.js';
import type { Job } from '../fleet/member.js';
import type { Place } from '../fleet/places.js';
import type { RuleWork } from '../round/rule/work.js';
import type { TriggerWork } from '../round/trigger/work.js';
import type { Names } from '../smi/names.js';
import type { Failure } from '../snmp/errors.js';
import type { Oid } from '../snmp/oid.js';
import type { Row } from '../tables/table-spec.js';
import type { AlarmChange, Firing } from './standing.js';

/** The caller commits the notifications, and then runs the SETs. */
export interface Actions {
  readonly notifications: Notification[];
  readonly sets: (() => Promise<void>)[];
}

/** The row as it stands now. An edit makes a new one. */
export interface Subject<W extends TriggerWork | RuleWork = TriggerWork | RuleWork> extends Job<W> {
  readonly row: Pick<Row, 'keys' | 'index'>;
  readonly severity: Severity;
  /** 0 for no reminders. */
  readonly remindMs: number;
  /** What it looks for, in words. */
  readonly what: string;
  /** The numbers that its value is compared with, by name. */
  readonly limits: readonly (readonly [string, number])[];
  /** Those by which it was compiled. */
  readonly names: Names;
  /** The object whose labels its value has. */
  readonly enumerated: Oid | undefined;
  /** How to name an instance for which a round has given no label. */
  labelling(place: Place, instance: Oid): Labelling;
  /** Reads the payloads of the events for these firings. What it gives makes the actions of some of them. */
  prepare(place: Place, firings: readonly Firing[]): Promise<(firings: readonly Firing[]) => Actions>;
  /** A run of failures has begun, has a new reason or, without one, has ended. */
  failing(place: Place, failure: (Failure & { readonly oid: Oid }) | undefined): void;
  /** The lowest and the highest value of a round. */
  sampled?(range: readonly [number, number]): void;
}

/** Words a change, when its turn has come. */
export type Worder = (change: AlarmChange) => Partial<Wording>;
