// DISMAN-EVENT-MIB (RFC 2981).

import { severitySyntax } from '../../alarms/alarm-table.js';
import { snmpTagValue } from '../../fleet/targets/tables.js';
import { DISMAND_TRIGGER_ENTRY } from '../../smi/dismand-oids.js';
import { child, type Oid, oid, SYS_UP_TIME_INSTANCE, ZERO_DOT_ZERO } from '../../snmp/oid.js';
import { type Integer, narrow, type Octets, Tag } from '../../snmp/value.js';
import {
  adminString,
  bits,
  integer32,
  labels,
  objectId,
  type Syntax,
  truthValue,
  unsigned32,
  wrongValue,
} from '../../tables/syntax.js';
import { encodeIndex, impliedIndex, integerIndex, stringIndex } from '../../tables/table-index.js';
import { type Column, column, columnGroup, defineScalars, defineTable, type RowOf } from '../../tables/table-spec.js';

export const DISMAN_EVENT_MIB = oid('1.3.6.1.2.1.88');
export const MTE_RESOURCE = child(DISMAN_EVENT_MIB, 1, 1);
export const MTE_TRIGGER = child(DISMAN_EVENT_MIB, 1, 2);
export const MTE_EVENT = child(DISMAN_EVENT_MIB, 1, 4);

const OWNER_AND_NAME = [stringIndex(0, 32), impliedIndex(1, 32)];

/** The index of a trigger or an event. */
export const mteIndex = (owner: Octets, name: Octets): Oid => encodeIndex(OWNER_AND_NAME, [owner, name]);

/** A column that holds the owner or the name of another row. */
const reference = (id: number): Column<Octets> => column(id, adminString(0, 32), '');

/** DismandInteger; null for none. */
const dismandInteger: Syntax<Integer | null> = {
  type: Tag.octetString,
  decode(datum) {
    const text = adminString(0, 20).decode(datum);
    if (text === '') return null;
    if (/^-?\d+$/.test(text) && BigInt(text) >= -(2n ** 63n) && BigInt(text) < 2n ** 64n) return narrow(BigInt(text));
    throw wrongValue('must be a whole number of 64 bits, in decimal');
  },
  encode: (value) => String(value ?? ''),
};

export const mteResource = defineScalars('mteResource', MTE_RESOURCE, {
  mteResourceSampleMinimum: column(1, integer32(1), 1),
  mteResourceSampleInstanceMaximum: column(2, unsigned32(), 0),
});

