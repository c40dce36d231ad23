import { type Deadline, isDropped } from '../../../workers/contract.js';
import { EVERYTHING, jointView, touches, type View, type Writers } from '../../agent/access.js';
import { type Failure, SnmpError } from '../../snmp/errors.js';
import { failedReading, failedSample, type Query, type Reading, type Sample } from '../../snmp/sample.js';
import type { Binding } from '../../snmp/value.js';
import type { Engine } from '../engine.js';
import type { Route, Targets } from '../target/targets.js';
import type { Health } from './health.js';
import { readLocally } from './local-reading.js';
import type { Place } from './places.js';
import { SharedRequests } from './shared-requests.js';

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

const SET_DEADLINE: Deadline = { startWithinMs: 10_000, finishWithinMs: 60_000 };

const mayRead = (view: View, { oid, wildcard }: Query): boolean => (wildcard ? touches(view, oid) : view.contains(oid));

const within = (view: View, reading: Reading): Reading =>
  view === EVERYTHING ? reading : { ...reading, bindings: reading.bindings.filter(({ oid }) => view.contains(oid)) };

/** How rows read and write objects, the agent's own or a device's, with their writers' rights. */
export class Gateway {
  readonly #requests: SharedRequests;

  constructor(
    private readonly engine: Engine,
    private readonly targets: Targets,
    private readonly health: Health,
  ) {
    this.#requests = new SharedRequests(engine.pool, health);
  }

  async read(place: Place, request: ReadRequest, deadline: Deadline): Promise<Sample> {
    const { queries, withSysUpTime } = request;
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

  /** Resolves with why the SET failed, if it did. */
  async write(place: Place, binding: Binding, writers: Writers): Promise<Failure | undefined> {
    const { access, database, pool } = this.engine;
    const route = this.#route(place);
    if (route && 'reason' in route) return route;
    const view = place.byTag ? EVERYTHING : jointView(access, writers, place.context, 'write');
    if (!view.contains(binding.oid)) return NO_ACCESS;
    if (route) {
      const { peer, contextName } = route;
      const outcome = await pool.run('set', { peer, contextName, bindings: [binding] }, SET_DEADLINE);
      return isDropped(outcome) ? outcome.dropped : outcome.failure;
    }
    try {
      await database.set([binding], { writers, origin: 'action' }, view);
      return undefined;
    } catch (error) {
      if (error instanceof SnmpError) return { reason: error.status, detail: error.message };
      this.engine.log.error({ err: error }, 'a SET action failed because of a fault in dismand');
      return { reason: 'genErr' };
    }
  }

  /** Undefined for the agent's own objects. */
  #route({ target, context, byTag }: Place): Route | Failure | undefined {
    if (target === '') return undefined;
    if (byTag) return this.targets.route(target, context);
    return this.targets.isContext(target) ? this.targets.route(target) : NO_CONTEXT;
  }
}
