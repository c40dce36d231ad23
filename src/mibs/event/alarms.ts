// Which firings stand as alarms, when they clear, and when they are notified again. It does no I/O and reads no clock.

import type { Round } from '../../fleet/sampler.js';
import type { Firing, Outcome } from '../../round/trigger/evaluation.js';
import type { Oid } from '../../snmp/oid.js';
import { type Integer, isInteger } from '../../snmp/value.js';
import type { Cause, Rule } from './rule.js';
import type { TriggerState } from './trigger-state.js';

/** Nothing ends the alarm for an instance that has gone for good, so a place keeps only its latest. */
export const MAX_ABSENT_ALARMS = 1000;
/** A sample that comes a moment early must not put a reminder off by a whole period. */
const REMINDER_SLACK_MS = 300;

export interface Alarm {
  readonly cause: Cause;
  readonly instance: Oid;
  value: Integer;
  /** On the wall clock. */
  readonly since: number;
  /** On the monotonic clock. */
  notifiedAt: number;
}

export const alarmKey = (cause: Cause, instance: Oid): string => `${cause} ${instance}`;

/** Undefined where this round does not show that the alarm still stands. */
function currentValue({ cause, instance: key, value }: Alarm, state: TriggerState, round: number): Integer | undefined {
  if (cause === 'absent') return state.wholeRound === round ? value : undefined;
  const instance = state.instances.get(key);
  if (instance?.round !== round) return undefined;
  if (cause === 'present') return isInteger(instance.value) ? instance.value : 0;
  return cause === 'deltaRising' || cause === 'deltaFalling' ? instance.change : instance.tested;
}

function remind({ remindMs }: Rule, state: TriggerState, { number: round, time }: Round): Firing[] {
  const reminders: Firing[] = [];
  for (const alarm of state.alarms.values()) {
    const value = currentValue(alarm, state, round);
    if (value === undefined || time - alarm.notifiedAt < remindMs - REMINDER_SLACK_MS) continue;
    alarm.notifiedAt = time;
    alarm.value = value;
    reminders.push({ cause: alarm.cause, instance: alarm.instance, value: alarm.value, isReminder: true });
  }
  return reminders;
}

function forgetOldestAbsent({ alarms }: TriggerState): void {
  const absent = [...alarms].filter(([, { cause }]) => cause === 'absent');
  for (const [key] of absent.slice(0, -MAX_ABSENT_ALARMS)) alarms.delete(key);
}

/** Updates the standing alarms, and returns all that fires in this round: recoveries, new firings, then reminders. */
export function settleAlarms(
  rule: Rule,
  state: TriggerState,
  { firings, endings }: Outcome,
  wall: number,
  round: Round,
): Firing[] {
  const cleared = endings.filter(({ cause, instance }) => state.alarms.delete(alarmKey(cause, instance)));
  for (const { cause, instance, value } of firings) {
    if (rule.alarming.has(cause))
      state.alarms.set(alarmKey(cause, instance), { cause, instance, value, since: wall, notifiedAt: round.time });
  }
  if (firings.length > 0 && state.alarms.size > MAX_ABSENT_ALARMS) forgetOldestAbsent(state);
  const reminders = rule.remindMs > 0 ? remind(rule, state, round) : [];
  // An instance has recovered once, and only when none of its tests alarms.
  const stands = ({ instance }: Firing): boolean =>
    [...rule.alarming].some((cause) => state.alarms.has(alarmKey(cause, instance)));
  const recovered = new Map(cleared.filter((ending) => !stands(ending)).map((ending) => [ending.instance, ending]));
  return [
    ...[...recovered.values()].map((ending): Firing => ({ ...ending, cause: 'clear' })),
    ...firings,
    ...reminders,
  ];
}
