// A trigger row, reduced to what each sample needs.

import type { DiscontinuityType } from '../../round/delta.js';
import { SYS_UP_TIME_INSTANCE } from '../../snmp/oid.js';
import type { Query } from '../../snmp/sample.js';
import type { Integer, Octets } from '../../snmp/value.js';
import type { TriggerRow } from './tables.js';

/** The ways in which a trigger fires, and `clear` for the end of an alarm. */
export type Cause =
  'clear' | 'present' | 'absent' | 'changed' | 'boolean' | 'rising' | 'falling' | 'deltaRising' | 'deltaFalling';

export type Comparison = TriggerRow['values']['mteTriggerBooleanComparison'];

export interface Reference {
  readonly owner: Octets;
  /** Empty for none. */
  readonly name: Octets;
}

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

export interface Rule {
  readonly value: Query;
  readonly contextWildcard: boolean;
  /** Whether boolean and threshold tests see the difference between samples. */
  readonly delta: boolean;
  /** A marker other than sysUpTime, which is always checked. */
  readonly discontinuity: (Query & { readonly kind: DiscontinuityType }) | undefined;
  readonly existence: ExistenceTest | undefined;
  readonly boolean: BooleanTest | undefined;
  readonly threshold: ThresholdTest | undefined;
  readonly deltaThreshold: ThresholdTest | undefined;
  /** The causes whose firing stands as an alarm, and must hold for `holdDown` samples first. */
  readonly alarming: ReadonlySet<Cause>;
  readonly holdDown: number;
  readonly remindMs: number;
}

type TriggerValues = TriggerRow['values'];

const STEMS = {
  present: ['mteTriggerExistenceEvent', 'mteTriggerExistenceObjects'],
  absent: ['mteTriggerExistenceEvent', 'mteTriggerExistenceObjects'],
  changed: ['mteTriggerExistenceEvent', 'mteTriggerExistenceObjects'],
  boolean: ['mteTriggerBooleanEvent', 'mteTriggerBooleanObjects'],
  rising: ['mteTriggerThresholdRisingEvent', 'mteTriggerThresholdObjects'],
  falling: ['mteTriggerThresholdFallingEvent', 'mteTriggerThresholdObjects'],
  deltaRising: ['mteTriggerThresholdDeltaRisingEvent', 'mteTriggerThresholdObjects'],
  deltaFalling: ['mteTriggerThresholdDeltaFallingEvent', 'mteTriggerThresholdObjects'],
  clear: ['dismandTriggerClearEvent', undefined],
} as const;

export const CAUSES = Object.keys(STEMS) as Cause[];

export function eventOf(values: TriggerValues, cause: Cause): Reference {
  const [stem] = STEMS[cause];
  return { owner: values[`${stem}Owner`], name: values[stem] };
}

export function objectsOf(values: TriggerValues, cause: Cause): Reference {
  const [, stem] = STEMS[cause];
  return stem ? { owner: values[`${stem}Owner`], name: values[stem] } : { owner: '', name: '' };
}

function existenceOf({
  mteTriggerExistenceTest: test,
  mteTriggerExistenceStartup: startup,
}: TriggerValues): ExistenceTest {
  const present = test.includes('present');
  const absent = test.includes('absent');
  return {
    present,
    absent,
    changed: test.includes('changed'),
    startupPresent: present && startup.includes('present'),
    startupAbsent: absent && startup.includes('absent'),
  };
}

function discontinuityOf(values: TriggerValues): Rule['discontinuity'] {
  const { mteTriggerDeltaDiscontinuityID: oid, mteTriggerDeltaDiscontinuityIDWildcard: wildcard } = values;
  if (oid === SYS_UP_TIME_INSTANCE) return undefined;
  return {
    oid,
    wildcard: wildcard && values.mteTriggerValueIDWildcard,
    kind: values.mteTriggerDeltaDiscontinuityIDType,
  };
}

/** Where both sides of a test have an event, the falling one and the return of an instance are the good news. */
function alarmingOf(values: TriggerValues): Set<Cause> {
  const absent = values.mteTriggerExistenceTest.includes('absent');
  const hasEvent = (cause: Cause): boolean => eventOf(values, cause).name !== '';
  const sides: Cause[] = [
    absent ? 'absent' : 'present',
    'boolean',
    hasEvent('rising') ? 'rising' : 'falling',
    hasEvent('deltaRising') ? 'deltaRising' : 'deltaFalling',
  ];
  return new Set(sides.filter(hasEvent));
}

export function ruleOf(values: TriggerValues): Rule {
  const hasBoolean = values.mteTriggerTest.includes('boolean');
  const hasThreshold = values.mteTriggerTest.includes('threshold');
  const hasDeltaEvent =
    values.mteTriggerThresholdDeltaRisingEvent !== '' || values.mteTriggerThresholdDeltaFallingEvent !== '';
  const delta = values.mteTriggerSampleType === 'deltaValue' && (hasBoolean || hasThreshold);
  const boolean = {
    comparison: values.mteTriggerBooleanComparison,
    value: values.dismandTriggerBooleanValue ?? values.mteTriggerBooleanValue,
    startup: values.mteTriggerBooleanStartup,
  };
  const threshold = {
    rising: values.dismandTriggerThresholdRising ?? values.mteTriggerThresholdRising,
    falling: values.dismandTriggerThresholdFalling ?? values.mteTriggerThresholdFalling,
    startupRising: values.dismandTriggerThresholdStartup && values.mteTriggerThresholdStartup !== 'falling',
    startupFalling: values.dismandTriggerThresholdStartup && values.mteTriggerThresholdStartup !== 'rising',
  };
  const deltaThreshold = {
    rising: values.dismandTriggerThresholdDeltaRising ?? values.mteTriggerThresholdDeltaRising,
    falling: values.dismandTriggerThresholdDeltaFalling ?? values.mteTriggerThresholdDeltaFalling,
    startupRising: true,
    startupFalling: true,
  };
  return {
    value: { oid: values.mteTriggerValueID, wildcard: values.mteTriggerValueIDWildcard },
    contextWildcard: values.mteTriggerContextNameWildcard,
    delta,
    discontinuity: delta ? discontinuityOf(values) : undefined,
    existence: values.mteTriggerTest.includes('existence') ? existenceOf(values) : undefined,
    boolean: hasBoolean ? boolean : undefined,
    threshold: hasThreshold ? threshold : undefined,
    deltaThreshold: hasThreshold && hasDeltaEvent ? deltaThreshold : undefined,
    alarming: alarmingOf(values),
    holdDown: values.dismandTriggerHoldDown,
    remindMs: values.dismandTriggerRemindInterval * 1000,
  };
}
