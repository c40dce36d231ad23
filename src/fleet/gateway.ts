import { type Deadline, isDropped } from '../../workers/contract.js';
import type { Engine } from '../agent/engine.js';
import { type Failure, SnmpError } from '../snmp/errors.js';
import { failedReading, failedSample, type Query, type Reading, type Sample } from '../snmp/sample.js';
import type { Binding } from '../snmp/value.js';
import { EVERYTHING, jointView, touches, type View, type Writers } from '../tables/access.js';
import type { Health } from './health.js';
import { readLocally } from './local-reading.js';
import type { Place } from './places.js';
import { SET_FINISH_WITHIN_MS, SET_START_WITHIN_MS, SetOrder } from './set-order.js';
import { SharedRequests } from './shared-requests.js';
import { tagRefusal } from './tag-rights.js';
import type { Route, Targets } from './targets/targets.js';

export interface ReadRequest {
  readonly queries: readonly Query[];
  readonly withSysUpTime: boolean;
  readonly writers: Writers;
}

const NO_ACCESS: Failure = {
  reason: 'noAccess',
  detail: 'the object is not in the view of the user who wrote the row',
};
const NO_CONTEXT: Failure = { reason: 'badDestination', detail: 'no device is a target of that name' };

const SET_DEADLINE: Deadline = { startWithinMs: SET_START_WITHIN_MS, finishWithinMs: SET_FINISH_WITHIN_MS };

const mayRead = (view: View, { oid, wildcard }: Query): boolean => (wildcard ? touches(view, oid) : view.contains(oid));

function within(view: View, reading: Reading): Reading {
  if (view === EVERYTHING) return reading;
  const visible = reading.bindings.map(({ oid }) => view.contains(oid));
  const isVisible = (_: unknown, at: number): boolean => visible[at] === true;
  const bindings = reading.bindings.filter(isVisible);
  return reading.upTime ? { ...reading, bindings, upTime: reading.upTime.filter(isVisible) } : { ...reading, bindings };
}

/** How rows read and write objects, the agent's own or a device's, with their writers' rights. */
export class Gateway {
  readonly #requests: SharedRequests;
  readonly #order: SetOrder;

  constructor(
    private readonly engine: Engine,
    private readonly targets: Targets,
    private readonly health: Health,
  ) {
    this.#order = new SetOrder(engine.clock);
    this.#requests = new SharedRequests(engine.pool, health);
  }

  async read(place: Place, request: ReadRequest, deadline: Deadline): Promise<Sample> {
    const { queries, withSysUpTime } = request;
    const refusal = place.byTag && tagRefusal(this.engine.access, place.tagColumn, request.writers, 'sample');
    if (refusal) return failedSample(queries, refusal);
    const route = this.#route(place);
    if (route && 'reason' in route) {
      this.health.record(place.target, [failedReading(route)]);
      return failedSample(queries, route);
    }
    if (route && place.byTag) return this.#requests.sample(route, queries, withSysUpTime, deadline);
    const { access, database } = this.engine;
    const view = jointView(access, request.writers, place.context, 'read');
    const local = queries.map((query): Reading | undefined => {
      if (!mayRead(view, query)) return failedReading(NO_ACCESS);
      if (route && !database.registry.find(query.oid)?.inEveryContext) return undefined;
      return readLocally(database.registry, query, { context: place.context, view });
    });
    const remote = queries.filter((_, at) => !local[at]);
    if (!route || remote.length === 0)
      return { readings: local as Reading[], sysUpTime: this.engine.sysUpTime() >>> 0 };
    const { readings, sysUpTime } = await this.#requests.sample(route, remote, withSysUpTime, deadline);
    let next = 0;
    return { readings: local.map((reading) => reading ?? within(view, readings[next++] as Reading)), sysUpTime };
  }

  nextTurn(): number {
    return this.#order.nextTurn();
  }

  /** Resolves with why the SET failed, if it did. `turn` is its place among the SETs of the same object. */
  async write(place: Place, binding: Binding, writers: Writers, turn = this.nextTurn()): Promise<Failure | undefined> {
    const { access, database, pool } = this.engine;
    const route = this.#route(place);
    if (route && 'reason' in route) return route;
    const refusal = this.#writeRefusal(place, binding, writers);
    if (refusal) return refusal;
    // Two targets may be one device, and one address may have a context for each community.
    const object = JSON.stringify([route?.peer.endpoint, route?.peer.credentials, route?.contextName, binding.oid]);
    if (!this.#order.admit(object, binding.value, turn)) return undefined;
    if (route) {
      return this.#order.send(object, route.peer, async (peer) => {
        const withdrawn = this.#writeRefusal(place, binding, writers);
        if (withdrawn) return withdrawn;
        const task = { peer, contextName: route.contextName, bindings: [binding] };
        const outcome = await pool.run('set', task, SET_DEADLINE);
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
    if (place.byTag) return tagRefusal(access, place.tagColumn, writers, 'set');
    return jointView(access, writers, place.context, 'write').contains(oid) ? undefined : NO_ACCESS;
  }

  /** Undefined for the agent's own objects. */
  #route({ target, context, byTag }: Place): Route | Failure | undefined {
    if (target === '') return undefined;
    if (byTag) return this.targets.route(target, context);
    return this.targets.isContext(target) ? this.targets.route(target) : NO_CONTEXT;
  }
}
