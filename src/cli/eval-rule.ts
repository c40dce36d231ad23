import { isCondition } from '../round/rule/formula.js';
import { evaluateFormula, type Given } from '../rules/evaluate-once.js';
import { parseFormula } from '../rules/language/parse-rule.js';
import type { Names } from '../smi/names.js';
import { ipToOctets } from '../snmp/address.js';
import type { Oid } from '../snmp/oid.js';
import { narrow, Tag, toOctets, type Value } from '../snmp/value.js';
import { type NameOptions, namesOf } from './names.js';
import { complain, say } from './terminal.js';

const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
const WRAPPING = { counter32: Tag.counter32, counter64: Tag.counter64, timeTicks: Tag.timeTicks } as const;

function operandOf(text: string, name: Oid, names: Names): Value {
  const { type, labels = {} } = names.holding(name)?.syntax ?? {};
  const address = type === 'ipAddress' ? ipToOctets(text) : undefined;
  if (address) return { type: Tag.ipAddress, value: address };
  if (type === 'objectId') return { type: Tag.objectId, value: names.resolve(text).oid };
  if (type === 'octetString' || type === 'bits' || (!type && !NUMBER.test(text)))
    return { type: Tag.octetString, value: toOctets(text) };
  if (Object.hasOwn(labels, text)) return { type: Tag.integer, value: labels[text] as number };
  if (!NUMBER.test(text)) throw new Error(`"${text}" is not a value of ${names.nameOf(name)}`);
  const value = /^\d+$/.test(text) ? narrow(BigInt(text)) : Number(text);
  return { type: type && type in WRAPPING ? WRAPPING[type as keyof typeof WRAPPING] : Tag.integer, value };
}

/** Each operand is NAME=VALUE. A number may be a list, one for each instance, and each of those BEFORE..NOW. */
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
  for (const operand of operands) {
    const [, name, text = ''] = /^([^=]+)=(.*)$/s.exec(operand) ?? [];
    if (name === undefined) throw new Error(`write "${operand}" as NAME=VALUE, such as ifMtu=1500`);
    const { formula: object, mistakes: wrong } = parseFormula(name, names);
    if (object?.op === 'target') facts[object.key] = text;
    else if (object?.op !== 'object') throw new Error(wrong[0]?.message ?? `"${name}" is not an object`);
    else {
      const pairs = (object.wildcard ? text.split(',') : [text]).map((one) => one.split('..'));
      const at = (side: 0 | -1): Value[] => pairs.map((pair) => operandOf(pair.at(side) ?? '', object.oid, names));
      given.push({ object, before: at(0), now: at(-1) });
    }
  }
  for (const result of evaluateFormula(formula, given, facts, names)) {
    if (typeof result !== 'number') say(result === undefined ? 'no value' : JSON.stringify(result));
    else say(isCondition(formula) ? String(result !== 0) : String(Number(result.toPrecision(15))));
  }
}
