// The options of snmpcmd(1), as `target`, the sinks and the commands take them.

import { millisecondsIn } from '../../base/duration.js';
import { wholeNumber } from '../../base/whole-number.js';
import type { Credentials } from '../../snmp/peer.js';
import { type AuthProtocol, highestLevel, type PrivProtocol, type Secret, type UsmUser } from '../../snmp/usm/user.js';
import type { Octets } from '../../snmp/value.js';
import { chosen, type Line, limited } from '../text/line.js';
import { unknownOption } from '../text/options.js';
import { expandSecret } from '../text/secrets.js';

import { authProtocol, engineIdOf, privProtocol, secretOf, securityLevelOf } from './usm-words.js';

export interface SessionOptions {
  version?: '1' | '2c' | '3';
  community?: Octets;
  userName?: Octets;
  level?: number;
  authProtocol?: AuthProtocol;
  authSecret?: Secret;
  privProtocol?: PrivProtocol;
  privSecret?: Secret;
  engineId?: Octets;
  contextName?: Octets;
  inform?: boolean;
  timeoutMs: number;
  retries: number;
}

/** What a row of snmpTargetAddrTable takes from the options. */
export interface Access {
  /** The name of a row of snmpTargetParamsTable. */
  readonly params: Octets;
  readonly timeoutMs: number;
  readonly retries: number;
}

export const defaultSession = (): SessionOptions => ({ timeoutMs: 1000, retries: 5 });

function timeout(word: string): number {
  const ms = millisecondsIn(word);
  if (!(ms >= 10 && ms <= 600_000)) throw new Error('-t takes a timeout of 0.01 to 600 seconds');
  return ms;
}

export const SESSION_OPTIONS: Readonly<Record<string, (value: string) => Partial<SessionOptions>>> = {
  '-v': (value) => ({ version: chosen(value === '2' ? '2c' : value, '-v', ['1', '2c', '3']) }),
  '-c': (value) => ({ community: limited(value, 'the community', 255) }),
  '-u': (value) => ({ userName: limited(value, 'the user name', 32) }),
  '-l': (value) => ({ level: securityLevelOf(value) }),
  '-a': (value) => ({ authProtocol: authProtocol(value) }),
  '-A': (value) => ({ authSecret: secretOf('password', value) }),
  '-x': (value) => ({ privProtocol: privProtocol(value) }),
  '-X': (value) => ({ privSecret: secretOf('password', value) }),
  '-e': (value) => ({ engineId: engineIdOf(value) }),
  '-n': (value) => ({ contextName: limited(value, 'the context', 32) }),
  '-t': (value) => ({ timeoutMs: timeout(value) }),
  '-r': (value) => ({ retries: wholeNumber(value, '-r', 0, 255) }),
  '-3m': (value) => ({ authSecret: secretOf('masterKey', value) }),
  '-3M': (value) => ({ privSecret: secretOf('masterKey', value) }),
  '-3k': (value) => ({ authSecret: secretOf('localizedKey', value) }),
  '-3K': (value) => ({ privSecret: secretOf('localizedKey', value) }),
};

interface OtherOptions {
  readonly takesInform?: boolean;
  /** Told of each of snmpd's options for a sink that has no effect here. */
  readonly skip?: (option: string) => void;
  /** Told of each --label, where the directive takes them. */
  readonly label?: (key: string, value: string) => void;
  /** The directive's own options, each of which takes a value. */
  readonly own?: Readonly<Record<string, (value: string) => void>>;
}

/** Takes the options that come next, as `-v 2c` or `-v2c`. */
export function readSessionOptions(
  line: Line,
  session: Partial<SessionOptions>,
  { takesInform = false, skip, label, own = {} }: OtherOptions = {},
): void {
  while (line.atOption) {
    const pair = label && line.pairAfter('--label');
    if (pair) {
      label(...pair);
      continue;
    }
    const word = line.option();
    // Word processors make one dash of two.
    const [, long = '', attached] = /^--?(\w[\w-]*)(?:=(.*))?$/s.exec(word) ?? [];
    if (Object.hasOwn(own, `--${long}`)) {
      let value = attached ?? line.word(`the value of --${long}`);
      while (value.endsWith(',') && line.hasMore && !line.atOption) value += line.word(`the value of --${long}`);
      own[`--${long}`]?.(value);
      continue;
    }
    if (skip && /^-(name|tag|s)$/.test(word)) {
      line.word(`the value of ${word}`);
      skip(word);
      continue;
    }
    if (/^-(profile|name|tag)$/.test(word))
      throw new Error(`the option ${word} is not supported; set filters in snmpNotifyFilterTable`);
    if (word === '-Ci' && takesInform) {
      session.inform = true;
      continue;
    }
    const flag = word.slice(0, word[1] === '3' ? 3 : 2);
    if (Object.hasOwn(own, flag)) {
      own[flag]?.(word.slice(flag.length) || line.word(`the value of ${flag}`));
      continue;
    }
    const option = SESSION_OPTIONS[flag];
    if (!option) {
      const known = [...Object.keys(SESSION_OPTIONS), ...(label ? ['--label'] : []), ...Object.keys(own)];
      throw unknownOption(word, known);
    }
    Object.assign(
      session,
      option(expandSecret(word.slice(flag.length) || line.word(`the value of ${flag}`), line.file)),
    );
  }
}

/** A user given without passwords is looked for among those of createUser. */
export function credentialsOf(session: SessionOptions, users?: ReadonlyMap<Octets, UsmUser>): Credentials {
  const { community, userName: name, authSecret, privSecret, engineId } = session;
  const { version = name === undefined ? '2c' : '3', authProtocol = 'MD5', privProtocol = 'DES' } = session;
  if (version !== '3') {
    if (community === undefined) throw new Error('the community is missing: give it with -c');
    if (authSecret || (session.level ?? 1) > 1) throw new Error('authentication takes -v 3');
    return { version, community };
  }
  if (!name) throw new Error('the user is missing: give it with -u');
  const given: UsmUser = {
    name,
    auth: authSecret && { protocol: authProtocol, secret: authSecret },
    priv: privSecret && { protocol: privProtocol, secret: privSecret },
  };
  const user = authSecret || privSecret ? given : (users?.get(name) ?? given);
  const level = session.level ?? (privSecret ? 3 : highestLevel(user));
  if (level > highestLevel(user))
    throw new Error(`the security level needs a password: give it with ${user.auth ? '-X' : '-A'}`);
  return { version, user, level, engineId };
}
