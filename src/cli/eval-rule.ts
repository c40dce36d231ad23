import { isCondition } from '../round/rule/formula.js';
import { evaluateFormula, type Given } from '../rules/evaluate-once.js';
import { parseFormula } from '../rules/language/parse-rule.js';
import type { Syntax } from '../smi/definition.js';
import type { Names } from '../smi/names.js';
import { contentOf, isAddress } from '../smi/values.js';
import { ipToOctets } from '../snmp/address.js';
import type { Oid } from '../snmp/oid.js';
import { narrow, type Octets, Tag, toOctets, type Value } from '../snmp/value.js';
import { type NameOptions, namesOf } from './names.js';
import { complain, say } from './terminal.js';

const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
const WRAPPING = { counter32: Tag.counter32, counter64: Tag.counter64, timeTicks: Tag.timeTicks } as const;

const HEX_PAIRS = /^[\da-f]{1,2}([:-][\da-f]{1,2})+$/i;
const MAX_BIT = 1023;

function bitsOf(text: string, labels: Readonly<Record<string, number>>, name: string): Octets {
  const bytes: number[] = [];
  for (const word of text.split(/[\s,]+/).filter(Boolean)) {
    const bit = Object.hasOwn(labels, word) ? labels[word] : /^\d+$/.test(word) ? Number(word) : undefined;
    if (bit === undefined || bit > MAX_BIT)
      throw new Error(`"${word}" is not a bit of ${name}, which has ${Object.keys(labels).join(', ')}`);
    bytes[bit >> 3] = (bytes[bit >> 3] ?? 0) | (0x80 >> (bit & 7));
  }
  return Buffer.from(bytes).toString('latin1');
}

/** Addresses are given as they are shown. */
function octetsOf(text: string, syntax: Syntax | undefined): Octets {
  const address = isAddress(syntax) ? ipToOctets(text) : undefined;
  if (address) return address;
  if (contentOf(syntax) !== 'bytes' || !HEX_PAIRS.test(text)) return toOctets(text);
  return String.fromCharCode(...text.split(/[:-]/).map((pair) => Number.parseInt(pair, 16)));
}

function operandOf(text: string, name: Oid, names: Names): Value {
  const syntax = names.holding(name)?.syntax;
  const { type, labels = {} } = syntax ?? {};
  const address = type === 'ipAddress' ? ipToOctets(text) : undefined;
  if (address) return { type: Tag.ipAddress, value: address };
  if (type === 'objectId') return { type: Tag.objectId, value: names.resolve(text).oid };
  if (type === 'bits') return { type: Tag.octetString, value: bitsOf(text, labels, names.nameOf(name)) };
  if (type === 'octetString' || (!type && !NUMBER.test(text)))
    return { type: Tag.octetString, value: octetsOf(text, syntax) };
  if (Object.hasOwn(labels, text)) return { type: Tag.integer, value: labels[text] as number };
  if (!NUMBER.test(text)) throw new Error(`"${text}" is not a value of ${names.nameOf(name)}`);
  const value = /^\d+$/.test(text) ? narrow(BigInt(text)) : Number(text);
  return { type: type && type in WRAPPING ? WRAPPING[type as keyof typeof WRAPPING] : Tag.integer, value };
}

/** Each operand is NAME=VALUE. A column's may be a list, one for each instance, and each of those BEFORE..NOW or longer. */
export async function evaluateRuleCommand(
  expression: string,
  operands: readonly string[],
  options: NameOptions,
): Promise<void> {
  const names = await namesOf(options);
  const { formula, mistakes, warnings } = parseFormula(expression, names);
  for (const { message } of warnings) complain(`warning: ${message}`);
  if (!formula) throw new Error(mistakes.map(({ message }) => message).join('; '));
  const facts: Record<string, string> = {};
  const given: Given[] = [];
  let label: string | undefined;
  for (const operand of operands) {
    const [, name, text = ''] = /^([^=]+)=(.*)$/s.exec(operand) ?? [];
    if (name === undefined) throw new Error(`write "${operand}" as NAME=VALUE, such as ifMtu=1500`);
    if (name === 'label') {
      label = text;
      continue;
    }
    if (names.get(name)?.inaccessible)
      throw new Error(`${name} is part of an index: give it in a column's name, as COLUMN.INDEX=VALUE`);
    const { formula: object, mistakes: wrong } = parseFormula(name, names);
    if (object?.op === 'target') facts[object.key] = text;
    else if (object?.op !== 'object') throw new Error(wrong[0]?.message ?? `"${name}" is not an object`);
    else {
      // The commas of BITS lie within one value.
      const isList = object.wildcard && names.holding(object.oid)?.syntax?.type !== 'bits';
      const series = (isList ? text.split(',') : [text]).map((one) =>
        one.split('..').map((value) => operandOf(value, object.oid, names)),
      );
      given.push({ object, series });
    }
  }
  for (const result of evaluateFormula(formula, given, facts, names, label)) {
    if (typeof result !== 'number') say(result === undefined ? 'no value' : JSON.stringify(result));
    else say(isCondition(formula) ? String(result !== 0) : String(Number(result.toPrecision(15))));
  }
}
