// A device's objects from a file: snmpsim's .snmprec, or what snmpwalk prints.
import { ipToOctets } from '../snmp/address.js';
import { messageOf } from '../snmp/errors.js';
import { type Oid, parseOid } from '../snmp/oid.js';
import { bind, narrow, type Octets, Tag, toOctets, type Value } from '../snmp/value.js';
import type { Names } from './names.js';
import { PackedBindings } from './packed-bindings.js';

export interface Recording {
  readonly bindings: PackedBindings;
  /** How many lines could not be read. */
  readonly skipped: number;
  /** Lines count from 1. */
  readonly firstSkipped: { readonly line: number; readonly why: string } | undefined;
}

/** Of a line, and of a value that goes on over several. */
export const MAX_RECORD_LENGTH = 1 << 20;
/** A file that begins with so many bad lines is no recording. */
const MAX_SKIPPED_AT_START = 10_000;
const MAX_UNKNOWN_NAMES = 10_000;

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
  if (/^-?\d+$/.test(text)) return integer(type, text);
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

/** Joins text and long runs of hex, which go on over the next lines. */
function* recordsOf(lines: Iterable<string>): Generator<[line: number, content: string, more: string]> {
  let open: [number, string, string] | undefined;
  let line = 0;
  for (const content of lines) {
    line++;
    if (open && !WALKED.test(content)) {
      if (open[2].length <= MAX_RECORD_LENGTH) open[2] += `\n${content}`;
    } else {
      if (open) yield open;
      open = [line, content, ''];
    }
    const goesOn = open[2] !== '' || (/(STRING|BITS|OPAQUE):/.test(content) && WALKED.test(content));
    if (goesOn && !/[^\\]"\s*$/.test(content)) continue;
    yield open;
    open = undefined;
  }
  if (open) yield open;
}

/** The search for a similar name is slow, and a walk has each unknown name once for every row. */
function resolver(names: Names): (word: string) => Oid {
  const unknown = new Map<string, unknown>();
  return (word) => {
    const numeric = parseOid(word);
    if (numeric) return numeric;
    const [head = ''] = word.split('.', 1);
    if (unknown.has(head)) throw unknown.get(head);
    try {
      return names.resolve(word).oid;
    } catch (error) {
      try {
        if (head) names.resolve(head);
      } catch {
        if (unknown.size === MAX_UNKNOWN_NAMES) unknown.clear();
        unknown.set(head, error);
      }
      throw error;
    }
  };
}

const NO_RECORD = new Error('it is neither OID|TYPE|VALUE nor a line of snmpwalk');

export function parseRecording(lines: Iterable<string>, names: Names): Recording {
  const bindings = new PackedBindings();
  const resolve = resolver(names);
  let skipped = 0;
  let firstSkipped: Recording['firstSkipped'];
  for (const [line, content, more] of recordsOf(lines)) {
    if (/^\s*(#|$)|^End of MIB/.test(content)) continue;
    try {
      const record = RECORD.exec(content);
      const walk = record ? undefined : WALKED.exec(content);
      if (!record && !walk) throw NO_RECORD;
      if (record?.[4]) throw new Error('it is a variation, and no recorded value');
      if (more.length > MAX_RECORD_LENGTH) throw new Error(`the value is longer than ${MAX_RECORD_LENGTH >> 20} MiB`);
      const name = resolve((record ?? walk)?.[1] ?? '');
      const value = record
        ? recorded(Number(record[2]) as Tag, record[3] as string, record[5] as string, names)
        : walked((walk?.[2] ?? '') + more, name, names);
      if (value) bindings.add(bind(name, value));
    } catch (error) {
      firstSkipped ??= { line, why: messageOf(error) };
      if (++skipped >= MAX_SKIPPED_AT_START && bindings.count === 0) break;
    }
  }
  bindings.pack();
  return { bindings, skipped, firstSkipped };
}
