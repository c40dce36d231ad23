import { createHmac } from 'node:crypto';
import { ipToOctets } from '../snmp/address.js';
import type { Octets } from '../snmp/value.js';
import { type AccessControl, EVERYTHING, NOTHING, type Principal, type View, type ViewType } from './access.js';

export interface Subnet {
  readonly address: Octets;
  readonly prefixLength: number;
}

/** An rocommunity or rwcommunity line. */
export interface CommunityLine {
  readonly community: Octets;
  readonly access: 'read' | 'write';
  /** Undefined for both. */
  readonly family: 4 | 6 | undefined;
  /** Undefined for anywhere. */
  readonly sources: readonly Subnet[] | undefined;
  readonly deny?: boolean;
}

function inSubnet(address: Octets, subnet: Subnet): boolean {
  if (address.length !== subnet.address.length) return false;
  for (let at = 0, left = subnet.prefixLength; left > 0; at++, left -= 8) {
    if ((address.charCodeAt(at) ^ subnet.address.charCodeAt(at)) >> Math.max(0, 8 - left)) return false;
  }
  return true;
}

function admits({ family, sources }: CommunityLine, address: Octets): boolean {
  if (family !== undefined && family !== (address.length === 4 ? 4 : 6)) return false;
  return sources?.some((subnet) => inSubnet(address, subnet)) ?? true;
}

/** Who may use this agent. The communities of snmpCommunityTable are for talking to others, and count for nothing here. */
export class Communities implements AccessControl {
  readonly #lines = new Map<Octets, { line: CommunityLine; securityName: Octets }[]>();
  readonly #rights = new Map<Octets, ViewType>();

  /**
   * Rows remember their writer by securityName, so it must outlast edits of the file and yet not
   * give the community away: it is a hash of the community under the installation's `salt`.
   */
  constructor(lines: readonly CommunityLine[], salt: string) {
    const writable = new Set(
      lines.filter((line) => line.access === 'write' && !line.deny).map((line) => line.community),
    );
    for (const line of lines) {
      const lesser = line.access === 'read' && writable.has(line.community);
      const hash = createHmac('sha256', salt).update(line.community, 'latin1').digest('hex').slice(0, 16);
      const securityName = `community-${hash}${lesser ? '-ro' : ''}`;
      this.#lines.set(line.community, [...(this.#lines.get(line.community) ?? []), { line, securityName }]);
      if (!line.deny) this.#rights.set(securityName, line.access);
    }
  }

  /** The first line that matches decides, as in snmpd. */
  securityName(community: Octets, source: string): Octets | undefined {
    const candidates = this.#lines.get(community);
    const address = candidates && ipToOctets(source.replace(/%.*/, ''));
    if (!address) return undefined;
    const match = candidates.find(({ line }) => admits(line, address));
    return match?.line.deny ? undefined : match?.securityName;
  }

  view({ securityName }: Principal, _context: Octets, type: ViewType): View | undefined {
    const rights = this.#rights.get(securityName);
    if (rights === undefined) return undefined;
    return type === 'read' || rights === 'write' ? EVERYTHING : NOTHING;
  }
}
