// Reads the URL of Redis. No error repeats a part of it: with one character wrong, any part may be a password.
import { isIPv6 } from 'node:net';

export interface Host {
  readonly host: string;
  readonly port: number;
}

export interface Login {
  readonly username: string;
  readonly password: string;
}

export interface RedisAddress {
  /** The one server, or the sentinels. */
  readonly hosts: readonly [Host, ...Host[]];
  /** The name under which the sentinels know Redis. */
  readonly master: string | undefined;
  readonly database: number;
  readonly tls: boolean;
  readonly family: number;
  readonly login: Login | undefined;
  readonly sentinelLogin: Login | undefined;
}

export const MAX_SENTINELS = 16;
const URL_PARTS = /^redis(s?)(\+sentinel)?:\/\/(?:([^/?#]*)@)?([^/?#@]+)(?:\/([^?#@]*))?(?:\?(.*))?$/i;
const SENTINEL_OPTIONS = ['sentinelUsername', 'sentinelPassword'];
const FORMS =
  'the Redis URL must be redis://[USER:PASSWORD@]HOST[:PORT][/DB] or redis+sentinel://[USER:PASSWORD@]HOST:PORT[,…]/MASTER[/DB], with rediss for TLS; in a password, write / ? # as %2F %3F %23';

export const hostText = ({ host, port }: Host): string => `${isIPv6(host) ? `[${host}]` : host}:${port}`;

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw new Error('the Redis URL has a % that begins no escape; write it as %25');
  }
}

function splitAt(separator: string, text: string): [string, string] {
  const [first = '', ...rest] = text.split(separator);
  return [decoded(first), decoded(rest.join(separator))];
}

function hostOf(text: string, usualPort: number): Host {
  const [, ipv6, name, digits] = /^(?:\[(.+)\]|([^\s:,[\]]+))(?::(\d*))?$/.exec(text.trim()) ?? [];
  const host = ipv6 !== undefined && isIPv6(ipv6) ? ipv6 : name;
  if (host === undefined) throw new Error(FORMS);
  const port = digits ? Number(digits) : usualPort;
  if (port < 1 || port > 65_535) throw new Error('a port in the Redis URL must be from 1 to 65535');
  return { host, port };
}

function databaseOf(text: string): number {
  if (!/^\d{0,9}$/.test(text)) throw new Error('the database in the Redis URL must be a number, such as /0');
  return Number(text);
}

const loginOf = (username = '', password = ''): Login | undefined =>
  username || password ? { username, password } : undefined;

export function parseAddress(url: string): RedisAddress {
  const [, tls, sentinel, user = '', hostList, path = '', query = ''] = URL_PARTS.exec(url.trim()) ?? [];
  if (hostList === undefined) throw new Error(FORMS);
  const pairs = query.split('&').filter(Boolean);
  const options = new Map(pairs.map((pair) => splitAt('=', pair)));
  const segments = path.replace(/\/$/, '').split('/');
  const master = sentinel && decoded(segments.shift() ?? '');
  if (master === '') throw new Error('the Redis URL lacks the name of the master: redis+sentinel://HOST:PORT/MASTER');
  if (sentinel && [...options.keys()].some((name) => !SENTINEL_OPTIONS.includes(name)))
    throw new Error(`after the ? of a Sentinel URL come only ${SENTINEL_OPTIONS.join(' and ')}; write & as %26`);
  const [first = '', ...others] = sentinel ? hostList.split(',') : [hostList];
  if (others.length >= MAX_SENTINELS) throw new Error(`the Redis URL may name ${MAX_SENTINELS} sentinels at most`);
  const usualPort = sentinel ? 26_379 : 6379;
  return {
    hosts: [hostOf(first, usualPort), ...others.map((text) => hostOf(text, usualPort))],
    master,
    database: databaseOf(segments.join('/') || (options.get('db') ?? '')),
    tls: Boolean(tls),
    family: [4, 6].find((family) => `${family}` === options.get('family')) ?? 0,
    login: loginOf(...splitAt(':', user)) ?? loginOf(options.get('username'), options.get('password')),
    sentinelLogin: loginOf(options.get('sentinelUsername'), options.get('sentinelPassword')),
  };
}
