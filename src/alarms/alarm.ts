import type { Cause as TriggerCause } from '../round/trigger/work.js';
import type { Oid } from '../snmp/oid.js';
import type { Octets } from '../snmp/value.js';

/** The worst comes first. */
export const SEVERITIES = ['critical', 'major', 'minor', 'warning'] as const;
export type Severity = (typeof SEVERITIES)[number];

/** Which test of a trigger raised an alarm, or else what did. */
export type Cause =
  Exclude<TriggerCause, 'changed'> | 'rule' | 'ping' | 'lookup' | 'unreachable' | 'noWorker' | 'refused' | 'dismand';

/** An alarm has recovered only if it was seen to be well. */
export type Ending = 'recovered' | 'withdrawn';

/** What an alarm says. It may change while the alarm stands. */
export interface Wording {
  /** Names the instance for people. Empty for a device as a whole. */
  readonly label: string;
  readonly value: string;
  readonly text: string;
  /** What was tested. Whoever may not read it does not see the alarm. */
  readonly object: Oid;
  /** The object that the label was read from. */
  readonly labelObject?: Oid | undefined;
  /** By which a rule finds its row again under another index: how it was named, and the name's hash. */
  readonly rowName?: readonly [naming: number, name: number] | undefined;
  /** The same, up to format 2. */
  readonly portName?: string | undefined;
  /** Any other objects that the value and the text give away. */
  readonly reveals?: readonly Oid[] | undefined;
  /** The value, where it is an integer, in decimal and without a label. */
  readonly integer?: string | undefined;
}

/** What raises an alarm gives this. */
export interface NewAlarm extends Wording {
  /** Of whatever raised it, which takes the alarm back by this after a restart. */
  readonly source: string;
  readonly cause: Cause;
  readonly owner: Octets;
  readonly rule: Octets;
  /** Empty for dismand's own objects. */
  readonly target: Octets;
  /** The target's, as an IP address or a name. Empty where there is none. */
  readonly address: string;
  readonly instance: Oid;
  readonly severity: Severity;
}

export interface Alarm extends NewAlarm {
  readonly id: string;
  /** On the wall clock. */
  readonly since: number;
  /** When it was last told, on the monotonic clock. */
  readonly notifiedAt: number;
  /** Nobody has been told of it, because of a silence or a dead parent. */
  readonly isUntold?: boolean | undefined;
}

/** Why an alarm tells nobody. */
export type Quiet = 'silence' | 'parent';

/** What receivers are told. */
export interface News {
  readonly state: 'raised' | 'reminder' | Ending;
  readonly alarm: Alarm;
  /** On the wall clock. */
  readonly at: number;
}

export const MAX_LABEL_LENGTH = 255;
export const MAX_TEXT_LENGTH = 1024;

/** A trigger sends its own events, as RFC 2981 says. */
export const isOfTrigger = ({ cause }: NewAlarm): boolean =>
  !['rule', 'ping', 'lookup', 'unreachable', 'noWorker', 'refused', 'dismand'].includes(cause);

/** All the objects that its wording gives away. */
export const revealedBy = ({ object, labelObject, reveals = [] }: Wording): Oid[] => [
  object,
  ...(labelObject ? [labelObject] : []),
  ...reveals,
];
