// RFC 2578 §7.7, between a table's index and what people write: 3, "name", 192.0.2.1, ipv4."192.0.2.1".
import { ipToOctets, octetsToIp } from '../snmp/address.js';
import { arc, dotted, fromArcs, type Oid, toArcs } from '../snmp/oid.js';
import { type Octets, toOctets } from '../snmp/value.js';
import type { IndexObject } from './definition.js';
import { plainLine } from './plain-line.js';
import { isAddress, labelIn, octetsText } from './values.js';

interface IndexWord {
  readonly text: string;
  /** It is written in quotes. */
  readonly isString: boolean;
}

function wordFrom(
  arcs: number[],
  { syntax, implied }: IndexObject,
  before: IndexWord | undefined,
  charset: string | undefined,
): IndexWord | undefined {
  if (!syntax) return undefined;
  const { type, size } = syntax;
  if (type !== 'octetString' && type !== 'bits' && type !== 'opaque' && type !== 'objectId' && type !== 'ipAddress') {
    const code = arcs.shift();
    return { text: labelIn(syntax, code) ?? String(code), isString: false };
  }
  const length = type === 'ipAddress' ? 4 : (size ?? (implied ? arcs.length : (arcs.shift() as number)));
  const parts = arcs.splice(0, length);
  if (parts.length < length) return undefined;
  if (type === 'objectId') return { text: (implied ? parts : [length, ...parts]).join('.'), isString: false };
  if (parts.some((part) => part > 255)) return undefined;
  if (type === 'ipAddress') return { text: parts.join('.'), isString: false };
  const octets: Octets = fromArcs(parts);
  const isIp = isAddress(syntax) && length === { ipv4: 4, ipv6: 16 }[before?.text ?? ''];
  return { text: isIp ? octetsToIp(octets) : octetsText(octets, syntax, charset), isString: true };
}

/** What does not fit the index stays in numbers. */
export function indexWords(index: readonly IndexObject[], instance: Oid, charset?: string): IndexWord[] {
  const words: IndexWord[] = [];
  let arcs = toArcs(instance);
  for (const object of index) {
    const rest = [...arcs];
    const word = rest.length > 0 ? wordFrom(rest, object, words.at(-1), charset) : undefined;
    if (!word) break;
    words.push(word);
    arcs = rest;
  }
  return arcs.length > 0 ? [...words, { text: dotted(fromArcs(arcs)), isString: false }] : words;
}

/** What a row is called that nothing else names. */
export function indexLabel(index: readonly IndexObject[] | undefined, instance: Oid, charset?: string): string {
  if (!index) return instance === '\0' ? '' : dotted(instance);
  const texts = (index.length === 0 ? [] : indexWords(index, instance, charset)).map(({ text }) => text);
  const isNumbered = texts.every((text) => /^\d+$/.test(text));
  return plainLine(texts.filter((text) => !/^ipv[46]$/.test(text)).join(isNumbered ? '.' : ' '));
}

/** The arcs of a string that stands for this index object. */
export function stringArcs(text: string, object: IndexObject | undefined, isImplied: boolean): Oid {
  const syntax = object?.syntax;
  const isHex = syntax?.hint === '1x:' && /^[\da-f]{2}(:[\da-f]{2})*$/i.test(text);
  const special = isAddress(syntax)
    ? ipToOctets(text)
    : isHex
      ? Buffer.from(text.replaceAll(':', ''), 'hex').toString('latin1')
      : undefined;
  const octets = special ?? toOctets(text);
  return (isImplied || object?.implied || syntax?.size === octets.length ? octets : arc(octets.length) + octets) as Oid;
}
