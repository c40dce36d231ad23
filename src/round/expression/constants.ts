import type { Token } from 'moo';
import { parseOid } from '../../snmp/oid.js';
import { narrow, type Octets } from '../../snmp/value.js';
import { ExpressionError } from './errors.js';
import { integerToOctets, type Operand, type Type, wrap } from './operand.js';

const ESCAPES: Partial<Record<string, string>> = {
  a: '\x07',
  b: '\b',
  f: '\f',
  n: '\n',
  r: '\r',
  t: '\t',
  v: '\v',
  '\\': '\\',
  "'": "'",
  '"': '"',
  '?': '?',
};

const malformed = ({ offset }: Token, why: string): ExpressionError =>
  new ExpressionError('invalidSyntax', offset + 1, why);

/** The first type that holds the value, as in C. A decimal constant that is too large for int is long, as the MIB says. */
function integer(token: Token): Operand {
  const [, digits, suffix = ''] =
    /^(0x[\da-f]+|0[0-7]*|[1-9]\d*)(u?l{0,2}|l{1,2}u)$/.exec(token.text.toLowerCase()) ?? [];
  if (digits === undefined) throw malformed(token, 'this is not a number');
  const value = BigInt(digits.replace(/^0(?=\d)/, '0o'));
  const unsigned = suffix.includes('u');
  const narrowTypes: Type[] = unsigned
    ? ['unsigned32']
    : digits[0] === '0'
      ? ['integer32', 'unsigned32']
      : ['integer32'];
  const wideTypes: Type[] = unsigned ? ['counter64'] : ['long', 'counter64'];
  const type = [...(suffix.includes('l') ? [] : narrowTypes), ...wideTypes].find(
    (one) => wrap(one, value) === narrow(value),
  );
  const octets = digits[1] === 'x' && suffix === '' ? integerToOctets(value, (digits.length - 1) >> 1) : undefined;
  if (type) return { type, value: narrow(value), octets };
  if (octets === undefined) throw malformed(token, 'the number needs more than 64 bits');
  return { type: 'octetString', value: octets };
}

function unquoted(token: Token): Octets {
  return token.text
    .slice(1, -1)
    .replace(/\\(?:x([\dA-Fa-f]+)|([0-7]{1,3})|(.))/g, (_, hex?: string, octal?: string, char?: string) => {
      const code = Number.parseInt(hex ?? octal ?? '', hex ? 16 : 8);
      const meant = char ? ESCAPES[char] : code < 256 && String.fromCharCode(code);
      if (!meant) throw malformed(token, 'the escape is unknown, or larger than a byte');
      return meant;
    });
}

export function constantOf(token: Token): Operand {
  if (token.type === 'integer') return integer(token);
  if (token.type === 'oid') {
    const value = parseOid(token.text.replace(/\.$/, ''));
    if (value === undefined) throw malformed(token, 'this is not an OID');
    return { type: 'objectId', value };
  }
  const value = unquoted(token);
  if (token.type === 'string') return { type: 'octetString', value };
  if (value.length !== 1) throw malformed(token, 'a character constant holds one byte');
  return { type: 'integer32', value: value.charCodeAt(0) };
}
