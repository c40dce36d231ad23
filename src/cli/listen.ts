import { lookup } from 'node:dns/promises';
import { bindError } from '../agent/listeners/udp.js';
import { sentenceOf } from '../alarms/notification-words.js';
import type { Names } from '../smi/names.js';
import { formatEndpoint, parseEndpoint } from '../snmp/address.js';
import { type Received, receiveNotifications } from '../snmp/receiver.js';
import { type NameOptions, namesOf } from './names.js';
import { complain, say, stopSignal } from './terminal.js';

function print(names: Names, { from, type, trapOid, bindings }: Received): void {
  say(`${new Date().toISOString()} ${sentenceOf(names, { trapOid, bindings }, from)}`);
  say(`    ${names.nameOf(trapOid)} (${type} from ${from})`);
  for (const binding of bindings) say(`    ${names.nameOf(binding.oid)} = ${names.shown(binding)}`);
}

export async function listen(address: string, options: NameOptions): Promise<void> {
  const stopping = stopSignal();
  const names = await namesOf(options);
  const endpoint = parseEndpoint(address, { defaultPort: 162, listening: true });
  if (endpoint.transport !== 'udp') throw new Error('listen takes a UDP address');
  try {
    const { port } = await receiveNotifications(
      (await lookup(endpoint.host, endpoint.family ?? 0)).address,
      endpoint.port,
      (received) => print(names, received),
    );
    complain(`Listening on ${formatEndpoint({ ...endpoint, port })}.`);
  } catch (error) {
    throw bindError(endpoint, error);
  }
  await stopping;
}
