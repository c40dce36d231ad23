import type { AlarmJson } from '../alarms/alarm-json.js';
import type { SnmpClient } from '../snmp/client.js';
import type { Channel, Receipt } from './batched/channel.js';

/** The way out for all that receivers get. An agent that has lost its lease sends nothing through it. */
export interface Sender extends Pick<SnmpClient, 'request' | 'send'> {
  tell(channel: Channel, alarms: readonly AlarmJson[], signal: AbortSignal): Promise<Receipt>;
}
