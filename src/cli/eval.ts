import { evaluateOnce } from '../mibs/expression/evaluate-once.js';
import { ExpressionError } from '../round/expression/errors.js';
import { convert, type Operand, VALUE_TAGS, VALUE_TYPES, type ValueType } from '../round/expression/operand.js';
import { isText } from '../smi/values.js';
import { ipToOctets, octetsToIp } from '../snmp/address.js';
import { dotted, type Oid, parseOid } from '../snmp/oid.js';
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
  if (typeof value !== 'string') return String(value);
  if (type === 'objectId') return dotted(value as Oid);
  return isText(value) && toOctets(toText(value)) === value && !value.endsWith('\0')
    ? JSON.stringify(toText(value))
    : `0x${Buffer.from(value, 'latin1').toString('hex')}`;
}

export function evaluateCommand(expression: string, values: readonly string[]): void {
  const text = toOctets(expression);
  try {
    const result = evaluateOnce(text, values.map(parseValue));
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
