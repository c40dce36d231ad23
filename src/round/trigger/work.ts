// A trigger's part in a round.

import type { Oid } from '../../snmp/oid.js';
import type { Query } from '../../snmp/sampling/sample.js';
import type { Integer, Value } from '../../snmp/value.js';
import type { DiscontinuityType } from '../delta.js';
import type { WatchVerdict } from '../verdict.js';

/** The ways in which a trigger fires. */
export type Cause =
  'present' | 'absent' | 'changed' | 'boolean' | 'rising' | 'falling' | 'deltaRising' | 'deltaFalling';

export type Comparison = 'unequal' | 'equal' | 'less' | 'lessOrEqual' | 'greater' | 'greaterOrEqual';

export interface ExistenceTest {
  readonly present: boolean;
  readonly absent: boolean;
  readonly changed: boolean;
  readonly startupPresent: boolean;
  readonly startupAbsent: boolean;
}

export interface BooleanTest {
  readonly comparison: Comparison;
  readonly value: Integer;
  readonly startup: boolean;
}

export interface ThresholdTest {
  readonly rising: Integer;
  readonly falling: Integer;
  readonly startupRising: boolean;
  readonly startupFalling: boolean;
}

export interface TriggerWork {
  readonly kind: 'trigger';
  /** The value, and then the marker if there is a `discontinuity`. */
  readonly queries: readonly [Query, ...Query[]];
  readonly hasDeltas: boolean;
  readonly contextWildcard: boolean;
  /** Whether boolean and threshold tests see the difference between samples. */
  readonly delta: boolean;
  /** The type of a marker other than sysUpTime, which is always checked. */
  readonly discontinuity: DiscontinuityType | undefined;
  readonly existence: ExistenceTest | undefined;
  readonly boolean: BooleanTest | undefined;
  readonly threshold: ThresholdTest | undefined;
  readonly deltaThreshold: ThresholdTest | undefined;
  /** The causes whose firing stands as an alarm, and must hold for `holdDown` samples first. */
  readonly alarming: readonly Cause[];
  readonly holdDown: number;
  /** Its memory holds the values that it tested last, for reminders. */
  readonly keepsValues: boolean;
}

/** The states of the boolean test, the thresholds and the delta thresholds. */
type Armed = readonly [boolean: number, threshold: number, deltaThreshold: number];

/** What must outlast a restart of one instance. */
export interface Kept {
  readonly armed: Armed;
  /** For the `changed` test. */
  readonly last?: Value | undefined;
}

/** With the value tested; 0 where there is no integer to tell. */
export type Edge = readonly [Cause, value: Integer];

/** What became of one instance in one round. */
export interface Transition {
  readonly instance: Oid;
  /** Undefined for one that has gone. */
  readonly kept?: Kept | undefined;
  readonly fired: readonly Edge[];
  /** Conditions that have ceased to hold. */
  readonly ended: readonly Edge[];
}

export interface TriggerVerdict extends WatchVerdict {
  readonly transitions?: readonly Transition[] | undefined;
  /** The memory must be stored whole: `transitions` leaves out the instances that neither fired nor ended. */
  readonly isNew?: true | undefined;
  /** The device is no longer watched, so its alarms end without a word. */
  readonly isWithdrawn?: true | undefined;
  /** Its object is an expression that does not run on this device. */
  readonly isOutsideFleet?: true | undefined;
}