export const mteTriggerTable = defineTable({
  name: 'mteTriggerTable',
  entry: child(MTE_TRIGGER, 2, 1),
  index: OWNER_AND_NAME,
  columns: {
    ...columnGroup(
      { locked: true },
      {
        mteTriggerComment: column(3, adminString(), ''),
        mteTriggerTest: column(4, bits('existence', 'boolean', 'threshold'), ['boolean']),
        mteTriggerSampleType: column(5, labels('absoluteValue', 'deltaValue'), 'absoluteValue'),
        mteTriggerValueID: column(6, objectId, ZERO_DOT_ZERO),
        mteTriggerValueIDWildcard: column(7, truthValue, false),
        mteTriggerTargetTag: column(8, snmpTagValue, ''),
        mteTriggerContextName: column(9, adminString(), ''),
        mteTriggerContextNameWildcard: column(10, truthValue, false),
        // 0 would ask for instantaneous recognition, which sampling cannot give.
        mteTriggerFrequency: column(11, unsigned32(1), 600),
        mteTriggerObjectsOwner: reference(12),
        mteTriggerObjects: reference(13),
      },
    ),
    mteTriggerEnabled: column(14, truthValue, false, { control: true }),
    ...columnGroup(
      { dependent: 'deltaValue', entry: child(MTE_TRIGGER, 3, 1) },
      {
        mteTriggerDeltaDiscontinuityID: column(1, objectId, SYS_UP_TIME_INSTANCE),
        mteTriggerDeltaDiscontinuityIDWildcard: column(2, truthValue, false),
        mteTriggerDeltaDiscontinuityIDType: column(3, labels('timeTicks', 'timeStamp', 'dateAndTime'), 'timeTicks'),
      },
    ),
    ...columnGroup(
      { dependent: 'existence', entry: child(MTE_TRIGGER, 4, 1) },
      {
        mteTriggerExistenceTest: column(1, bits('present', 'absent', 'changed'), ['present', 'absent']),
        mteTriggerExistenceStartup: column(2, bits('present', 'absent'), ['present', 'absent']),
        mteTriggerExistenceObjectsOwner: reference(3),
        mteTriggerExistenceObjects: reference(4),
        mteTriggerExistenceEventOwner: reference(5),
        mteTriggerExistenceEvent: reference(6),
      },
    ),
    ...columnGroup(
      { dependent: 'boolean', entry: child(MTE_TRIGGER, 5, 1) },
      {
        mteTriggerBooleanComparison: column(
          1,
          labels('unequal', 'equal', 'less', 'lessOrEqual', 'greater', 'greaterOrEqual'),
          'unequal',
        ),
        mteTriggerBooleanValue: column(2, integer32(), 0),
        mteTriggerBooleanStartup: column(3, truthValue, true),
        mteTriggerBooleanObjectsOwner: reference(4),
        mteTriggerBooleanObjects: reference(5),
        mteTriggerBooleanEventOwner: reference(6),
        mteTriggerBooleanEvent: reference(7),
      },
    ),
    ...columnGroup(
      { dependent: 'threshold', entry: child(MTE_TRIGGER, 6, 1) },
      {
        mteTriggerThresholdStartup: column(1, labels('rising', 'falling', 'risingOrFalling'), 'risingOrFalling'),
        mteTriggerThresholdRising: column(2, integer32(), 0),
        mteTriggerThresholdFalling: column(3, integer32(), 0),
        mteTriggerThresholdDeltaRising: column(4, integer32(), 0),
        mteTriggerThresholdDeltaFalling: column(5, integer32(), 0),
        mteTriggerThresholdObjectsOwner: reference(6),
        mteTriggerThresholdObjects: reference(7),
        mteTriggerThresholdRisingEventOwner: reference(8),
        mteTriggerThresholdRisingEvent: reference(9),
        mteTriggerThresholdFallingEventOwner: reference(10),
        mteTriggerThresholdFallingEvent: reference(11),
        mteTriggerThresholdDeltaRisingEventOwner: reference(12),
        mteTriggerThresholdDeltaRisingEvent: reference(13),
        mteTriggerThresholdDeltaFallingEventOwner: reference(14),
        mteTriggerThresholdDeltaFallingEvent: reference(15),
      },
    ),
    ...columnGroup(
      { entry: DISMAND_TRIGGER_ENTRY },
      {
        dismandTriggerHoldDown: column(1, unsigned32(1), 1),
        dismandTriggerClearEventOwner: reference(2),
        dismandTriggerClearEvent: reference(3),
        dismandTriggerRemindInterval: column(4, unsigned32(), 0),
        dismandTriggerBooleanValue: column(5, dismandInteger, null),
        dismandTriggerThresholdRising: column(6, dismandInteger, null),
        dismandTriggerThresholdFalling: column(7, dismandInteger, null),
        dismandTriggerThresholdDeltaRising: column(8, dismandInteger, null),
        dismandTriggerThresholdDeltaFalling: column(9, dismandInteger, null),
        dismandTriggerThresholdStartup: column(10, truthValue, true),
        dismandTriggerSeverity: column(14, severitySyntax, 'major'),
      },
    ),
  },
  status: { name: 'mteTriggerEntryStatus', id: 15 },
  dependents: (values) => [values.mteTriggerSampleType, ...values.mteTriggerTest],
});

export const mteObjectsTable = defineTable({
  name: 'mteObjectsTable',
  entry: child(DISMAN_EVENT_MIB, 1, 3, 1, 1),
  index: [stringIndex(0, 32), stringIndex(1, 32), integerIndex()],
  columns: columnGroup(
    { locked: true },
    {
      mteObjectsID: column(3, objectId, ZERO_DOT_ZERO),
      mteObjectsIDWildcard: column(4, truthValue, false),
    },
  ),
  status: { name: 'mteObjectsEntryStatus', id: 5 },
});

export const mteEventTable = defineTable({
  name: 'mteEventTable',
  entry: child(MTE_EVENT, 2, 1),
  index: OWNER_AND_NAME,
  columns: {
    mteEventComment: column(2, adminString(), '', { locked: true }),
    mteEventActions: column(3, bits('notification', 'set'), [], { locked: true }),
    mteEventEnabled: column(4, truthValue, false, { control: true }),
    ...columnGroup(
      { dependent: 'notification', entry: child(MTE_EVENT, 3, 1) },
      {
        mteEventNotification: column(1, objectId, ZERO_DOT_ZERO),
        mteEventNotificationObjectsOwner: reference(2),
        mteEventNotificationObjects: reference(3),
      },
    ),
    ...columnGroup(
      { dependent: 'set', entry: child(MTE_EVENT, 4, 1) },
      {
        mteEventSetObject: column(1, objectId, ZERO_DOT_ZERO),
        mteEventSetObjectWildcard: column(2, truthValue, false),
        mteEventSetValue: column(3, integer32(), 0),
        mteEventSetTargetTag: column(4, snmpTagValue, ''),
        mteEventSetContextName: column(5, adminString(), ''),
        mteEventSetContextNameWildcard: column(6, truthValue, false),
      },
    ),
  },
  status: { name: 'mteEventEntryStatus', id: 5 },
  dependents: (values) => values.mteEventActions,
});

export type TriggerRow = RowOf<typeof mteTriggerTable>;
export type EventRow = RowOf<typeof mteEventTable>;
export type ObjectsRow = RowOf<typeof mteObjectsTable>;
