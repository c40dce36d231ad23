// What the registry serves: scalars and columns, and the helpers that make read-only ones.

import { arc, type Oid } from '../snmp/oid.js';
import type { Query, Reading } from '../snmp/sampling/sample.js';
import type { Datum, Octets, Tag } from '../snmp/value.js';
import type { View } from './access.js';
import type { Syntax } from './syntax.js';
import { columnOid } from './table-spec.js';

/** Where a read looks, and what the reader may see. */
export interface Scope {
  readonly context: Octets;
  readonly view: View;
}

/** An instance has no value for now, and yet is not absent. */
export const NO_VALUE = Symbol('no value for now');

export interface MibObject {
  readonly name: string;
  readonly oid: Oid;
  readonly type: Tag;
  readonly access: 'read-only' | 'read-write' | 'read-create';
  /** Served in the targets' contexts too, not only in the default one. */
  readonly inEveryContext?: boolean;
  /** Either may throw an SnmpError. */
  get(instance: Oid, scope: Scope): Datum | undefined;
  next(instance: Oid, scope: Scope): readonly [Oid, Datum] | undefined;
  /** For an object that can tell a trigger more than GET and GETNEXT do. */
  read?(query: Query, scope: Scope): Reading;
  /** What triggers and expressions see, where GET may show a placeholder or a half-finished result. */
  settled?(instance: Oid, scope: Scope): Datum | typeof NO_VALUE | undefined;
  /** Whether instances that start with `prefix` may be missing only because they are not known yet. */
  awaitsRows?(prefix: Oid): boolean;
}

/** Rows in index order. An OrderedMap is one. */
export interface RowSource<R> {
  get(index: Oid): R | undefined;
  nextHigherPair(index: Oid): readonly [Oid, R] | undefined;
}

export interface ReadOnlyColumn<R> {
  readonly id: number | Oid;
  readonly type: Tag;
  /** Undefined where the row has no such instance. */
  read(row: R, scope: Scope): Datum | undefined;
}

export function shown<R, T>(
  id: number | Oid,
  syntax: Syntax<T>,
  read: (row: R, scope: Scope) => NoInfer<T> | undefined,
): ReadOnlyColumn<R> {
  return {
    id,
    type: syntax.type,
    read(row, scope) {
      const value = read(row, scope);
      return value === undefined ? undefined : syntax.encode(value);
    },
  };
}

export function columnObject<R>(name: string, entry: Oid, rows: RowSource<R>, column: ReadOnlyColumn<R>): MibObject {
  return {
    name,
    oid: columnOid(entry, column.id),
    type: column.type,
    access: 'read-only',
    get(instance, scope) {
      const row = rows.get(instance);
      return row === undefined ? undefined : column.read(row, scope);
    },
    next(instance, scope) {
      for (let pair = rows.nextHigherPair(instance); pair; pair = rows.nextHigherPair(pair[0])) {
        const datum = column.read(pair[1], scope);
        if (datum !== undefined) return [pair[0], datum];
      }
      return undefined;
    },
  };
}

export function readOnlyTable<R>(
  entry: Oid,
  rows: RowSource<R>,
  columns: Readonly<Record<string, ReadOnlyColumn<R>>>,
): MibObject[] {
  return Object.entries(columns).map(([name, column]) => columnObject(name, entry, rows, column));
}

export const SCALAR_INDEX = arc(0);

const SCALAR_ROW: RowSource<null> = {
  get: (index) => (index === SCALAR_INDEX ? null : undefined),
  nextHigherPair: (index) => (index < SCALAR_INDEX ? [SCALAR_INDEX, null] : undefined),
};

export const readOnlyScalars = (group: Oid, scalars: Readonly<Record<string, ReadOnlyColumn<null>>>): MibObject[] =>
  readOnlyTable(group, SCALAR_ROW, scalars);
