import { trapAddress } from '../../delivery/snmp/alarm-notifications.js';
import type { Place } from '../../fleet/places.js';
import type { Targets } from '../../fleet/targets/targets.js';
import { concat } from '../../snmp/oid.js';
import type { Binding } from '../../snmp/value.js';
import { joinWriters } from '../../tables/access.js';
import type { TableOf } from '../../tables/table.js';
import type { Firing } from '../../watch/standing.js';
import type { Actions } from '../../watch/subject.js';
import type { EventSettings, Failures } from './failures.js';
import type { Firer, Reference } from './firer.js';
import { carriesHotObjects, hotObjects } from './notifications.js';
import type { Payload, Payloads } from './payload.js';
import type { SetActions } from './set-action.js';
import { type EventRow, type mteEventTable, mteIndex } from './tables.js';

/** Of the rows that `dismand apply` makes, which count as lines of a file. */
export const APPLY_OWNER = 'dismand.conf';

interface Invocation {
  readonly event: EventRow;
  readonly payload: Payload | undefined;
}

interface EventParts {
  readonly table: TableOf<typeof mteEventTable>;
  readonly targets: Targets;
  readonly payloads: Payloads;
  readonly setActions: SetActions;
  readonly failures: Failures;
  settings(): EventSettings;
}

/** Turns firings into the actions of their events. */
export class Events {
  constructor(private readonly parts: EventParts) {}

  /** Reads the payloads. What it gives makes the actions, when their turn has come. */
  async prepare(
    firer: Firer,
    place: Place,
    firings: readonly Firing[],
  ): Promise<(firings: readonly Firing[]) => Actions> {
    const turn = this.parts.setActions.nextTurn();
    const causes = [...new Set(firings.map(({ cause }) => cause))];
    const invoked = await Promise.all(causes.map((cause) => this.#invoke(firer, place, cause, firings)));
    return (chosen) =>
      this.#actions(firer, place, chosen, new Map(causes.map((cause, at) => [cause, invoked[at]])), turn);
  }

  #actions(
    firer: Firer,
    place: Place,
    firings: readonly Firing[],
    invoked: ReadonlyMap<Firing['cause'], Invocation | undefined>,
    turn: number,
  ): Actions {
    const actions: Actions = { notifications: [], sets: [] };
    for (const { cause, instance, value, isReminder } of firings) {
      const { event, payload } = invoked.get(cause) ?? {};
      if (!event) continue;
      if (payload) {
        const trapOid = event.values.mteEventNotification;
        const oid = concat(firer.object, instance);
        const hot = hotObjects(firer, { ...place, target: this.parts.targets.titleOf(place.target) }, oid, value);
        const bindings = carriesHotObjects(trapOid) ? [...hot, ...payload(instance, [])] : payload(instance, hot);
        // Two triggers often make a pair (linkDown and linkUp), so the subject leaves the trigger out.
        actions.notifications.push({
          trapOid,
          bindings,
          extras: this.#whereFrom(place, hot, bindings),
          subject: place.target + oid,
        });
      }
      if (event.values.mteEventActions.includes('set') && !isReminder) {
        actions.sets.push(() => this.parts.setActions.run(firer, event, place, instance, turn));
      }
    }
    return actions;
  }

  /** A linkDown and its like do not say which device they are about. */
  #whereFrom({ target }: Place, [, name]: readonly Binding[], bindings: readonly Binding[]): Binding[] {
    if (target === '' || !name || bindings.some(({ oid }) => oid === name.oid)) return [];
    return [name, ...trapAddress(this.parts.targets.hostOf(target))];
  }

  async #invoke(
    firer: Firer,
    place: Place,
    cause: Firing['cause'],
    firings: readonly Firing[],
  ): Promise<Invocation | undefined> {
    const { owner, name } = firer.eventOf(cause);
    if (name === '') return undefined;
    const instances = firings.filter((firing) => firing.cause === cause).map(({ instance }) => instance);
    const event = this.parts.table.active(mteIndex(owner, name));
    if (!event) this.parts.failures.eventMissing(firer, place, name, instances.length);
    if (!event?.values.mteEventEnabled) return undefined;
    if (!event.values.mteEventActions.includes('notification')) return { event, payload: undefined };
    const writers = joinWriters(firer.writers, event.writers);
    return {
      event,
      payload: await this.parts.payloads.fetch(this.#groups(firer, cause, event), place, instances, writers),
    };
  }

  #groups(firer: Firer, cause: Firing['cause'], event: EventRow): Reference[] {
    const ofFirer = firer.objectsOf(cause);
    const ofEvent = {
      owner: event.values.mteEventNotificationObjectsOwner,
      name: event.values.mteEventNotificationObjects,
    };
    // As in snmpd: a standard notification such as linkDown must begin with its own objects.
    const eventFirst = (event.fromConfig || event.keys[0] === APPLY_OWNER) && !this.parts.settings().strictDisman;
    return eventFirst ? [ofEvent, ...ofFirer] : [...ofFirer, ofEvent];
  }
}
