// Reads a section of `status` from the agent. A column that the agent lacks is left out.

import type { Names } from '../../smi/names.js';
import { dateOf } from '../../smi/values.js';
import { octetsToIp } from '../../snmp/address.js';
import { type Oid, suffix } from '../../snmp/oid.js';
import { type Binding, type Octets, Tag, toText } from '../../snmp/value.js';
import { decodeIndex, type IndexPart } from '../../tables/table-index.js';
import type { Manager } from '../manager.js';

type Cell = string | number | boolean;
export type Fields = Record<string, Cell>;

export interface Section {
  readonly index: Readonly<Record<string, IndexPart>>;
  /** The first decides which rows there are. */
  readonly columns: Readonly<Record<string, string>>;
  /** Where a script or a person is to get something other than the records as read. */
  forJson?(records: readonly Fields[]): Fields[];
  forPeople?(records: readonly Fields[]): Fields[];
}

/** A DateAndTime in milliseconds since the epoch. One without a zone is taken as local. */
function timeOf(octets: Octets): number {
  const [high = 0, low = 0, month = 1, day = 1, hour = 0, minute = 0, second = 0, tenths = 0, ...zone] = Buffer.from(
    octets,
    'latin1',
  );
  const [sign, hours = 0, minutes = 0] = zone;
  const parts = [high * 256 + low, month - 1, day, hour, minute, second, tenths * 100] as const;
  if (sign === undefined) return new Date(...parts).getTime();
  return Date.UTC(...parts) - (String.fromCharCode(sign) === '-' ? -1 : 1) * (hours * 60 + minutes) * 60_000;
}

function cellOf(names: Names, heading: string, { oid, type, value }: Binding, record: Fields): Cell {
  if (typeof value !== 'string') return names.labelOf(oid, value)?.replace(/^noError$/, '') ?? Number(value);
  if (type === Tag.objectId) return names.nameOf(value as Oid);
  if (heading === 'since' || heading === 'ends' || heading === 'failedAt') return dateOf(value);
  if (heading === 'raisedAt' || heading === 'endedAt') return timeOf(value);
  const isBinary = heading === 'host' && value.length === { ipv4: 4, ipv6: 16 }[record.hostType as string];
  return isBinary ? octetsToIp(value) : toText(value);
}

export async function readSection(manager: Manager, names: Names, { index, columns }: Section): Promise<Fields[]> {
  const roots = Object.values(columns).map((name) => names.resolve(name).oid);
  const distinct = [...new Set(roots)];
  const found = await manager.read(distinct.map((oid) => ({ oid, wildcard: true })));
  const records = new Map<Oid, Fields>();
  for (const [at, heading] of Object.keys(columns).entries()) {
    for (const binding of found[distinct.indexOf(roots[at] as Oid)] ?? []) {
      const key = suffix(binding.oid, roots[at] as Oid);
      const keys = at === 0 && decodeIndex(Object.values(index), key);
      if (keys)
        records.set(
          key,
          Object.fromEntries(
            Object.keys(index).map((part, i) => [part, typeof keys[i] === 'string' ? toText(keys[i]) : (keys[i] ?? 0)]),
          ),
        );
      const record = records.get(key);
      if (record) record[heading] = cellOf(names, heading, binding, record);
    }
  }
  for (const record of records.values())
    if (record.enabled === 'false' || record.admin === 'disabled') record.problem ||= 'switched off';
  return [...records.values()];
}
