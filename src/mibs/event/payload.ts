import type { Gateway } from '../../fleet/gateway.js';
import type { Place } from '../../fleet/places.js';
import { concat, type Oid } from '../../snmp/oid.js';
import type { Binding } from '../../snmp/value.js';
import { joinWriters, type Writers } from '../../tables/access.js';
import type { TableOf } from '../../tables/table.js';
import { sized } from '../../tables/table-index.js';
import type { Reference } from './firer.js';
import { NOTIFICATION_OBJECTS } from './notifications.js';
import type { mteObjectsTable, ObjectsRow } from './tables.js';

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
    const nameOf = ({ values }: ObjectsRow, instance: Oid): Oid =>
      values.mteObjectsIDWildcard ? concat(values.mteObjectsID, instance) : values.mteObjectsID;
    // This is how a notification of the user's own gets to carry mteHot objects.
    const isHot = ({ values }: ObjectsRow): boolean => values.mteObjectsID.startsWith(NOTIFICATION_OBJECTS);
    const asks = rows.map((row) => ({
      names: isHot(row) ? [] : instances.map((instance) => nameOf(row, instance)),
      writers: joinWriters(writers, row.writers),
    }));
    const found = await this.gateway.get(place, asks);
    return (instance, hot) =>
      rows.flatMap((row, at) =>
        isHot(row)
          ? hot.filter(({ oid }) => oid.startsWith(row.values.mteObjectsID))
          : (found[at]?.get(nameOf(row, instance)) ?? []),
      );
  }
}
