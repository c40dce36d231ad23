// The one thing that is stored of a config row: that a SET switched it off. A control column is off at its DEFVAL.
import { concat, dotted, type Oid } from '../snmp/oid.js';
import type { Write } from '../store/store.js';
import type { RowRequest } from './row-request.js';
import { rowStatus } from './row-status.js';
import { columnOid, type Row, type TableSpec } from './table-spec.js';

/** Not `rows`, where a row of the same name may be stored, and where earlier releases refuse a key that they do not know. */
export const SWITCH_SPACE = 'meta';
const PREFIX = 'off/';

export const switchKey = (table: string, index: Oid): string => `${PREFIX}${table}/${dotted(index)}`;

export const isSwitchKey = (key: string): boolean => key.startsWith(PREFIX);

export function isOff(spec: TableSpec, { values, status }: Row): boolean {
  const { columns } = spec;
  if (spec.status?.control) return status !== 'active';
  for (const name in columns) if (columns[name]?.control) return values[name] === columns[name].initial;
  return false;
}

/** What stores that a config row was switched off, or on again. */
export function switchWrite(spec: TableSpec, from: Row | undefined, to: Row | undefined): Write | undefined {
  if (!from?.fromConfig || !to?.fromConfig || isOff(spec, from) === isOff(spec, to)) return undefined;
  return { space: SWITCH_SPACE, key: switchKey(spec.name, to.index), value: isOff(spec, to) ? 'true' : undefined };
}

/** The request as it makes its row switched off, so that it does not run even for a moment. The same one if it does so already. */
export function leftOff<R extends RowRequest>({ entry, columns, status }: TableSpec, request: R): R {
  if (status?.control) {
    const name = concat(columnOid(entry, status.id), request.index);
    const value = rowStatus.encode('createAndWait');
    return { ...request, bindings: request.bindings.map((one) => (one.oid === name ? { ...one, value } : one)) };
  }
  const controls = Object.values(columns)
    .filter(({ control }) => control)
    .map(({ id }) => concat(columnOid(entry, id), request.index));
  const bindings = request.bindings.filter(({ oid }) => !controls.includes(oid));
  return bindings.length < request.bindings.length ? { ...request, bindings } : request;
}
