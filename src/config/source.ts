import type { CommunityLine, NamedSource, Subnet } from '../agent/vacm/policy.js';
import { knownAddresses } from '../base/known-hosts.js';
import { wholeNumber } from '../base/whole-number.js';
import { ipToOctets, isHostName } from '../snmp/address.js';
import type { Octets } from '../snmp/value.js';

export type Source = Pick<CommunityLine, 'sources' | 'deny' | 'unresolved'>;

function prefixLength(mask: string | undefined, address: Octets): number {
  if (mask === undefined) return address.length * 8;
  const octets = ipToOctets(mask);
  if (!octets) return wholeNumber(mask, 'the prefix length', 0, address.length * 8);
  const digits = [...octets].map((octet) => octet.charCodeAt(0).toString(2).padStart(8, '0')).join('');
  if (octets.length !== address.length || digits.includes('01')) throw new Error('the source has a bad netmask');
  return digits.lastIndexOf('1') + 1;
}

/** None for a name that does not resolve. */
export async function subnetsOf({ host, mask }: NamedSource): Promise<Subnet[]> {
  const literal = ipToOctets(host);
  const addresses = literal
    ? [literal]
    : (await knownAddresses(host)).flatMap(({ address }) => ipToOctets(address) ?? []);
  return addresses.map((address) => ({ address, prefixLength: prefixLength(mask, address) }));
}

/** SOURCE of snmpd.conf(5): `default`, a host, or a subnet; with `!` before it to shut it out. */
export async function parseSource(word: string): Promise<Source> {
  const deny = word.startsWith('!');
  const [, host = '', mask] = /^!?\[?([^/\]]*)\]?(?:\/(.*))?$/.exec(word) ?? [];
  if (host.toLowerCase() === 'default' && mask === undefined) return { sources: undefined, deny };
  if (host.toLowerCase() === 'default') throw new Error('the source "default" takes no mask');
  const isAddress = ipToOctets(host) !== undefined;
  const sources = isAddress || isHostName(host) ? await subnetsOf({ host, mask }) : [];
  if (sources.length > 0) return { sources, deny };
  // Not quoted: in a line with its words mixed up, this may be the community.
  if (!isHostName(host) || /^[\d.]+$/.test(host))
    throw new Error('the source is not "default", an address, a subnet or a name');
  // A mask that fits no address is a mistake already.
  prefixLength(mask, ipToOctets(mask ?? '') ?? '\0'.repeat(16));
  // Any address may be the one to shut out.
  return { sources: deny ? undefined : [], deny, unresolved: { host, mask } };
}
