// The MIB's own notifications and the objects that they carry.

import type { Place } from '../../fleet/places.js';
import type { FailureReason } from '../../snmp/errors.js';
import { child, type Oid } from '../../snmp/oid.js';
import { type Binding, type Integer, type Octets, Tag } from '../../snmp/value.js';
import { failureReason, INT32_MAX, INT32_MIN } from '../../tables/syntax.js';
import type { Row } from '../../tables/table-spec.js';
import { DISMAN_EVENT_MIB } from './tables.js';

const notification = (id: number): Oid => child(DISMAN_EVENT_MIB, 2, 0, id);

export const MTE_TRIGGER_FIRED = notification(1);
export const MTE_TRIGGER_RISING = notification(2);
export const MTE_TRIGGER_FALLING = notification(3);
export const MTE_TRIGGER_FAILURE = notification(4);
export const MTE_EVENT_SET_FAILURE = notification(5);

export const NOTIFICATION_OBJECTS = child(DISMAN_EVENT_MIB, 2, 1);

export const carriesHotObjects = (trapOid: Oid): boolean =>
  trapOid === MTE_TRIGGER_FIRED || trapOid === MTE_TRIGGER_RISING || trapOid === MTE_TRIGGER_FALLING;

const hot = (id: number, type: Tag, value: Binding['value']): Binding => ({
  oid: child(NOTIFICATION_OBJECTS, id, 0),
  type,
  value,
});

const whatAndWhere = (trigger: Pick<Row, 'keys'>, place: Place, oid: Oid): Binding[] => [
  hot(1, Tag.octetString, trigger.keys[1] as Octets),
  hot(2, Tag.octetString, place.target),
  hot(3, Tag.octetString, place.context),
  hot(4, Tag.objectId, oid),
];

export const hotObjects = (trigger: Pick<Row, 'keys'>, place: Place, oid: Oid, value: Integer): Binding[] => [
  ...whatAndWhere(trigger, place, oid),
  hot(5, Tag.integer, Math.max(INT32_MIN, Math.min(INT32_MAX, Number(value)))),
];

export const failureObjects = (
  trigger: Pick<Row, 'keys'>,
  place: Place,
  oid: Oid,
  reason: FailureReason,
): Binding[] => [...whatAndWhere(trigger, place, oid), hot(6, Tag.integer, failureReason.encode(reason))];
