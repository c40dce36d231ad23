// Protocol names, secrets and levels, as createUser and snmpcmd's options spell them.

import { plainDashes } from '../../smi/spelling.js';
import {
  AUTH_PROTOCOLS,
  type AuthProtocol,
  PRIV_PROTOCOLS,
  type PrivProtocol,
  type Secret,
  SecurityLevel,
} from '../../snmp/usm/user.js';
import { type Octets, toOctets } from '../../snmp/value.js';
import { chosen } from '../text/line.js';

const MIN_PASSWORD = 8;
const ALIASES: Partial<Record<string, string>> = { SHA1: 'SHA', AES128: 'AES' };

/** The word is not quoted: if the protocol was left out, it is a password. */
function protocolOf<P extends string>(word: string, kind: string, names: readonly P[]): P {
  const plain = plainDashes(word).toUpperCase().replaceAll('-', '');
  const name = names.find((one) => one.replaceAll('-', '') === (ALIASES[plain] ?? plain));
  if (!name) throw new Error(`the ${kind} protocol must be one of ${names.join(', ')}`);
  return name;
}

export const authProtocol = (word: string): AuthProtocol =>
  protocolOf(word, 'authentication', Object.keys(AUTH_PROTOCOLS) as AuthProtocol[]);
export const privProtocol = (word: string): PrivProtocol =>
  protocolOf(word, 'privacy', Object.keys(PRIV_PROTOCOLS) as PrivProtocol[]);

function hexOctets(word: string, what: string, min: number, max: number): Octets {
  const digits = word.replace(/^0x/i, '');
  if (!/^([\da-f]{2})+$/i.test(digits) || digits.length < 2 * min || digits.length > 2 * max) {
    throw new Error(`${what} must be ${min} to ${max} bytes in hexadecimal`);
  }
  return Buffer.from(digits, 'hex').toString('latin1');
}

export const engineIdOf = (word: string): Octets => hexOctets(word, 'the engine ID', 5, 32);

export function secretOf(kind: Secret['kind'], word: string): Secret {
  if (kind !== 'password') return { kind, octets: hexOctets(word, 'a key', 16, 64) };
  const octets = toOctets(word);
  if (octets.length < MIN_PASSWORD) throw new Error(`a password must have ${MIN_PASSWORD} characters or more`);
  return { kind, octets };
}

const LEVELS = { ...SecurityLevel, noauth: 1, auth: 2, priv: 3, nanp: 1, anp: 2, ap: 3 };

export const securityLevelOf = (word: string): number =>
  LEVELS[chosen(word, 'the security level', Object.keys(LEVELS) as (keyof typeof LEVELS)[])];
