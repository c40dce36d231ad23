import type { Deadline } from '../../../workers/contract.js';
import type { Gateway } from '../../fleet/gateway.js';
import type { Place } from '../../fleet/places.js';
import { concat, isEncodable, type Oid } from '../../snmp/oid.js';
import type { Binding } from '../../snmp/value.js';
import { joinWriters, type Writers } from '../../tables/access.js';
import type { TableOf } from '../../tables/table.js';
import { sized } from '../../tables/table-index.js';
import { NOTIFICATION_OBJECTS } from './notifications.js';
import type { Reference } from './rule.js';
import type { mteObjectsTable, ObjectsRow } from './tables.js';

/** How long an alarm may wait for its payload. It then goes without what is missing. */
const PAYLOAD_DEADLINE: Deadline = { startWithinMs: 10_000, finishWithinMs: 10_000 };

/** The payload of the alarm for one instance, given that alarm's mteHot objects. */
export type Payload = (instance: Oid, hot: readonly Binding[]) => Binding[];

/** Reads the objects that mteObjectsTable adds to notifications. */
export class Payloads {
  constructor(
    private readonly table: TableOf<typeof mteObjectsTable>,
    private readonly gateway: Gateway,
  ) {}

  async fetch(
    groups: readonly Reference[],
    place: Place,
    instances: readonly Oid[],
    writers: Writers,
  ): Promise<Payload> {
    const rows = groups.flatMap(({ owner, name }) =>
      this.table.rows
        .below(concat(sized(owner), sized(name)))
        .flatMap(([, row]) => (row.status === 'active' ? [row] : [])),
    );
    const parts = await Promise.all(rows.map((row) => this.#read(row, place, instances, writers)));
    return (instance, hot) => parts.flatMap((part) => part(instance, hot));
  }

  async #read(row: ObjectsRow, place: Place, instances: readonly Oid[], writers: Writers): Promise<Payload> {
    const { mteObjectsID: id, mteObjectsIDWildcard: wildcard } = row.values;
    // This is how a notification of the user's own gets to carry mteHot objects.
    if (id.startsWith(NOTIFICATION_OBJECTS)) return (_, hot) => hot.filter(({ oid }) => oid.startsWith(id));
    const nameOf = (instance: Oid): Oid => (wildcard ? concat(id, instance) : id);
    const queries = [...new Set(instances.map(nameOf))].filter(isEncodable).map((oid) => ({ oid, wildcard: false }));
    const request = { queries, withSysUpTime: false, writers: joinWriters(writers, row.writers) };
    const { readings } = await this.gateway.read(place, request, PAYLOAD_DEADLINE);
    const found = new Map(queries.map(({ oid }, at) => [oid, readings[at]?.bindings ?? []]));
    return (instance) => [...(found.get(nameOf(instance)) ?? [])];
  }
}
