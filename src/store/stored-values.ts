// Bindings as JSON, in a form that does not depend on how the engine holds OIDs and large integers.
import { dotted, type Oid, oid } from '../snmp/oid.js';
import { type Binding, narrow, Tag, type Value } from '../snmp/value.js';

export type StoredValue = readonly [type: Tag, value: number | string | null];
export type StoredBinding = readonly [name: string, ...StoredValue];

export function storeValue({ type, value }: Value): StoredValue {
  if (typeof value === 'bigint') return [type, value.toString()];
  return [type, type === Tag.objectId ? dotted(value as Oid) : value];
}

export function restoreValue([type, value]: StoredValue): Value {
  if (typeof value !== 'string') return { type, value };
  if (type === Tag.objectId) return { type, value: oid(value) };
  return { type, value: type === Tag.counter64 ? narrow(BigInt(value)) : value };
}

export const storeBinding = (binding: Binding): StoredBinding => [dotted(binding.oid), ...storeValue(binding)];

export const restoreBinding = ([name, ...value]: StoredBinding): Binding => ({
  oid: oid(name),
  ...restoreValue(value),
});
