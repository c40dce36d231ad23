// TDomain and TAddress: RFC 3417's snmpUDPDomain and the domains of RFC 3419.
import { ipToOctets, octetsToIp } from '../../snmp/address.js';
import { type Oid, oid } from '../../snmp/oid.js';
import type { Endpoint } from '../../snmp/peer.js';
import type { Octets } from '../../snmp/value.js';

interface Domain {
  readonly oid: Oid;
  readonly transport: Endpoint['transport'];
  /** The bytes of the IP address before the port; 0 for the text `name:port`. */
  readonly size: 0 | 4 | 16;
}

const transportDomain = (id: number): Oid => oid(`1.3.6.1.2.1.100.1.${id}`);

const DOMAINS: readonly Domain[] = [
  { oid: oid('1.3.6.1.6.1.1'), transport: 'udp', size: 4 },
  { oid: transportDomain(1), transport: 'udp', size: 4 },
  { oid: transportDomain(2), transport: 'udp', size: 16 },
  { oid: transportDomain(14), transport: 'udp', size: 0 },
  { oid: transportDomain(5), transport: 'tcp', size: 4 },
  { oid: transportDomain(6), transport: 'tcp', size: 16 },
  { oid: transportDomain(15), transport: 'tcp', size: 0 },
];

export const isSupportedDomain = (domain: Oid): boolean => DOMAINS.some((known) => known.oid === domain);

export function toTransportAddress({ transport, host, port, family }: Endpoint): { domain: Oid; address: Octets } {
  const ip = ipToOctets(host);
  const domain = DOMAINS.find((known) => known.transport === transport && known.size === (ip?.length ?? 0));
  if (!domain) throw new Error(`a target cannot be reached over ${transport}`);
  // The DNS domains have no way to ask for IPv6, so brackets around the name do.
  const name = family === 6 ? `[${host}]` : host;
  return { domain: domain.oid, address: ip ? ip + String.fromCharCode(port >> 8, port & 255) : `${name}:${port}` };
}

/** Undefined where the address is not one of that domain. */
export function toEndpoint(domainOid: Oid, address: Octets): Endpoint | undefined {
  const domain = DOMAINS.find((known) => known.oid === domainOid);
  if (!domain) return undefined;
  const { transport, size } = domain;
  if (size === 0) {
    const [, plain, host = plain, digits] = /^(?:([\w.%:-]+)|\[([\w.%:-]+)\]):(\d{1,5})$/.exec(address) ?? [];
    const port = Number(digits);
    if (!host || port === 0 || port > 65_535) return undefined;
    return plain ? { transport, host, port } : { transport, host, port, family: 6 };
  }
  const port = (address.charCodeAt(size) << 8) | address.charCodeAt(size + 1);
  return address.length === size + 2 && port > 0
    ? { transport, host: octetsToIp(address.slice(0, size)), port }
    : undefined;
}
