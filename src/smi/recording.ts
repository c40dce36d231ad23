// A device's objects from a file: snmpsim's .snmprec, or what snmpwalk prints.
import { ipToOctets } from '../snmp/address.js';
import { messageOf } from '../snmp/errors.js';
import { type Oid, parseOid } from '../snmp/oid.js';
import { type Binding, bind, narrow, type Octets, Tag, toOctets, type Value } from '../snmp/value.js';
import type { Names } from './names.js';

export interface Recording {
  /** Ascending, each name once. */
  readonly bindings: readonly Binding[];
  /** The lines that could not be read, from 1. */
  readonly skipped: readonly { readonly line: number; readonly why: string }[];
}

const RECORD = /^\s*(\.?\d+(?:\.\d+)+)\|(\d+)([xe]?)(:[^|]*)?\|(.*)$/;
const WALKED = /^((?:\.?\d+\.|\.?[A-Za-z][\w-]*(?:\.|::))(?:"[^"]*"|'[^']*'|[^\s"'])+) = ?(.*)$/;
const NOTHING_THERE = /^(No Such (Object|Instance)|No more variables|NULL$)/;
const INTEGER_TAGS: Partial<Record<string, Tag>> = {
  INTEGER: Tag.integer,
  Gauge32: Tag.gauge32,
  Unsigned32: Tag.gauge32,
  Counter32: Tag.counter32,
  Counter64: Tag.counter64,
  Timeticks: Tag.timeTicks,
};

function integer(type: Tag, text: string | undefined): Value {
  if (!/^-?\d{1,20}$/.test(text ?? '')) throw new Error('the value is not a whole number');
  return { type, value: narrow(BigInt(text as string)) };
}

function fromHex(text: string): Octets {
  const digits = text.replace(/[\s:]/g, '');
  if (!/^([\da-f]{2})*$/i.test(digits)) throw new Error('the value is not hexadecimal');
  return Buffer.from(digits, 'hex').toString('latin1');
}

function address(octets: Octets | undefined): Value {
  if (octets?.length !== 4) throw new Error('the value is not an IPv4 address');
  return { type: Tag.ipAddress, value: octets };
}

const ESCAPES: Partial<Record<string, string>> = { n: '\n', r: '\r', t: '\t' };

function recorded(type: Tag, encoding: string, text: string, names: Names): Value | undefined {
  if (type === Tag.null || type >= Tag.noSuchObject) return undefined;
  if (type === Tag.objectId) return { type, value: names.resolve(text.trim()).oid };
  if (Object.values(INTEGER_TAGS).includes(type)) return integer(type, text.trim());
  if (type === Tag.ipAddress) return address(encoding === 'x' ? fromHex(text) : (ipToOctets(text.trim()) ?? text));
  if (type !== Tag.octetString && type !== Tag.opaque) throw new Error(`the type ${type} is not known`);
  if (encoding === '') return { type, value: toOctets(text) };
  if (encoding === 'x') return { type, value: fromHex(text) };
  const unescaped = toOctets(text).replace(/\\(?:x([\da-f]{2})|(.))/gi, (_, hex, char) =>
    hex ? fromHex(hex) : (ESCAPES[char] ?? char),
  );
  return { type, value: unescaped };
}

function opaqueFloat(text: string): Value {
  const bytes = Buffer.from([0x9f, 0x79, 8, ...new Array<number>(8).fill(0)]);
  const number = Number(text.replace(/^\w+: /, ''));
  if (Number.isNaN(number)) throw new Error('the Opaque is not a number');
  bytes.writeDoubleBE(number, 3);
  return { type: Tag.opaque, value: bytes.toString('latin1') };
}

/** With a MIB, snmpwalk prints labels, units, and the decimals of a DISPLAY-HINT. */
function walkedInteger(type: Tag, text: string, name: Oid, names: Names): Value {
  const { labels = {} } = names.holding(name)?.syntax ?? {};
  if (Object.hasOwn(labels, text)) return { type, value: labels[text] as number };
  const [, inBrackets, plain] = /^(?:[\w-]*\((-?\d+)\)|(-?\d*\.?\d+)(?:\s|$))/.exec(text) ?? [];
  return integer(type, inBrackets ?? plain?.replace('.', ''));
}

function walked(printed: string, name: Oid, names: Names): Value | undefined {
  const text = printed.replace(/^Wrong Type \([^)]*\): /, '').trimEnd();
  const [, kind = '', rest = text] = /^([A-Z][\w -]*):(?: |$)(.*)$/s.exec(text) ?? [];
  if (NOTHING_THERE.test(text)) return undefined;
  if (Object.hasOwn(INTEGER_TAGS, kind)) return walkedInteger(INTEGER_TAGS[kind] as Tag, rest, name, names);
  if (kind === 'OID') return { type: Tag.objectId, value: names.resolve(rest.replace(/^ccitt\b/, '0')).oid };
  if (kind === 'IpAddress') return address(ipToOctets(rest));
  if (kind === 'Network Address') return address(fromHex(rest));
  if (kind === 'Opaque') return opaqueFloat(rest);
  if (kind === 'OPAQUE') return { type: Tag.opaque, value: fromHex(rest) };
  if (kind === 'Hex-STRING' || kind === 'BITS')
    return { type: Tag.octetString, value: fromHex(/^(?:[\dA-F]{2}(?:\s+|$))*/.exec(rest)?.[0] ?? '') };
  if (kind === '' && /^\d+$/.test(rest)) return integer(Tag.timeTicks, rest);
  if (kind !== 'STRING' && !/^".*"$/s.test(text)) throw new Error('the type is missing or not known');
  const [, inQuotes] = /^"(.*)"$/s.exec(rest) ?? [];
  return { type: Tag.octetString, value: toOctets(inQuotes?.replace(/\\(["\\])/g, '$1') ?? rest) };
}

export function parseRecording(text: string, names: Names): Recording {
  const lines = text.split(/\r\n|\r|\n/);
  const found = new Map<Oid, Binding>();
  const skipped: { line: number; why: string }[] = [];
  for (let at = 0; at < lines.length; at++) {
    const [content = '', line] = [lines[at], at + 1];
    if (/^\s*(#|$)|^End of MIB/.test(content)) continue;
    try {
      const record = RECORD.exec(content);
      const walk = record ? undefined : WALKED.exec(content);
      let printed = walk?.[2] ?? '';
      // Text and long runs of hex go on over the next lines.
      if (/(STRING|BITS|OPAQUE):/.test(printed))
        while (
          at + 1 < lines.length &&
          !WALKED.test(lines[at + 1] as string) &&
          !/[^\\]"\s*$/.test(lines[at] as string)
        )
          printed += `\n${lines[++at]}`;
      if (!record && !walk) throw new Error('it is neither OID|TYPE|VALUE nor a line of snmpwalk');
      if (record?.[4]) throw new Error('it is a variation, and no recorded value');
      const name = (record && parseOid(record[1] as string)) || names.resolve(walk?.[1] ?? '').oid;
      const value = record
        ? recorded(Number(record[2]) as Tag, record[3] as string, record[5] as string, names)
        : walked(printed, name, names);
      if (value) found.set(name, bind(name, value));
    } catch (error) {
      skipped.push({ line, why: messageOf(error) });
    }
  }
  return { bindings: [...found.keys()].sort().map((name) => found.get(name) as Binding), skipped };
}
