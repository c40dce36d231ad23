import { createHmac } from 'node:crypto';
import { ipToOctets } from '../../snmp/address.js';
import type { Octets } from '../../snmp/value.js';
import type { CommunityLine, Grant, Subnet } from './policy.js';

const LOOPBACK = '\x7f\0\0\x01';

export interface Origin {
  /** An IP address, or the path of the Unix socket. */
  readonly address: string;
  readonly isUnix?: boolean;
}

interface NamedLine {
  readonly line: CommunityLine;
  readonly securityName: Octets;
}

function inSubnet(address: Octets, subnet: Subnet): boolean {
  if (address.length !== subnet.address.length) return false;
  for (let at = 0, left = subnet.prefixLength; left > 0; at++, left -= 8) {
    if ((address.charCodeAt(at) ^ subnet.address.charCodeAt(at)) >> Math.max(0, 8 - left)) return false;
  }
  return true;
}

/** A peer on a Unix socket is on this host, so it counts as 127.0.0.1. */
function admits({ family, sources, socketPath }: CommunityLine, origin: Origin): boolean {
  if (family === 'unix') return origin.isUnix === true && (socketPath === undefined || socketPath === origin.address);
  if (family === undefined && !sources) return true;
  const address = origin.isUnix ? LOOPBACK : (ipToOctets(origin.address.replace(/%.*/, '')) ?? '');
  if (family !== undefined && family !== (address.length === 4 ? 4 : 6)) return false;
  return sources?.some((subnet) => inSubnet(address, subnet)) ?? true;
}

const grantOf = ({ as, deny }: CommunityLine): Grant | undefined => (typeof as === 'string' || deny ? undefined : as);

/**
 * Rows remember their writer by securityName, so it must outlast edits of the file and yet not give the
 * community away: it is a hash of the community under the installation's salt. The source goes into it only
 * where that is needed to tell lines with different rights apart.
 */
function securityNameOf(line: CommunityLine, twins: readonly CommunityLine[], salt: string): Octets {
  if (typeof line.as === 'string') return line.as;
  const grants = twins.flatMap((twin) => grantOf(twin) ?? []);
  const writes = (grant: Grant): boolean => grant.views.write !== '';
  const own = line.as;
  const ambiguous = grants.some(
    (other) => writes(other) === writes(own) && JSON.stringify(other) !== JSON.stringify(own),
  );
  const source = ambiguous ? JSON.stringify([line.family, line.sources]) : '';
  const hash = createHmac('sha256', salt)
    .update(line.community + source, 'latin1')
    .digest('hex');
  return `community-${hash.slice(0, 16)}${!writes(own) && grants.some(writes) ? '-ro' : ''}`;
}

/** The communities that may use this agent. Those of snmpCommunityTable are for talking to others, and count for nothing here. */
export class Communities {
  readonly #lines = new Map<Octets, NamedLine[]>();

  constructor(lines: readonly CommunityLine[], salt: string) {
    const twins = new Map<Octets, CommunityLine[]>();
    for (const line of lines) twins.set(line.community, [...(twins.get(line.community) ?? []), line]);
    for (const [community, same] of twins) {
      this.#lines.set(
        community,
        same.map((line) => ({ line, securityName: securityNameOf(line, same, salt) })),
      );
    }
  }

  /** What the rocommunity and rwcommunity lines grant; for each name, the first line's. */
  grants(): Map<Octets, Grant> {
    const named = [...this.#lines.values()].flat().reverse();
    return new Map(
      named.flatMap(({ line, securityName }) => (grantOf(line) ? [[securityName, line.as as Grant]] : [])),
    );
  }

  /** The first line that matches decides, as in snmpd. A community that is not known as it stands may be `community@context`. */
  identify(community: Octets, origin: Origin): { securityName: Octets; context: Octets } | undefined {
    const at = this.#lines.has(community) ? -1 : community.lastIndexOf('@');
    const match = this.#lines
      .get(at < 0 ? community : community.slice(0, at))
      ?.find(({ line }) => admits(line, origin));
    if (!match || match.line.deny) return undefined;
    const context = at < 0 ? match.line.context : community.slice(at + 1);
    // A line that names a context is for that one alone.
    return match.line.context === '' || match.line.context === context
      ? { securityName: match.securityName, context }
      : undefined;
  }
}
