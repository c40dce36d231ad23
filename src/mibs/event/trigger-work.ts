// A trigger row, reduced to what each sample needs.

import type { Cause, ExistenceTest, TriggerWork } from '../../round/trigger/work.js';
import type { Names } from '../../smi/names.js';
import { SYS_UP_TIME_INSTANCE } from '../../snmp/oid.js';
import type { Firer, Reference } from './firer.js';
import type { TriggerRow } from './tables.js';

/** What a trigger may run an event for: a firing, or the end of an alarm. */
type Occasion = Cause | 'clear';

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

export const CAUSES = Object.keys(STEMS) as Occasion[];

export function eventOf(values: TriggerValues, cause: Occasion): Reference {
  const [stem] = STEMS[cause];
  return { owner: values[`${stem}Owner`], name: values[stem] };
}

export function objectsOf(values: TriggerValues, cause: Occasion): Reference {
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

/** Where both sides of a test have an event, the falling one and the return of an instance are the good news. */
function alarmingOf(values: TriggerValues): Cause[] {
  const absent = values.mteTriggerExistenceTest.includes('absent');
  const hasEvent = (cause: Cause): boolean => eventOf(values, cause).name !== '';
  const sides: Cause[] = [
    absent ? 'absent' : 'present',
    'boolean',
    hasEvent('rising') ? 'rising' : 'falling',
    hasEvent('deltaRising') ? 'deltaRising' : 'deltaFalling',
  ];
  return sides.filter(hasEvent);
}

export function workOf(values: TriggerValues): TriggerWork {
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
  const {
    mteTriggerValueID: oid,
    mteTriggerValueIDWildcard: wildcard,
    mteTriggerDeltaDiscontinuityID: marker,
  } = values;
  const hasMarker = delta && marker !== SYS_UP_TIME_INSTANCE;
  const markers = hasMarker
    ? [{ oid: marker, wildcard: wildcard && values.mteTriggerDeltaDiscontinuityIDWildcard }]
    : [];
  return {
    kind: 'trigger',
    queries: [{ oid, wildcard }, ...markers],
    hasDeltas: delta || (hasThreshold && hasDeltaEvent),
    contextWildcard: values.mteTriggerContextNameWildcard,
    delta,
    discontinuity: hasMarker ? values.mteTriggerDeltaDiscontinuityIDType : undefined,
    existence: values.mteTriggerTest.includes('existence') ? existenceOf(values) : undefined,
    boolean: hasBoolean ? boolean : undefined,
    threshold: hasThreshold ? threshold : undefined,
    deltaThreshold: hasThreshold && hasDeltaEvent ? deltaThreshold : undefined,
    alarming: alarmingOf(values),
    keepsValues: values.dismandTriggerRemindInterval > 0,
    holdDown: values.dismandTriggerHoldDown,
  };
}

export function firerOf({ keys, writers, values }: TriggerRow): Firer {
  return {
    keys,
    writers,
    object: values.mteTriggerValueID,
    tag: values.mteTriggerTargetTag,
    contextPrefix: values.mteTriggerContextNameWildcard ? values.mteTriggerContextName : undefined,
    eventOf: (cause) => eventOf(values, cause as Occasion),
    objectsOf: (cause) => [
      { owner: values.mteTriggerObjectsOwner, name: values.mteTriggerObjects },
      objectsOf(values, cause as Occasion),
    ],
  };
}

const SIGNS = { unequal: '!=', equal: '==', less: '<', lessOrEqual: '<=', greater: '>', greaterOrEqual: '>=' };

/** What it looks for, in words. */
export function testsOf({ queries, delta, boolean, threshold }: TriggerWork, names: Names): string {
  const object = names.nameOf(queries[0].oid);
  return [
    delta ? `the change of ${object}` : object,
    boolean && `${SIGNS[boolean.comparison]} ${boolean.value}`,
    threshold && `rising at ${threshold.rising}, falling at ${threshold.falling}`,
  ]
    .filter(Boolean)
    .join(' ');
}
