import { rowRequest } from '../agent/row-request.js';
import type { ValuesOf } from '../agent/table-spec.js';
import { MTE_TRIGGER_FALLING, MTE_TRIGGER_FIRED, MTE_TRIGGER_RISING } from '../mibs/event/notifications.js';
import { mteEventTable, mteObjectsTable } from '../mibs/event/tables.js';
import type { Oid } from '../snmp/oid.js';
import type { Octets } from '../snmp/value.js';
import { type Draft, derivedName } from './draft.js';
import type { Line } from './line.js';
import type { Named } from './names/names.js';
import { instanceOf } from './rule-words.js';

export type EventValues = Partial<ValuesOf<typeof mteEventTable>>;

export interface PayloadObject {
  readonly oid: Oid;
  readonly wildcard: boolean;
}

/** What is already an instance takes no suffix. */
export const payloadObject = (named: Named, wildcard: boolean): PayloadObject => ({
  oid: instanceOf(named),
  wildcard: wildcard && !named.isInstance && named.definition?.indexes !== 0,
});

/** Returns the name of the group, or nothing for no objects. */
export function addPayload(
  line: Line,
  draft: Draft,
  forWhat: string,
  objects: readonly PayloadObject[],
  securityName?: Octets,
): Octets {
  const group = derivedName('objects', forWhat);
  for (const [at, { oid, wildcard }] of objects.entries()) {
    draft.replace(
      line,
      rowRequest(mteObjectsTable, [draft.owner, group, at + 1], { mteObjectsID: oid, mteObjectsIDWildcard: wildcard }),
      securityName,
    );
  }
  return objects.length > 0 ? group : '';
}

export function putEvent(line: Line, draft: Draft, name: Octets, values: EventValues): void {
  draft.events.set(name, values);
  draft.replace(line, rowRequest(mteEventTable, [draft.owner, name], { ...values, mteEventEnabled: true }));
}

const STANDARD_EVENTS = {
  _mteTriggerFired: MTE_TRIGGER_FIRED,
  _mteTriggerRising: MTE_TRIGGER_RISING,
  _mteTriggerFalling: MTE_TRIGGER_FALLING,
};

/** An event that sends one of the MIB's own notifications. snmpd adds their objects only if it is pointed to its list of them. */
export function standardEvent(line: Line, draft: Draft, name: keyof typeof STANDARD_EVENTS): Octets {
  const objects = { mteEventNotificationObjectsOwner: '_snmpd', mteEventNotificationObjects: '_triggerFire' };
  if (!draft.events.has(name))
    putEvent(line, draft, name, {
      mteEventActions: ['notification'],
      mteEventNotification: STANDARD_EVENTS[name],
      ...objects,
    });
  return name;
}
