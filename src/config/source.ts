import { lookup } from 'node:dns/promises';
import type { Subnet } from '../agent/vacm/policy.js';
import { wholeNumber } from '../base/whole-number.js';
import { ipToOctets, isHostName } from '../snmp/address.js';
import type { Octets } from '../snmp/value.js';

export interface Source {
  readonly sources: Subnet[] | undefined;
  readonly deny: boolean;
}

function prefixLength(mask: string | undefined, address: Octets): number {
  if (mask === undefined) return address.length * 8;
  const octets = ipToOctets(mask);
  if (!octets) return wholeNumber(mask, 'the prefix length', 0, address.length * 8);
  const digits = [...octets].map((octet) => octet.charCodeAt(0).toString(2).padStart(8, '0')).join('');
  if (octets.length !== address.length || digits.includes('01')) throw new Error('the source has a bad netmask');
  return digits.lastIndexOf('1') + 1;
}

async function addressesOf(host: string): Promise<Octets[]> {
  const literal = ipToOctets(host);
  if (literal) return [literal];
  const found = isHostName(host) ? await lookup(host, { all: true }).catch(() => []) : [];
  // Not quoted: in a line with its words mixed up, this may be the community.
  if (found.length === 0) throw new Error('the source is not "default", an address, a subnet or a name that resolves');
  return found.flatMap(({ address }) => ipToOctets(address) ?? []);
}

/** SOURCE of snmpd.conf(5): `default`, a host, or a subnet; with `!` before it to shut it out. */
export async function parseSource(word: string): Promise<Source> {
  const deny = word.startsWith('!');
  const [, host = '', mask] = /^!?\[?([^/\]]*)\]?(?:\/(.*))?$/.exec(word) ?? [];
  if (host.toLowerCase() === 'default' && mask === undefined) return { sources: undefined, deny };
  if (host.toLowerCase() === 'default') throw new Error('the source "default" takes no mask');
  const addresses = await addressesOf(host);
  return { sources: addresses.map((address) => ({ address, prefixLength: prefixLength(mask, address) })), deny };
}
