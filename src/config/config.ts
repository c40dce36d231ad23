import type { CommunityLine } from '../agent/communities.js';
import type { ConfigRow } from '../agent/row-request.js';
import type { Endpoint } from '../snmp/peer.js';

/** What a config file comes to. */
export interface Config {
  agentAddresses: Endpoint[];
  communities: CommunityLine[];
  strictDisman: boolean;
  failureNotifications: boolean;
  rows: ConfigRow[];
  warnings: string[];
}
