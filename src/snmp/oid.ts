/**
 * An OBJECT IDENTIFIER, or a run of sub-identifiers, packed into a string so that the engine's own
 * operations do the work: `<` is SNMP's lexicographic order, `startsWith` tests for a subtree, and an
 * Oid is a Map key. An arc below WIDE_ARC is one code unit; a larger one is three, none a surrogate.
 */
export type Oid = string & { readonly brand: 'Oid' };

export const WIDE_ARC = 0x8000;
/** RFC 2578 §3.5. */
export const MAX_ARCS = 128;
export const MAX_ARC = 0xffffffff;

export const EMPTY_OID = '' as Oid;

export function arc(value: number): Oid {
  if (value < WIDE_ARC) return String.fromCharCode(value) as Oid;
  return String.fromCharCode(WIDE_ARC + (value >>> 22), (value >>> 11) & 0x7ff, value & 0x7ff) as Oid;
}

export function fromArcs(arcs: Iterable<number>): Oid {
  let packed = '';
  for (const value of arcs) packed += arc(value);
  return packed as Oid;
}

/** An array of each length, since the call takes its arguments from a whole one. */
const argumentLists: number[][] = [];

/** From units that are already packed. */
export function fromUnits(units: Uint16Array, start: number, end: number): Oid {
  const length = end - start;
  argumentLists[length] ??= Array.from({ length }, () => 0);
  const list = argumentLists[length];
  for (let at = 0; at < length; at++) list[at] = units[start + at] as number;
  return String.fromCharCode.apply(null, list) as Oid;
}

export function toArcs(packed: Oid): number[] {
  const arcs: number[] = [];
  for (let at = 0; at < packed.length; at++) {
    const unit = packed.charCodeAt(at);
    if (unit < WIDE_ARC) arcs.push(unit);
    else arcs.push((unit - WIDE_ARC) * 2 ** 22 + (packed.charCodeAt(++at) << 11) + packed.charCodeAt(++at));
  }
  return arcs;
}

/** Reads dotted decimal, with or without the leading dot. */
export function parseOid(text: string): Oid | undefined {
  if (!/^\.?\d+(\.\d+)*$/.test(text)) return undefined;
  const arcs = text.replace(/^\./, '').split('.').map(Number);
  return arcs.length <= MAX_ARCS && arcs.every((value) => value <= MAX_ARC) ? fromArcs(arcs) : undefined;
}

/** For text that is known to be well formed; the inverse of `dotted`. */
export function oid(text: string): Oid {
  const parsed = text === '' ? EMPTY_OID : parseOid(text);
  if (parsed === undefined) throw new RangeError(`not an OID: ${JSON.stringify(text)}`);
  return parsed;
}

export const dotted = (packed: Oid): string => toArcs(packed).join('.');

export const concat = (head: Oid, tail: Oid): Oid => (head + tail) as Oid;

export const child = (parent: Oid, ...arcs: number[]): Oid => concat(parent, fromArcs(arcs));

/** What follows `root` in an OID that starts with it. */
export const suffix = (name: Oid, root: Oid): Oid => name.slice(root.length) as Oid;

/** A bound above everything in the subtree and below all that follows it. It is for comparing, not sending. */
export const pastSubtree = (root: Oid): Oid => `${root}\uffff` as Oid;

export const compareOids = (left: Oid, right: Oid): number => (left < right ? -1 : left > right ? 1 : 0);

/** Whether BER can carry it (X.690 §8.19) within SNMP's limit. */
export function isEncodable(name: Oid): boolean {
  const first = name.charCodeAt(0);
  if (name.length < 2 || first > 2 || (first < 2 && name.charCodeAt(1) > 39)) return false;
  return name.length <= MAX_ARCS || toArcs(name).length <= MAX_ARCS;
}

export const ZERO_DOT_ZERO = oid('0.0');
export const SYS_UP_TIME_INSTANCE = oid('1.3.6.1.2.1.1.3.0');
export const SNMP_TRAP_OID_INSTANCE = oid('1.3.6.1.6.3.1.1.4.1.0');
