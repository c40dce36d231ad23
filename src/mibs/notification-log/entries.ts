// nlmLogTable and nlmLogVariableTable. A reader sees only the entries that lie wholly in its view.

import type { OrderedMap } from '../../base/ordered-map.js';
import { isReadable, type Notification } from '../../delivery/snmp/notification.js';
import { child, type Oid, oid, suffix, toArcs } from '../../snmp/oid.js';
import { type Binding, type Octets, Tag } from '../../snmp/value.js';
import { dateAndTime } from '../../tables/date-and-time.js';
import {
  type MibObject,
  type ReadOnlyColumn,
  type RowSource,
  readOnlyTable,
  type Scope,
  shown,
} from '../../tables/objects.js';
import { adminString, integer32, objectId, octetString, timeTicks } from '../../tables/syntax.js';
import { NLM_OBJECTS } from './tables.js';

export interface Entry extends Notification {
  /** The index of its log's row, and its own whole index. */
  readonly log: Oid;
  readonly index: Oid;
  readonly wall: number;
  /** On the monotonic clock, by which it ages. */
  readonly time: number;
  /** 0 for an entry from before this start. */
  readonly sysUpTime: number;
}

interface Variable {
  readonly entry: Entry;
  readonly binding: Binding;
}

/** In the order of nlmLogVariableValueType, each with the name and the arc of its column. */
const VALUE_COLUMNS = [
  [Tag.counter32, 'Counter32', 4],
  [Tag.gauge32, 'Unsigned32', 5],
  [Tag.timeTicks, 'TimeTicks', 6],
  [Tag.integer, 'Integer32', 7],
  [Tag.ipAddress, 'IpAddress', 9],
  [Tag.octetString, 'OctetString', 8],
  [Tag.objectId, 'Oid', 10],
  [Tag.counter64, 'Counter64', 11],
  [Tag.opaque, 'Opaque', 12],
] as const;

export const isLoggable = ({ type }: Binding): boolean => VALUE_COLUMNS.some(([tag]) => tag === type);

const SNMP_UDP_DOMAIN = oid('1.3.6.1.6.1.1');

function variablesOf(entries: OrderedMap<Oid, Entry>): RowSource<Variable> {
  const locate = (index: Oid): readonly [Entry, number[]] | undefined => {
    const entry = entries.getPairOrNextLower(index)?.[1];
    return entry && index.startsWith(entry.index) ? [entry, toArcs(suffix(index, entry.index))] : undefined;
  };
  const at = (entry: Entry, number: number): Variable | undefined => {
    const binding = entry.bindings[number - 1];
    return binding && { entry, binding };
  };
  return {
    get(index) {
      const [entry, [number = 0, ...rest] = []] = locate(index) ?? [];
      return entry && rest.length === 0 ? at(entry, number) : undefined;
    },
    nextHigherPair(index) {
      const [within, [number = 0] = []] = locate(index) ?? [];
      const following = within && at(within, number + 1);
      if (following) return [child(within.index, number + 1), following];
      for (let pair = entries.nextHigherPair(index); pair; pair = entries.nextHigherPair(pair[0])) {
        const first = at(pair[1], 1);
        if (first) return [child(pair[0], 1), first];
      }
      return undefined;
    },
  };
}

function guarded<R>(
  entryOf: (row: R) => Entry,
  columns: Record<string, ReadOnlyColumn<R>>,
): Record<string, ReadOnlyColumn<R>> {
  const guard = (column: ReadOnlyColumn<R>): ReadOnlyColumn<R> => ({
    ...column,
    read: (row: R, scope: Scope) => (isReadable(scope.view, entryOf(row)) ? column.read(row, scope) : undefined),
  });
  return Object.fromEntries(Object.entries(columns).map(([name, column]) => [name, guard(column)]));
}

export function entryTables(entries: OrderedMap<Oid, Entry>, engineId: () => Octets): MibObject[] {
  const values = VALUE_COLUMNS.map(([type, name, id]): [string, ReadOnlyColumn<Variable>] => [
    `nlmLogVariable${name}Val`,
    { id, type, read: ({ binding }) => (binding.type === type ? binding.value : undefined) },
  ]);
  const ofEntries = guarded<Entry>((entry) => entry, {
    nlmLogTime: shown(2, timeTicks, (entry) => entry.sysUpTime),
    nlmLogDateAndTime: shown(3, dateAndTime, (entry) => entry.wall),
    nlmLogEngineID: shown(4, octetString(), engineId),
    // The notifications are our own, so they came from no address.
    nlmLogEngineTAddress: shown(5, octetString(), () => '\0'.repeat(6)),
    nlmLogEngineTDomain: shown(6, objectId, () => SNMP_UDP_DOMAIN),
    nlmLogContextEngineID: shown(7, octetString(), engineId),
    nlmLogContextName: shown(8, adminString(), () => ''),
    nlmLogNotificationID: shown(9, objectId, (entry) => entry.trapOid),
  });
  const ofVariables = guarded<Variable>(({ entry }) => entry, {
    nlmLogVariableID: shown(2, objectId, ({ binding }) => binding.oid),
    nlmLogVariableValueType: shown(
      3,
      integer32(),
      ({ binding }) => VALUE_COLUMNS.findIndex(([tag]) => tag === binding.type) + 1,
    ),
    ...Object.fromEntries(values),
  });
  return [
    ...readOnlyTable(child(NLM_OBJECTS, 3, 1, 1), entries, ofEntries),
    ...readOnlyTable(child(NLM_OBJECTS, 3, 2, 1), variablesOf(entries), ofVariables),
  ];
}
