// A value as people read it: a label, text, an address, or what its DISPLAY-HINT makes of it.

import { octetsToIp } from '../snmp/address.js';
import type { Oid } from '../snmp/oid.js';
import { type Content, decodeText, hasControls, unpadded, upToNul } from '../snmp/text.js';
import { type Integer, type Octets, opaqueNumber, Tag, type Value } from '../snmp/value.js';
import type { Syntax } from './definition.js';

/** A hint may come from any vendor's file. */
const MAX_DECIMALS = 20;

const bytesOf = (octets: Octets): Buffer => Buffer.from(octets, 'latin1');

const hexOf = (octets: Octets): string =>
  bytesOf(octets)
    .toString('hex')
    .replace(/..(?!$)/g, '$&:');

/** Devices often end a text with a NUL. */
export const isText = (octets: Octets, charset?: string): boolean =>
  !hasControls(decodeText(unpadded(octets), charset)) && !/^\0+$/.test(octets);

export const labelIn = (syntax: Syntax | undefined, code: unknown): string | undefined =>
  Object.entries(syntax?.labels ?? {}).find(([, one]) => one === code)?.[0];

export const isAddress = (syntax: Syntax | undefined): boolean =>
  syntax?.conventions?.some((name) => /^InetAddress(IPv[46])?$|^Ipv6Address$/.test(name)) ?? false;

export function contentOf(syntax: Syntax | undefined): Content {
  if (syntax?.hint) return /^\d+[at]$/.test(syntax.hint) ? 'text' : 'bytes';
  const isBinary = syntax?.conventions?.some((name) => /^(PortList|SnmpEngineID|TAddress|BridgeId)$/.test(name));
  return isBinary || syntax?.type === 'bits' || isAddress(syntax) ? 'bytes' : undefined;
}

/** RFC 2579 §3.1. */
function hintedInteger(value: Integer, hint = ''): string {
  if (/^[xob]$/.test(hint)) return value.toString({ x: 16, o: 8, b: 2 }[hint]);
  const decimals = Math.min(MAX_DECIMALS, Number(/^d-(\d+)$/.exec(hint)?.[1] ?? 0));
  if (decimals === 0) return String(value);
  const digits = String(value < 0 ? -value : value).padStart(decimals + 1, '0');
  return `${value < 0 ? '-' : ''}${digits.slice(0, -decimals)}.${digits.slice(-decimals)}`;
}

/** RFC 2579 §3.1. Undefined for a hint that makes no sense. */
function hintedOctets(octets: Octets, hint: string): string | undefined {
  const parts = [...hint.matchAll(/(\*?)(\d+)([xdoat])([^\d*]?)([^\d*]?)/g)];
  let text = '';
  for (let at = 0, turn = 0; at < octets.length; turn++) {
    const [, repeats, digits, format = '', separator = '', terminator = ''] =
      parts[Math.min(turn, parts.length - 1)] ?? [];
    const size = Number(digits);
    if (!(size > 0) && turn >= parts.length - 1) return undefined;
    for (let left = repeats ? octets.charCodeAt(at++) : 1; left > 0 && at < octets.length; left--) {
      const piece = octets.slice(at, at + size);
      const hex = bytesOf(piece).toString('hex');
      at += size;
      text += 'at'.includes(format)
        ? decodeText(upToNul(piece, 'text'))
        : format === 'x' || size === 0
          ? hex
          : BigInt(`0x${hex}`).toString(format === 'o' ? 8 : 10);
      if (at < octets.length) text += left === 1 && repeats && terminator ? terminator : separator;
    }
  }
  return text;
}

/** RFC 2579's own hint leaves out the leading zeros. */
export function dateOf(octets: Octets): string {
  const [high = 0, low = 0, ...rest] = bytesOf(octets);
  const [month, day, hour, minute, second] = rest.map((part) => String(part).padStart(2, '0'));
  return high === 0 ? '' : `${high * 256 + low}-${month}-${day} ${hour}:${minute}:${second}`;
}

function bitsOf(octets: Octets, syntax: Syntax): string {
  const set = Array.from({ length: octets.length * 8 }, (_, at) => at).filter(
    (at) => octets.charCodeAt(at >> 3) & (0x80 >> (at & 7)),
  );
  return set.map((at) => labelIn(syntax, at) ?? at).join(',');
}

export function octetsText(octets: Octets, syntax: Syntax | undefined, charset?: string): string {
  const { length } = octets;
  if (syntax?.type === 'bits') return bitsOf(octets, syntax);
  if (syntax?.conventions?.includes('DateAndTime') && (length === 8 || length === 11)) return dateOf(octets);
  // An InetAddress may also be a name.
  if (isAddress(syntax) && (length === 4 || length === 16) && !/^[a-z\d][\w.-]+[a-z]$/i.test(octets))
    return octetsToIp(octets);
  const hinted = syntax?.hint && contentOf(syntax) === 'bytes' ? hintedOctets(octets, syntax.hint) : undefined;
  if (hinted !== undefined) return hinted;
  const letters = decodeText(unpadded(octets), charset);
  if (isText(octets, charset)) return letters;
  // One stray escape must not turn a port's description into hex.
  const text = letters.replace(/[^\P{Cc}\t\r\n]/gu, '\ufffd');
  const isMostlyText = syntax?.hint !== undefined && text.replaceAll('\ufffd', '').length * 2 > text.length;
  return isMostlyText ? text : hexOf(octets);
}

export function valueText(
  { type, value }: Value,
  syntax: Syntax | undefined,
  nameOf: (name: Oid) => string,
  charset?: string,
): string {
  if (value === null) return Object.entries(Tag).find(([, tag]) => tag === type)?.[0] ?? 'null';
  if (typeof value !== 'string') return labelIn(syntax, value) ?? hintedInteger(value, syntax?.hint);
  if (type === Tag.objectId) return nameOf(value as Oid);
  if (type === Tag.ipAddress) return octetsToIp(value);
  if (type === Tag.opaque) return String(opaqueNumber(value) ?? hexOf(value));
  return octetsText(upToNul(value, contentOf(syntax), charset), syntax, charset);
}
