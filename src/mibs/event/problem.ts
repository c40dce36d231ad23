import type { Unreachable } from '../../alarms/unreachable.js';
import type { Member } from '../../fleet/member.js';
import { withNames } from '../../smi/failure-text.js';
import type { Octets } from '../../snmp/value.js';
import type { TableOf } from '../../tables/table.js';
import type { Watch } from '../../watch/watch.js';
import type { Reference } from './firer.js';
import { type mteEventTable, mteIndex, type TriggerRow } from './tables.js';
import { CAUSES, eventOf } from './trigger-work.js';

/** The places at which a row finds no object. */
export const emptyAmong = (places: readonly { readonly isEmpty: boolean }[]): number =>
  places.filter(({ isEmpty }) => isEmpty).length;

/** What keeps some watches from their work. A target that is unreachable has an alarm of its own, and is no problem of theirs. */
export function failureAmong(
  watches: readonly (Pick<Watch, 'failure' | 'place' | 'title'> & Pick<Member, 'job'>)[],
  unreachable: Unreachable,
): Octets {
  const failing = watches.filter(({ failure, place }) => failure && !unreachable.stands(place.target));
  const [{ failure, title, job } = {}] = failing;
  if (!failure) return '';
  const places = new Set(failing.map(({ place }) => place.key)).size;
  const others = places > 1 ? ` and ${places - 1} more` : '';
  const { reason, detail } = job?.names ? withNames(failure, job.names) : failure;
  return `${reason}${title ? ` on ${title}${others}` : ''}${detail ? `: ${detail}` : ''}`;
}

/** Why one of these events would tell nobody. Empty if all would. */
export function idleAmong(references: readonly Reference[], events: TableOf<typeof mteEventTable>): Octets {
  for (const { owner, name } of references) {
    const { mteEventEnabled, mteEventActions } = events.active(mteIndex(owner, name))?.values ?? {};
    if (!mteEventEnabled) return `the event ${name} is missing, not active, or disabled`;
    if (mteEventActions?.length === 0) return `the event ${name} has no action`;
  }
  return '';
}

/** Why a trigger cannot raise its alarms, or not all of them. Empty if it can. */
export function problemOf(
  { status, values }: TriggerRow,
  watches: readonly Watch[],
  events: TableOf<typeof mteEventTable>,
  unreachable: Unreachable,
): Octets {
  if (status !== 'active') return `the row is ${status}`;
  if (!values.mteTriggerEnabled) return 'it is disabled';
  if (watches.length === 0)
    return values.mteTriggerTargetTag ? `no target has the tag ${values.mteTriggerTargetTag}` : 'no context matches';
  const named = CAUSES.map((cause) => eventOf(values, cause)).filter(({ name }) => name !== '');
  const problem = failureAmong(watches, unreachable) || idleAmong(named, events);
  if (problem) return problem;
  if (named.length === 0) return 'it names no event';
  const findsNothing = watches.every(({ hasBeenWhole, size }) => hasBeenWhole && size === 0);
  return findsNothing && !values.mteTriggerTest.includes('existence') ? 'the object has no instances' : '';
}
