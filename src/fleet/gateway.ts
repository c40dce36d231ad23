import { type Deadline, isDropped } from '../../workers/contract.js';
import type { Engine } from '../agent/engine.js';
import { type Failure, SnmpError } from '../snmp/errors.js';
import { isEncodable, type Oid } from '../snmp/oid.js';
import { bindingsOf } from '../snmp/sampling/sample.js';
import type { Binding } from '../snmp/value.js';
import { EVERYTHING, jointView, type Writers } from '../tables/access.js';
import { readLocally } from './local-reading.js';
import type { Place } from './places.js';
import { NO_ACCESS } from './planner.js';
import { SET_FINISH_WITHIN_MS, SET_START_WITHIN_MS, SetOrder } from './set-order.js';
import { tagRefusal } from './tag-rights.js';
import type { Route, Targets } from './targets/targets.js';

/** Instances to read, and those with whose rights that is done. */
export interface Ask {
  readonly names: readonly Oid[];
  readonly writers: Writers;
}

/** How long an alarm may wait for its payload. It then goes without what is missing. */
const GET_DEADLINE: Deadline = { startWithinMs: 10_000, finishWithinMs: 10_000 };

const NO_CONTEXT: Failure = { reason: 'badDestination', detail: 'no device is a target of that name' };

const SET_DEADLINE: Deadline = { startWithinMs: SET_START_WITHIN_MS, finishWithinMs: SET_FINISH_WITHIN_MS };

/** How rows read and write objects, the agent's own or a device's, with their writers' rights. */
export class Gateway {
  readonly #order: SetOrder;

  constructor(
    private readonly engine: Engine,
    private readonly targets: Targets,
  ) {
    this.#order = new SetOrder(engine.clock);
  }

  /** For each ask, what exists of it and its writers may see. They share their requests. */
  async get(place: Place, asks: readonly Ask[]): Promise<Map<Oid, Binding>[]> {
    const { access, database, pool } = this.engine;
    const route = this.route(place);
    const found = new Map<Oid, Binding>();
    const remote = new Set<Oid>();
    const allowed = asks.map(({ names, writers }) => {
      if (place.byTag && tagRefusal(access, place.tagColumn, writers)) return [];
      const view = place.byTag ? EVERYTHING : jointView(access, writers, place.context, 'read');
      return names.filter((name) => isEncodable(name) && view.contains(name));
    });
    for (const oid of allowed.flat()) {
      if (route && (place.byTag || !database.registry.find(oid)?.inEveryContext)) remote.add(oid);
      else if (!found.has(oid)) {
        const reading = readLocally(
          database.registry,
          { oid, wildcard: false },
          { context: place.context, view: EVERYTHING },
        );
        for (const binding of bindingsOf(oid, reading)) found.set(oid, binding);
      }
    }
    if (route && 'peer' in route && remote.size > 0) {
      const outcome = await pool.run(
        'get',
        { peer: route.peer, contextName: route.contextName, names: [...remote] },
        GET_DEADLINE,
        route.site,
      );
      for (const binding of isDropped(outcome) ? [] : outcome.bindings) found.set(binding.oid, binding);
    }
    return allowed.map(
      (names) => new Map(names.filter((name) => found.has(name)).map((name) => [name, found.get(name) as Binding])),
    );
  }

  nextTurn(): number {
    return this.#order.nextTurn();
  }

  /** Resolves with why the SET failed, if it did. `turn` is its place among the SETs of the same object. */
  async write(place: Place, binding: Binding, writers: Writers, turn = this.nextTurn()): Promise<Failure | undefined> {
    const { access, database, pool } = this.engine;
    const route = this.route(place);
    if (route && 'reason' in route) return route;
    const refusal = this.#writeRefusal(place, binding, writers);
    if (refusal) return refusal;
    // Two targets may be one device, and one address may have a context for each community.
    const object = JSON.stringify([
      route?.site,
      route?.peer.endpoint,
      route?.peer.credentials,
      route?.contextName,
      binding.oid,
    ]);
    if (!this.#order.admit(object, binding.value, turn)) return undefined;
    if (route) {
      return this.#order.send(object, route.peer, async (peer) => {
        const withdrawn = this.#writeRefusal(place, binding, writers);
        if (withdrawn) return withdrawn;
        const task = { peer, contextName: route.contextName, bindings: [binding] };
        const outcome = await pool.run('set', task, SET_DEADLINE, route.site);
        return isDropped(outcome) ? outcome.dropped : outcome.failure;
      });
    }
    const view = jointView(access, writers, place.context, 'write');
    try {
      await database.set([binding], { writers, origin: 'action' }, view);
      return undefined;
    } catch (error) {
      if (error instanceof SnmpError) return { reason: error.status, detail: error.message };
      this.engine.log.error({ err: error }, 'a SET action failed because of a fault in dismand');
      return { reason: 'genErr' };
    }
  }

  #writeRefusal(place: Place, { oid }: Binding, writers: Writers): Failure | undefined {
    const { access } = this.engine;
    if (place.byTag) return tagRefusal(access, place.tagColumn, writers);
    return jointView(access, writers, place.context, 'write').contains(oid) ? undefined : NO_ACCESS;
  }

  /** Undefined for the agent's own objects. */
  route({ target, context, byTag }: Place): Route | Failure | undefined {
    if (target === '') return undefined;
    if (byTag) return this.targets.route(target, context);
    return this.targets.isContext(target) ? this.targets.route(target) : NO_CONTEXT;
  }
}
