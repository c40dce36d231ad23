// Reads the URL of Redis. No error repeats a value in it: with one character wrong, any part may be a password.
import { isIPv6 } from 'node:net';
import { badOption, checkedOptions, isOff } from './query.js';

export interface Host {
  readonly host: string;
  readonly port: number;
}

export interface Login {
  readonly username: string;
  readonly password: string;
}

/** The first three are names of files. */
export interface Tls {
  readonly cacert: string | undefined;
  readonly cert: string | undefined;
  readonly key: string | undefined;
  /** The name of an authority that ioredis knows. */
  readonly profile: string | undefined;
}

export interface RedisAddress {
  /** The one server, or the sentinels. */
  readonly hosts: readonly [Host, ...Host[]];
  /** The name under which the sentinels know Redis. */
  readonly master: string | undefined;
  readonly database: number;
  readonly tls: Tls | undefined;
  /** A Unix socket, in place of the host. */
  readonly path: string | undefined;
  readonly connectionName: string | undefined;
  readonly connectTimeout: number | undefined;
  readonly socketTimeout: number | undefined;
  readonly family: number;
  readonly login: Login | undefined;
  readonly sentinelLogin: Login | undefined;
}

const MAX_SENTINELS = 16;
const URL_PARTS = /^redis(s?)(\+sentinel)?:\/\/(?:([^/?#]*)@)?([^/?#@]+)(?:\/([^?#@]*))?(?:\?(.*))?$/i;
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
  if (!(port >= 1 && port <= 65_535)) throw new Error('a port in the Redis URL must be from 1 to 65535');
  return { host, port };
}

function databaseOf(text: string): number {
  if (!/^\d{0,9}$/.test(text)) throw new Error('the database in the Redis URL must be a number, such as /0');
  return Number(text);
}

const loginOf = (username = '', password = ''): Login | undefined =>
  username || password ? { username, password } : undefined;

type Options = ReadonlyMap<string, string>;

function optionOf(options: Options, name: string, form: RegExp, what: string): string | undefined {
  const value = options.get(name);
  if (value !== undefined && !form.test(value)) throw badOption(name, `must be ${what}`);
  return value;
}

/** For what may stand before the ? as well as after it. */
function either(before: string, options: Options, name: string): string {
  const after = options.get(name) ?? '';
  if (before && after && before !== after) throw badOption(name, 'contradicts what stands before the ?');
  return before || after;
}

const millisecondsOf = (options: Options, name: string): number | undefined =>
  Number(optionOf(options, name, /^\d{1,9}$/, 'a number of milliseconds')) || undefined;

function tlsOf(isRediss: boolean, options: Options): Tls | undefined {
  const value = optionOf(options, 'tls', /./, 'true or false');
  const files = ['cacert', 'cert', 'key'];
  const [cacert, cert, key] = files.map((name) => optionOf(options, name, /./, 'the name of a file'));
  if (key && !cert) throw badOption('key', 'needs the option cert');
  // ioredis took any value for yes, and no doubt may end in a password that is sent in the clear.
  if (isRediss || (value !== undefined && !isOff(value)))
    return { cacert, cert, key, profile: value?.startsWith('RedisCloud') ? value : undefined };
  const idle = files.find((name) => options.has(name));
  if (idle) throw badOption(idle, 'needs TLS; begin the URL with rediss');
  return undefined;
}

export function parseAddress(url: string): RedisAddress {
  const [, secure, sentinel, user = '', hostList, path = '', query = ''] = URL_PARTS.exec(url.trim()) ?? [];
  if (hostList === undefined) throw new Error(FORMS);
  const pairs = query.split('&').filter(Boolean);
  const options = checkedOptions(
    pairs.map((pair) => splitAt('=', pair)),
    Boolean(sentinel),
  );
  const segments = path.replace(/\/$/, '').split('/');
  const master = sentinel && decoded(segments.shift() ?? '');
  if (master === '') throw new Error('the Redis URL lacks the name of the master: redis+sentinel://HOST:PORT/MASTER');
  const [first = '', ...others] = sentinel ? hostList.split(',') : [hostList];
  if (others.length >= MAX_SENTINELS) throw new Error(`the Redis URL may name ${MAX_SENTINELS} sentinels at most`);
  optionOf(options, 'port', /^\d+$/, 'a number');
  const usualPort = sentinel ? 26_379 : Number(either(/:(\d+)$/.exec(first)?.[1] ?? '', options, 'port') || 6379);
  const [username, password] = splitAt(':', user);
  return {
    hosts: [hostOf(first, usualPort), ...others.map((text) => hostOf(text, usualPort))],
    master,
    database: databaseOf(either(segments.join('/'), options, 'db')),
    tls: tlsOf(Boolean(secure), options),
    path: optionOf(options, 'path', /./, 'the name of a Unix socket'),
    connectionName: optionOf(options, 'connectionName', /^[!-~]*$/, 'ASCII without spaces'),
    connectTimeout: millisecondsOf(options, 'connectTimeout'),
    socketTimeout: millisecondsOf(options, 'socketTimeout'),
    family: Number(optionOf(options, 'family', /^[046]$/, '4, 6, or 0 for both') ?? 0),
    login: loginOf(either(username, options, 'username'), either(password, options, 'password')),
    sentinelLogin: loginOf(options.get('sentinelUsername'), options.get('sentinelPassword')),
  };
}
