import { concat, type Oid } from '../snmp/oid.js';
import type { Binding, Octets } from '../snmp/value.js';
import { rowStatus } from './row-status.js';
import { encodeIndex, type IndexValue } from './table-index.js';
import { type Columns, columnOid, type TableSpec, type Values } from './table-spec.js';

/** One SET that creates an active row. */
export interface RowRequest {
  readonly table: string;
  readonly index: Oid;
  readonly bindings: readonly Binding[];
}

export interface ConfigRow extends RowRequest {
  /** file:line */
  readonly where: string;
  /** The user whose rights it acts with. */
  readonly securityName?: Octets;
  /** Of a rule that `use` has brought in. Its copies for other tags have the same. */
  readonly shippedName?: string;
}

export function rowRequest<C extends Columns>(
  spec: TableSpec<C>,
  keys: readonly IndexValue[],
  values: Partial<Values<C>>,
): RowRequest {
  const index = encodeIndex(spec.index, keys);
  const nameOf = (id: number | Oid): Oid => concat(columnOid(spec.entry, id), index);
  const bindings: Binding[] = [];
  for (const [name, { id, syntax }] of Object.entries(spec.columns)) {
    const value: unknown = values[name];
    if (value !== undefined) bindings.push({ oid: nameOf(id), type: syntax.type, value: syntax.encode(value) });
  }
  if (spec.status) {
    bindings.push({ oid: nameOf(spec.status.id), type: rowStatus.type, value: rowStatus.encode('createAndGo') });
  }
  // An array that has grown keeps spare room, and a large file's rows are kept for the next reload.
  return { table: spec.name, index, bindings: bindings.slice() };
}
