import type { Policy } from '../agent/vacm/policy.js';
import type { UnreachableSettings } from '../alarms/unreachable.js';
import type { HeartbeatSettings } from '../delivery/heartbeat.js';
import type { ReceiverSettings } from '../delivery/receiver-settings.js';
import type { Readings } from '../rules/readings.js';
import type { Names } from '../smi/names.js';
import type { Credentials, Endpoint } from '../snmp/peer.js';
import type { Octets } from '../snmp/value.js';
import type { ConfigRow } from '../tables/row-request.js';

/** What a config file comes to. */
export interface Config {
  agentAddresses: Endpoint[];
  trapAddresses: Endpoint[];
  policy: Policy;
  /** By the name of a row of snmpTargetParamsTable. */
  sessions: Map<Octets, { credentials: Credentials; contextName: Octets }>;
  /** By the name of a target's row, as are the next four. The keys are in lower case. */
  targetLabels: Map<Octets, Readonly<Record<string, string>>>;
  targetParents: Map<Octets, readonly Octets[]>;
  targetSites: Map<Octets, Octets>;
  /** Further hosts that a target sends notifications from. */
  targetTrapFrom: Map<Octets, readonly string[]>;
  /** The whole names of those whose rows have a shorter one. */
  targetTitles: Map<Octets, Octets>;
  engineId?: Octets;
  iquerySecName?: Octets;
  subagent: boolean;
  agentXSocket: Endpoint;
  agentXPingInterval: number;
  httpAddress?: Endpoint;
  httpToken?: string;
  httpWriteToken?: string;
  /** Where people reach the status page. It ends in a slash. */
  httpUrl?: string;
  names: Names;
  readings: Readings;
  strictDisman: boolean;
  failureNotifications: boolean;
  unreachableAlarms: boolean;
  unreachableTuning?: UnreachableSettings['unreachableTuning'];
  /** Webhooks, mail and Alertmanagers. SNMP receivers are rows. */
  receivers: ReceiverSettings[];
  heartbeats: HeartbeatSettings[];
  rows: ConfigRow[];
  warnings: string[];
}
