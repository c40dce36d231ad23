import type { Targets } from '../fleet/targets/targets.js';
import { formatEndpoint } from '../snmp/address.js';
import type { Endpoint } from '../snmp/peer.js';
import { type Octets, toText } from '../snmp/value.js';

/** The config file names a receiver's row by a hash. */
const DERIVED = /^_[\w-]+-[\da-f]{16}$/;

/** A receiver as its operator knows it, for the log. `last` is where it was tried before its row went. */
export function describeReceiver(
  targets: Targets,
  name: Octets,
  last?: Endpoint,
): { receiver: string; address?: string } {
  if (name === '') return { receiver: 'the AgentX master' };
  const route = targets.route(name);
  const endpoint = 'reason' in route ? last : route.peer.endpoint;
  const address = endpoint ? formatEndpoint(endpoint) : targets.hostOf(name) || undefined;
  return DERIVED.test(name)
    ? { receiver: address ?? 'one that has left the config file', address }
    : { receiver: toText(name), address };
}
