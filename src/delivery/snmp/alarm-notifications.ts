// dismandAlarmRaised and dismandAlarmEnded, which all alarms but a trigger's send.
import { isOfTrigger, type News, revealedBy } from '../../alarms/alarm.js';
import { severitySyntax } from '../../alarms/alarm-table.js';
import { DISMAND_MIB, DISMAND_OBJECTS } from '../../smi/dismand-oids.js';
import { ipToOctets } from '../../snmp/address.js';
import { child } from '../../snmp/oid.js';
import { type Binding, type Datum, Tag, toOctets } from '../../snmp/value.js';
import { SNMP_TRAP_ADDRESS } from '../../snmp/wire/trap-v1.js';
import type { Word } from './last-words.js';
import type { Notification } from './notification.js';

export const DISMAND_ALARM_RAISED = child(DISMAND_MIB, 0, 1);
export const DISMAND_ALARM_ENDED = child(DISMAND_MIB, 0, 2);
const HOT_ID = child(DISMAND_OBJECTS, 10, 7, 0);

const hot = (id: number, value: Datum): Binding => ({
  oid: child(DISMAND_OBJECTS, 10, id, 0),
  type: typeof value === 'string' ? Tag.octetString : Tag.integer,
  value,
});

/** snmpTrapAddress.0, for an IPv4 address. */
export function trapAddress(address: string): Binding[] {
  const value = ipToOctets(address);
  return value?.length === 4 ? [{ oid: SNMP_TRAP_ADDRESS, type: Tag.ipAddress, value }] : [];
}

/** For a letter that an earlier release stored, which does not tell a raise from a reminder. */
export function wordIn(bindings: readonly Binding[]): Word | undefined {
  const trapOid = bindings[1]?.value;
  const isEnd = trapOid === DISMAND_ALARM_ENDED;
  const id = bindings.find(({ oid }) => oid === HOT_ID)?.value;
  return typeof id === 'string' && (isEnd || trapOid === DISMAND_ALARM_RAISED)
    ? { id, isEnd, isFirst: false }
    : undefined;
}

export function notificationOf({ state, alarm }: News): Notification | undefined {
  if (isOfTrigger(alarm)) return undefined;
  const { rule, target, label, severity, value, text, id, address } = alarm;
  const ending = state === 'recovered' ? 1 : state === 'withdrawn' ? 2 : undefined;
  const values = [
    rule,
    target,
    toOctets(label),
    severitySyntax.encode(severity),
    toOctets(value),
    toOctets(text),
    id,
    ...(ending ? [ending] : []),
  ];
  return {
    trapOid: ending ? DISMAND_ALARM_ENDED : DISMAND_ALARM_RAISED,
    bindings: values.map((one, at) => hot(at + 1, one)),
    extras: trapAddress(address),
    reveals: revealedBy(alarm),
    // An end must not overtake its raise, nor the next raise that end.
    subject: JSON.stringify([rule, target, label]),
    word: { id, isEnd: ending !== undefined, isFirst: state === 'raised' },
  };
}
