import type { Oid } from '../../snmp/oid.js';
import type { Octets } from '../../snmp/value.js';
import type { Row } from '../../tables/table-spec.js';
import type { Firing } from '../../watch/standing.js';

export interface Reference {
  readonly owner: Octets;
  /** Empty for none. */
  readonly name: Octets;
}

/** What runs events: a trigger, or a rule. */
export interface Firer extends Pick<Row, 'keys' | 'writers'> {
  /** With an instance, it is mteHotOID. */
  readonly object: Oid;
  readonly tag: Octets;
  /** What its wildcard over contexts begins with, if it has one. */
  readonly contextPrefix: Octets | undefined;
  eventOf(cause: Firing['cause']): Reference;
  /** The groups of mteObjectsTable that it adds to the event's own. */
  objectsOf(cause: Firing['cause']): Reference[];
}
