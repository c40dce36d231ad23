import type { Octets } from '../../snmp/value.js';
import type { TableOf } from '../../tables/table.js';
import { CAUSES, eventOf } from './rule.js';
import { type mteEventTable, mteIndex, type TriggerRow } from './tables.js';
import type { Watch } from './watch.js';

/** Why a trigger cannot raise its alarms, or not all of them. Empty if it can. */
export function problemOf(
  { status, values }: TriggerRow,
  watches: readonly Watch[],
  events: TableOf<typeof mteEventTable>,
): Octets {
  if (status !== 'active') return `the row is ${status}`;
  if (!values.mteTriggerEnabled) return 'it is disabled';
  if (watches.length === 0)
    return values.mteTriggerTargetTag ? `no target has the tag ${values.mteTriggerTargetTag}` : 'no context matches';
  const failing = watches.filter(({ failure }) => failure);
  const [{ failure, place } = {}] = failing;
  if (failure) {
    const others = failing.length > 1 ? ` and ${failing.length - 1} more` : '';
    return `${failure.reason}${place?.target ? ` on ${place.target}${others}` : ''}${failure.detail ? `: ${failure.detail}` : ''}`;
  }
  const named = CAUSES.map((cause) => eventOf(values, cause)).filter(({ name }) => name !== '');
  const idle = named.find(({ owner, name }) => !events.active(mteIndex(owner, name))?.values.mteEventEnabled);
  if (idle) return `the event ${idle.name} is missing, not active, or disabled`;
  if (named.length === 0) return 'it names no event';
  const findsNothing = watches.every(({ hasBeenWhole, size }) => hasBeenWhole && size === 0);
  return findsNothing && !values.mteTriggerTest.includes('existence') ? 'the object has no instances' : '';
}
