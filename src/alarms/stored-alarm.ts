import { type Clock, fromWall, toWall } from '../scheduler/clock.js';
import { dotted, oid } from '../snmp/oid.js';
import type { Alarm } from './alarm.js';

/** In the store's `alarms` space, no key of a trigger's flags starts so. */
export const ALARM_PREFIX = '!';

export type StoredAlarm = Omit<Alarm, 'instance' | 'object' | 'labelObject' | 'reveals'> & {
  readonly instance: string;
  readonly object: string;
  readonly labelObject?: string | undefined;
  readonly reveals?: readonly string[] | undefined;
};

export const storeAlarm = (alarm: Alarm, clock: Clock): StoredAlarm => ({
  ...alarm,
  instance: dotted(alarm.instance),
  object: dotted(alarm.object),
  labelObject: alarm.labelObject && dotted(alarm.labelObject),
  reveals: alarm.reveals?.map(dotted),
  notifiedAt: toWall(clock, alarm.notifiedAt),
});

export const restoreAlarm = (stored: StoredAlarm, clock: Clock): Alarm => ({
  ...stored,
  instance: oid(stored.instance),
  object: oid(stored.object),
  labelObject: stored.labelObject === undefined ? undefined : oid(stored.labelObject),
  reveals: stored.reveals?.map(oid),
  notifiedAt: fromWall(clock, stored.notifiedAt),
});
