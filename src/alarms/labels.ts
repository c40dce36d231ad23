// What names an instance for people.

import { indexLabel, indexWords } from '../smi/indexes.js';
import type { Names } from '../smi/names.js';
import { concat, type Oid, suffix } from '../snmp/oid.js';
import type { Binding } from '../snmp/value.js';

const PORT = ['ifName', 'ifDescr'];

/** By the one index of a table: the columns that name its rows, the best first. */
const BY_INDEX: Readonly<Record<string, readonly string[]>> = {
  ifIndex: PORT,
  dot3StatsIndex: PORT,
  hrStorageIndex: ['hrStorageDescr'],
  hrDeviceIndex: ['hrDeviceDescr'],
  hrFSIndex: ['hrFSMountPoint'],
  hrSWRunIndex: ['hrSWRunName'],
  entPhysicalIndex: ['entPhysicalName', 'entPhysicalDescr'],
  dskIndex: ['dskPath'],
  prIndex: ['prNames'],
  laIndex: ['laNames'],
  extIndex: ['extNames'],
  fileIndex: ['fileName'],
};

/** In any other table, a text column whose name ends so does. */
const TELLING = ['Name', 'Descr', 'Description', 'Device'];

export interface Label {
  readonly label: string;
  readonly labelObject?: Oid;
}

/** How the label of one instance is found. */
export interface Labelling {
  /** The objects to read for it. */
  readonly names: readonly Oid[];
  readonly isPort: boolean;
  from(found: ReadonlyMap<Oid, Binding>, charset: string | undefined): Label;
}

const columnsByTable = new WeakMap<Names, Map<Oid, readonly Oid[]>>();

function columnsFor(names: Names, column: Oid, index: string | undefined): readonly Oid[] {
  const known = index !== undefined && Object.hasOwn(BY_INDEX, index) ? BY_INDEX[index] : undefined;
  if (known) return known.flatMap((name) => names.get(name)?.oid ?? []);
  const cache = columnsByTable.get(names) ?? new Map<Oid, readonly Oid[]>();
  const entry = column.slice(0, -1) as Oid;
  columnsByTable.set(names, cache);
  if (!cache.has(entry)) {
    const texts = names.columnsOf(entry).filter(({ syntax }) => syntax?.type === 'octetString');
    cache.set(
      entry,
      TELLING.flatMap((ending) => texts.find(({ name }) => name.endsWith(ending))?.oid ?? []).slice(0, 1),
    );
  }
  return cache.get(entry) as readonly Oid[];
}

/** `instance` is the part of the name that a wildcard matched, which must do where the object's MIB is not known. */
export function labellingOf(names: Names, object: Oid, instance: Oid): Labelling {
  const definition = names.holding(object);
  const index = definition?.syntax && definition.index;
  if (!definition || !index)
    return { names: [], isPort: false, from: () => ({ label: indexLabel(undefined, instance) }) };
  const row = suffix(object, definition.oid);
  const words = index.length === 0 ? [] : indexWords(index, row);
  // An index of names or addresses says more than a description would.
  const isNumbered = words.length > 0 && words.every(({ text }) => /^\d+$/.test(text));
  const sole = index.length === 1 ? index[0] : undefined;
  const key = sole?.syntax?.conventions?.includes('InterfaceIndex') ? 'ifIndex' : sole?.name;
  const candidates = isNumbered ? columnsFor(names, definition.oid, key).map((column) => concat(column, row)) : [];
  return {
    names: candidates,
    isPort: key !== undefined && BY_INDEX[key] === PORT,
    from(found, charset) {
      for (const labelObject of candidates) {
        const binding = found.get(labelObject);
        const label = binding && typeof binding.value === 'string' ? names.textOf(binding, charset).trim() : '';
        if (label !== '') return { label, labelObject };
      }
      return { label: indexLabel(index, row, charset) };
    },
  };
}
