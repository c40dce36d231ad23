// Who may do what, as the config file says it.
import type { Family } from '../../snmp/family-view.js';
import type { UsmUser } from '../../snmp/usm/user.js';
import type { Octets } from '../../snmp/value.js';

export interface Subnet {
  readonly address: Octets;
  readonly prefixLength: number;
}

export interface NamedSource {
  readonly host: string;
  readonly mask: string | undefined;
}

/** A row of vacmAccessTable, less its group. */
export interface Grant {
  readonly contextPrefix: Octets;
  readonly contextMatch: 'exact' | 'prefix';
  /** 0 for any. */
  readonly securityModel: number;
  readonly securityLevel: number;
  readonly views: { readonly read: Octets; readonly write: Octets; readonly notify: Octets };
}

export interface CommunityLine {
  readonly community: Octets;
  /** Undefined for any. */
  readonly family: 4 | 6 | 'unix' | undefined;
  /** Undefined for anywhere. */
  readonly sources: readonly Subnet[] | undefined;
  /** The source, while its name does not resolve. */
  readonly unresolved?: NamedSource | undefined;
  readonly socketPath?: string;
  readonly deny: boolean;
  readonly context: Octets;
  /** A securityName from com2sec, or what an rocommunity or rwcommunity line grants. */
  readonly as: Octets | Grant;
}

export interface Membership {
  readonly securityModel: number;
  readonly securityName: Octets;
  readonly group: Octets;
}

export interface Policy {
  readonly users: Map<Octets, UsmUser & { readonly engineId?: Octets }>;
  readonly communities: CommunityLine[];
  readonly memberships: Membership[];
  readonly grants: (Grant & { readonly group: Octets })[];
  readonly views: Map<Octets, Family[]>;
  /** As whom the rows act that are written through snmpd. */
  agentxUser?: Octets;
}

export const emptyPolicy = (): Policy => ({
  users: new Map(),
  communities: [],
  memberships: [],
  grants: [],
  views: new Map(),
});
