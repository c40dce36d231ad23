// IP addresses as text and as bytes, and Net-SNMP's address syntax (snmpcmd(1), AGENT SPECIFICATION).

import { isIP, isIPv4, isIPv6, SocketAddress } from 'node:net';
import { wholeNumberIn } from '../base/whole-number.js';
import type { Endpoint } from './peer.js';
import type { Octets } from './value.js';

const PREFIXES: Partial<Record<string, Pick<Endpoint, 'transport' | 'family'>>> = {
  udp: { transport: 'udp' },
  udp6: { transport: 'udp', family: 6 },
  udpv6: { transport: 'udp', family: 6 },
  udpipv6: { transport: 'udp', family: 6 },
  tcp: { transport: 'tcp' },
  tcp6: { transport: 'tcp', family: 6 },
  tcpv6: { transport: 'tcp', family: 6 },
  tcpipv6: { transport: 'tcp', family: 6 },
};

const MAX_SOCKET_PATH = 107;

const FOREIGN_PREFIX = /^(ssh|dtlsudp|tlstcp|ipx|aal5pvc|pvc)$/;

export const isHostName = (text: string): boolean =>
  text.length <= 253 && /^\w[\w-]{0,62}(\.\w[\w-]{0,62})*\.?$/.test(text) && !/^[\d.]+$/.test(text);

interface EndpointDefaults {
  readonly defaultPort: number;
  /** Whether a bare port means every interface, as it does in agentAddress. */
  readonly listening?: boolean;
}

function splitHostPort(text: string): [host: string, port: string | undefined] {
  if (isIPv6(text)) return [text, undefined];
  if (text.startsWith('[') && !text.includes(']')) throw new Error('the bracket around the address is not closed');
  if (/^\d*$/.test(text)) return ['', text || undefined];
  const [, bracketed, plain, port] = /^(?:\[(.+)\]|([^:]*))(?::(.*))?$/.exec(text) ?? [];
  return [bracketed ?? plain ?? text, port];
}

export function parseEndpoint(text: string, { defaultPort, listening }: EndpointDefaults): Endpoint {
  const [, word = '', after = ''] = /^(\w+):(.*)$/.exec(text) ?? [];
  const path = word.toLowerCase() === 'unix' ? after : text.startsWith('/') && text;
  if (path === '' || Buffer.byteLength(path || '') > MAX_SOCKET_PATH)
    throw new Error(`the path of a socket has 1 to ${MAX_SOCKET_PATH} bytes`);
  if (path) return { transport: 'unix', host: path, port: 0 };
  const prefix = Object.hasOwn(PREFIXES, word.toLowerCase()) ? PREFIXES[word.toLowerCase()] : undefined;
  if (!prefix && FOREIGN_PREFIX.test(word.toLowerCase())) throw new Error(`the transport ${word} is not supported`);
  if (!prefix && !isIPv6(text) && /^(\[|[^:]*\.|[^:]+:\d+$)/.test(after) && /^[a-z]/i.test(word)) {
    throw new Error(`the transport is unknown; write one of ${Object.keys(PREFIXES).join(', ')}`);
  }
  const { transport, family } = prefix ?? { transport: 'udp' };
  const place = prefix ? after : text;
  if (place === '' && !listening) throw new Error('the address is empty');
  const [given, digits] = splitHostPort(place);
  const port = digits === undefined ? defaultPort : wholeNumberIn(digits, listening ? 0 : 1, 65_535);
  if (port === undefined) throw new Error('the port must be a number from 1 to 65535');
  const host = given || (family === 6 ? (listening ? '::' : '::1') : listening ? '0.0.0.0' : '127.0.0.1');
  if (!isIP(host) && !isHostName(host)) throw new Error('the host is neither an IP address nor a name');
  if (family === 6 && isIPv4(host)) throw new Error(`${word} takes an IPv6 address`);
  return family && !isIP(host) ? { transport, host, port, family } : { transport, host, port };
}

export function formatEndpoint({ transport, host, port, family }: Endpoint): string {
  if (transport === 'unix') return `unix:${host}`;
  if (isIPv6(host)) return `${transport}6:[${host}]:${port}`;
  return `${transport}${family === 6 ? 6 : ''}:${host}:${port}`;
}

const ipv4Octets = (text: string): Octets => String.fromCharCode(...text.split('.').map(Number));

function groupOctets(groups: string): Octets {
  const octets = groups.split(':').map((group) => {
    if (group === '' || group.includes('.')) return group && ipv4Octets(group);
    const value = Number.parseInt(group, 16);
    return String.fromCharCode(value >> 8, value & 0xff);
  });
  return octets.join('');
}

/** Undefined for a name, and for an address with a zone. */
export function ipToOctets(text: string): Octets | undefined {
  if (isIPv4(text)) return ipv4Octets(text);
  if (!isIPv6(text) || text.includes('%')) return undefined;
  const [head = '', tail = ''] = text.split('::').map(groupOctets);
  return head.padEnd(16 - tail.length, '\0') + tail;
}

export function octetsToIp(octets: Octets): string {
  const bytes = Buffer.from(octets, 'latin1');
  if (bytes.length === 4) return bytes.join('.');
  return new SocketAddress({ address: bytes.toString('hex').replace(/.{4}(?!$)/g, '$&:'), family: 'ipv6' }).address;
}

export const isLoopback = (host: string): boolean =>
  host.toLowerCase() === 'localhost' ||
  (isIPv4(host) ? host.startsWith('127.') : ipToOctets(host) === ipToOctets('::1'));

/** For what has no UDP form: HTTP and AgentX. A bare port is on loopback. */
export function parseStreamEndpoint(text: string, defaultPort: number): Endpoint {
  if (/^udp/i.test(text) && text.includes(':')) throw new Error('the address must be one of TCP');
  const endpoint = parseEndpoint(text, { defaultPort });
  return endpoint.transport === 'udp' ? { ...endpoint, transport: 'tcp' } : endpoint;
}
