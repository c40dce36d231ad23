import { DISMAND_ALARM_ENTRY } from '../smi/dismand-oids.js';
import type { Oid } from '../snmp/oid.js';
import { toOctets } from '../snmp/value.js';
import { dateAndTime } from '../tables/date-and-time.js';
import { type MibObject, type ReadOnlyColumn, readOnlyTable, shown } from '../tables/objects.js';
import { adminString, enumeration, labels, objectId, octetString, type Syntax, truthValue } from '../tables/syntax.js';
import type { Acks } from './acks.js';
import { type Alarm, type Cause, revealedBy, type Severity } from './alarm.js';
import type { Alarms } from './alarms.js';

/** As in RFC 3877. */
export const severitySyntax = enumeration<Severity>({ critical: 3, major: 4, minor: 5, warning: 6 });

const causeSyntax = labels<Cause>(
  'present',
  'absent',
  'boolean',
  'rising',
  'falling',
  'deltaRising',
  'deltaFalling',
  'rule',
  'ping',
  'lookup',
  'unreachable',
  'noWorker',
  'refused',
  'dismand',
);

export const textSyntax: Syntax<string> = { ...octetString(), encode: toOctets };

/** A reader sees the column only if the view holds the objects that it gives away. */
function guarded<T>(
  id: number,
  syntax: Syntax<T>,
  read: (alarm: Alarm) => T,
  objects = (alarm: Alarm): readonly Oid[] => [alarm.object],
): ReadOnlyColumn<Alarm> {
  return shown(id, syntax, (alarm: Alarm, { view }) =>
    objects(alarm).every((name) => view.contains(name)) ? read(alarm) : undefined,
  );
}

const behindValue = ({ object, reveals = [] }: Alarm): Oid[] => [object, ...reveals];

export const alarmTable = (alarms: Alarms, acks: Acks): MibObject[] =>
  readOnlyTable(DISMAND_ALARM_ENTRY, alarms.standing, {
    dismandAlarmTarget: guarded(2, adminString(), ({ target }) => target),
    dismandAlarmObject: guarded(3, objectId, ({ object }) => object),
    dismandAlarmCause: guarded(4, causeSyntax, ({ cause }) => cause),
    dismandAlarmValue: guarded(5, textSyntax, ({ integer = '' }) => integer, behindValue),
    dismandAlarmSince: guarded(6, dateAndTime, ({ since }) => since),
    dismandAlarmId: guarded(7, textSyntax, ({ id }) => id),
    dismandAlarmSeverity: guarded(8, severitySyntax, ({ severity }) => severity),
    dismandAlarmLabel: guarded(
      9,
      textSyntax,
      ({ label }) => label,
      ({ object, labelObject = object }) => [object, labelObject],
    ),
    dismandAlarmValueText: guarded(10, textSyntax, ({ value }) => value, behindValue),
    dismandAlarmText: guarded(11, textSyntax, (alarm) => alarm.text, revealedBy),
    dismandAlarmQuiet: guarded(13, labels('no', 'silence', 'parent'), (alarm) => alarms.quietOf(alarm) ?? 'no'),
    dismandAlarmAcknowledged: guarded(14, truthValue, ({ id }) => acks.of(id) !== undefined),
    dismandAlarmAckBy: guarded(15, textSyntax, ({ id }) => acks.of(id)?.who ?? '', revealedBy),
    dismandAlarmAckComment: guarded(16, textSyntax, ({ id }) => acks.of(id)?.comment ?? '', revealedBy),
  });
