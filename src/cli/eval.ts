import { Table } from '../agent/table.js';
import { Evaluator, type Source } from '../mibs/expression/evaluator.js';
import { allVariables, compile } from '../mibs/expression/language/compile.js';
import { ExpressionError } from '../mibs/expression/language/errors.js';
import { convert, type Operand, VALUE_TAGS, VALUE_TYPES, type ValueType } from '../mibs/expression/language/operand.js';
import { expObjectTable } from '../mibs/expression/tables.js';
import { ipToOctets, octetsToIp } from '../snmp/address.js';
import { formatOctets } from '../snmp/format.js';
import { arc, dotted, EMPTY_OID, type Oid, parseOid } from '../snmp/oid.js';
import { type Datum, narrow, toOctets, toText, type Value } from '../snmp/value.js';
import { complain, printable, say } from './terminal.js';

function guessType(text: string): ValueType {
  if (!/^-?\d+$/.test(text)) return parseOid(text) ? 'objectId' : 'octetString';
  return Number(text) < 2 ** 31 ? 'integer32' : Number(text) < 2 ** 32 ? 'unsigned32' : 'counter64';
}

function datumOf(type: ValueType, text: string): Datum | undefined {
  if (type === 'octetString') return toOctets(text);
  if (type === 'objectId') return parseOid(text);
  if (type === 'ipAddress') return text.includes(':') ? undefined : ipToOctets(text);
  if (!/^(-?\d+|0x[\da-f]+)$/i.test(text)) return undefined;
  const value = BigInt(text);
  return convert({ type: 'long', value }, type) === narrow(value) ? narrow(value) : undefined;
}

/** `TYPE:TEXT`, or plain text whose type is plain to see. */
function parseValue(argument: string): Value {
  const named = VALUE_TYPES.find((type) => argument.toLowerCase().startsWith(`${type.toLowerCase()}:`));
  const type = named ?? guessType(argument);
  const value = datumOf(type, named ? argument.slice(named.length + 1) : argument);
  if (value === undefined) throw new Error(`${argument} is not a value of the type ${type}`);
  return { type: VALUE_TAGS[type], value };
}

function shown(result: Operand): string {
  const { type, value } = result;
  if (type === 'ipAddress') return octetsToIp(convert(result, type) as string);
  if (typeof value === 'bigint') return String(value);
  if (type === 'objectId') return dotted(value as Oid);
  return formatOctets(value);
}

function resultOf(text: string, values: readonly Value[]): Operand {
  if (text.length > 1024) throw new ExpressionError('invalidSyntax', 1025, 'an expression has 1024 bytes at most');
  const program = compile(text);
  const missing = allVariables(program).find(({ number }) => number > values.length);
  if (missing)
    throw new ExpressionError('undefinedObjectIndex', missing.position, `no value is given for $${missing.number}`);
  const { initialValues } = new Table(expObjectTable);
  const byName = new Map(values.map((value, at) => [arc(at + 1), value]));
  const source: Source = { time: 0, moment: {}, get: (name) => byName.get(name), next: () => undefined };
  const unlimited = { take: () => undefined, release: () => undefined };
  const evaluator = new Evaluator(program, ({ number }) => ({ ...initialValues, expObjectID: arc(number) }), unlimited);
  return evaluator.evaluate(source, EMPTY_OID) as Operand;
}

export function evaluateCommand(expression: string, values: readonly string[]): void {
  const text = toOctets(expression);
  try {
    const result = resultOf(text, values.map(parseValue));
    say(`${result.type} ${shown(result)}`);
  } catch (error) {
    if (!(error instanceof ExpressionError)) throw error;
    complain(expression);
    if (error.position > 0)
      complain(`${' '.repeat([...printable(toText(text.slice(0, error.position - 1)))].length)}^`);
    complain(`${error.code}: ${error.message}`);
    process.exitCode = 1;
  }
}
