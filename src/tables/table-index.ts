// RFC 2578 §7.7: how a row's INDEX values become the tail of its columns' names.
import { arc, fromArcs, MAX_ARCS, type Oid, toArcs } from '../snmp/oid.js';
import type { Octets } from '../snmp/value.js';
import { UINT32_MAX } from './syntax.js';

export interface IndexPart {
  readonly kind: 'integer' | 'string' | 'implied' | 'impliedOid';
  /** Of the value, or of a string's length. */
  readonly min: number;
  readonly max: number;
}

export type IndexValue = number | Octets;

export const integerIndex = (min = 1, max = UINT32_MAX): IndexPart => ({ kind: 'integer', min, max });
export const stringIndex = (min: number, max: number): IndexPart => ({ kind: 'string', min, max });
export const impliedIndex = (min: number, max: number): IndexPart => ({ kind: 'implied', min, max });
export const IMPLIED_OID_INDEX: IndexPart = { kind: 'impliedOid', min: 1, max: MAX_ARCS };

/** Octets below 256 are their own packed arcs. */
export const sized = (text: Octets): Oid => (arc(text.length) + text) as Oid;

export function encodeIndex(parts: readonly IndexPart[], values: readonly IndexValue[]): Oid {
  const encoded = values.map((value, at) => {
    if (typeof value === 'number') return arc(value);
    return parts[at]?.kind === 'string' ? sized(value) : value;
  });
  return encoded.join('') as Oid;
}

/** Undefined where no row could ever have this index. */
export function decodeIndex(parts: readonly IndexPart[], index: Oid): IndexValue[] | undefined {
  const arcs = toArcs(index);
  const values: IndexValue[] = [];
  for (const { kind, min, max } of parts) {
    const head = kind === 'implied' || kind === 'impliedOid' ? arcs.length : arcs.shift();
    if (head === undefined || head < min || head > max) return undefined;
    if (kind === 'integer') {
      values.push(head);
      continue;
    }
    const octets = arcs.splice(0, head);
    if (octets.length < head || (kind !== 'impliedOid' && octets.some((octet) => octet > 255))) return undefined;
    values.push(kind === 'impliedOid' ? fromArcs(octets) : String.fromCharCode(...octets));
  }
  return arcs.length === 0 ? values.slice() : undefined;
}
