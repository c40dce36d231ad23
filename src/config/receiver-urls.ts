// The URLs of receivers. No error here quotes more of one than its host.
import type { HttpAddress, MailServer } from '../delivery/receiver-settings.js';
import { Secret } from '../delivery/secret.js';
import { isLoopback } from '../snmp/address.js';

const bare = ({ hostname }: URL): string => hostname.replace(/^\[|\]$/g, '');

/** A percent sign that begins no escape is meant as it stands. */
function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

function parse(text: string, what: string, scheme: string): URL {
  if (!new RegExp(`^${scheme}s?://`, 'i').test(text))
    throw new Error(`${what} must begin with ${scheme}s:// or ${scheme}://`);
  const advice = 'in a user or password, write / ? # as %2F %3F %23';
  const url = URL.canParse(text) && !/^\w+:\/\/\/|\s/.test(text) ? new URL(text) : undefined;
  if (!url?.hostname || url.port === '0') throw new Error(`${what} has a blank, or a bad host or port; ${advice}`);
  // The start of such a password would pass for a port, and the user for a host.
  if (/^\w+:\/\/[^/?#@[]*:\d*[/?#][^/?@]*@[^/]*\./.test(text) && !/[.]|^localhost$/.test(url.hostname))
    throw new Error(`${what} has an @ after its host; ${advice}`);
  return url;
}

function authorizationOf(url: URL, token: string | undefined): string | undefined {
  const hasLogin = url.username !== '' || url.password !== '';
  if (token === undefined && !hasLogin) return undefined;
  if (token !== undefined && hasLogin) throw new Error('give --token or a password in the URL, not both');
  if (url.protocol !== 'https:' && !isLoopback(bare(url)))
    throw new Error(
      `a ${hasLogin ? 'password' : 'token'} goes only over TLS or loopback: use https:// for ${url.host}`,
    );
  if (hasLogin) return `Basic ${Buffer.from(`${decoded(url.username)}:${decoded(url.password)}`).toString('base64')}`;
  if (!/^[!-~]+$/.test(token ?? '')) throw new Error('the token must be one word of ASCII, without "Bearer"');
  return `Bearer ${token}`;
}

export function httpAddressOf(text: string, token: string | undefined): HttpAddress {
  const url = parse(text, 'the URL', 'http');
  const authorization = authorizationOf(url, token);
  const { origin, host, pathname, search, username, password } = url;
  const rest = pathname + search;
  const pieces = [
    ...(rest === '/' ? [] : [rest]),
    ...[...pathname.split('/'), ...search.split(/[?&]/).map((pair) => pair.replace(/^[^=]*=/, ''))].filter(
      ({ length }) => length > 3,
    ),
    username,
    password,
    authorization?.split(' ')[1] ?? '',
  ];
  return {
    host,
    url: new Secret(origin + rest),
    authorization: authorization === undefined ? undefined : new Secret(authorization),
    secrets: [...new Set([...pieces, ...pieces.map(decoded)])].filter(Boolean).map((piece) => new Secret(piece)),
  };
}

export function mailServerOf(text: string): MailServer {
  const url = parse(text, 'the server', 'smtp');
  const { protocol, port, username, password, pathname, search, hash } = url;
  if (pathname.length > 1 || search || hash)
    throw new Error('the server must end with its host or port; in a user or password, write / ? # as %2F %3F %23');
  if (Boolean(username) !== Boolean(password)) throw new Error('the server needs both USER and PASSWORD, or neither');
  const isTls = protocol === 'smtps:';
  return {
    host: bare(url),
    port: Number(port) || (isTls ? 465 : 25),
    isTls,
    login: username ? { user: new Secret(decoded(username)), password: new Secret(decoded(password)) } : undefined,
  };
}
