import { octetsToIp } from './address.js';
import type { Oid } from './oid.js';
import { type Octets, Tag, toOctets, toText, type Value } from './value.js';

/** Text in quotes, and anything else in hexadecimal. */
export function formatOctets(octets: Octets): string {
  const text = toText(octets);
  const isText = toOctets(text) === octets && !/[^\P{Cc}\t\r\n]/u.test(text);
  return isText ? JSON.stringify(text) : `0x${Buffer.from(octets, 'latin1').toString('hex')}`;
}

export function formatValue({ type, value }: Value, nameOf: (name: Oid) => string): string {
  if (typeof value !== 'string') return String(value);
  if (type === Tag.objectId) return nameOf(value as Oid);
  return type === Tag.ipAddress ? octetsToIp(value) : formatOctets(value);
}
