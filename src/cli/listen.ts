import { lookup } from 'node:dns/promises';
import { bindError } from '../agent/listeners/udp.js';
import { Names } from '../config/names/names.js';
import { formatEndpoint, parseEndpoint } from '../snmp/address.js';
import { formatValue } from '../snmp/format.js';
import type { Oid } from '../snmp/oid.js';
import { type Received, receiveNotifications } from '../snmp/receiver.js';
import { complain, say, stopSignal } from './terminal.js';

const names = new Names();
const nameOf = (name: Oid): string => names.nameOf(name);

function print({ from, type, trapOid, bindings }: Received): void {
  say(`${new Date().toISOString()} ${nameOf(trapOid)} (${type} from ${from})`);
  for (const binding of bindings)
    say(`    ${nameOf(binding.oid)} = ${names.labelOf(binding.oid, binding.value) ?? formatValue(binding, nameOf)}`);
}

export async function listen(address: string): Promise<void> {
  const stopping = stopSignal();
  const endpoint = parseEndpoint(address, { defaultPort: 162, listening: true });
  if (endpoint.transport !== 'udp') throw new Error('listen takes a UDP address');
  try {
    const { port } = await receiveNotifications(
      (await lookup(endpoint.host, endpoint.family ?? 0)).address,
      endpoint.port,
      print,
    );
    complain(`Listening on ${formatEndpoint({ ...endpoint, port })}.`);
  } catch (error) {
    throw bindError(endpoint, error);
  }
  await stopping;
}
