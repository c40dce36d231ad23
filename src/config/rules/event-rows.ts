import {
  MTE_TRIGGER_FAILURE,
  MTE_TRIGGER_FALLING,
  MTE_TRIGGER_FIRED,
  MTE_TRIGGER_RISING,
} from '../../mibs/event/notifications.js';
import { mteEventTable, mteObjectsTable } from '../../mibs/event/tables.js';
import { isScalar } from '../../smi/definition.js';
import type { Named } from '../../smi/names.js';
import { unknown } from '../../smi/spelling.js';
import type { Oid } from '../../snmp/oid.js';
import { type Octets, toText } from '../../snmp/value.js';
import { rowRequest } from '../../tables/row-request.js';
import type { ValuesOf } from '../../tables/table-spec.js';
import { type Draft, derivedName } from '../draft.js';
import type { Line } from '../text/line.js';
import { instanceOf } from './rule-words.js';

export type EventValues = Partial<ValuesOf<typeof mteEventTable>>;

export interface PayloadObject {
  readonly oid: Oid;
  readonly wildcard: boolean;
}

/** What is already an instance takes no suffix. */
export const payloadObject = (named: Named, wildcard: boolean): PayloadObject => ({
  oid: instanceOf(named),
  wildcard: wildcard && !named.isInstance && !isScalar(named.definition),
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
  _mteTriggerFailure: MTE_TRIGGER_FAILURE,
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

/** The names in snmpd itself, and those in its manual. */
const LINK_EVENTS = new Map([
  ['_linkUp', 'linkUp'],
  ['_linkDown', 'linkDown'],
  ['linkUpTrap', 'linkUp'],
  ['linkDownTrap', 'linkDown'],
]);

export const notifies = (draft: Draft, name: Octets): boolean =>
  draft.events.get(name)?.mteEventActions?.includes('notification') ?? false;

/** Gives the event its notification, beside any SET that it has. */
export function linkEvent(line: Line, draft: Draft, name: Octets): Octets {
  if (notifies(draft, name)) return name;
  const { mteEventActions = [], ...known } = draft.events.get(name) ?? {};
  const { oid, definition } = draft.names.resolve(LINK_EVENTS.get(name) ?? name);
  const objects = (definition?.objects ?? []).map((object) => payloadObject(draft.names.resolve(object), true));
  putEvent(line, draft, name, {
    ...known,
    mteEventActions: [...mteEventActions, 'notification'],
    mteEventNotification: oid,
    mteEventNotificationObjectsOwner: draft.owner,
    mteEventNotificationObjects: addPayload(line, draft, `event ${name}`, objects),
  });
  return name;
}

/** Makes a built-in event at its first use, unless the file has its own of that name. */
export function requireEvent(line: Line, draft: Draft, name: Octets): void {
  if (draft.events.has(name)) return;
  if (LINK_EVENTS.has(name)) linkEvent(line, draft, name);
  else if (Object.hasOwn(STANDARD_EVENTS, name)) standardEvent(line, draft, name as keyof typeof STANDARD_EVENTS);
  else
    throw unknown('event', toText(name), [
      ...draft.events.keys(),
      ...LINK_EVENTS.keys(),
      ...Object.keys(STANDARD_EVENTS),
    ]);
}
