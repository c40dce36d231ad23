import { lookup } from 'node:dns/promises';
import { once } from 'node:events';
import { formatEndpoint } from '../../snmp/address.js';
import { messageOf } from '../../snmp/errors.js';
import type { Endpoint } from '../../snmp/peer.js';
import { createUdpSocket } from '../../snmp/transport/udp.js';
import type { Dispatcher } from '../dispatcher.js';

export interface Listener {
  readonly endpoint: Endpoint;
  close(): Promise<void>;
}

const BIND_ERRORS: Partial<Record<string, string>> = {
  EADDRINUSE: 'the port is already in use',
  EACCES: 'permission denied (a port below 1024 takes root or CAP_NET_BIND_SERVICE)',
  EADDRNOTAVAIL: 'this host has no such address',
  ENOTFOUND: 'the name does not resolve',
};

export function bindError(endpoint: Endpoint, error: unknown): Error {
  const cause = BIND_ERRORS[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error);
  return new Error(`cannot listen on ${formatEndpoint(endpoint)}: ${cause}`);
}

const ignore = (): void => undefined;

export async function listenUdp(endpoint: Endpoint, dispatcher: Pick<Dispatcher, 'receive'>): Promise<Listener> {
  const { address: host, family } = await lookup(endpoint.host, endpoint.family ?? 0).catch((error: unknown) => {
    throw bindError(endpoint, error);
  });
  const socket = createUdpSocket(family);
  try {
    const listening = once(socket, 'listening');
    socket.bind(endpoint.port, host);
    await listening;
  } catch (error) {
    socket.close();
    throw bindError(endpoint, error);
  }
  let open = true;
  // A reply that cannot be sent is a lost datagram, and the manager asks again.
  socket.on('error', ignore);
  socket.on('message', (bytes, { address, port }) => {
    const reply = (message: Buffer): void => {
      if (open && port > 0) socket.send(message, port, address);
    };
    dispatcher.receive(bytes, { address, port, reply });
  });
  return {
    endpoint: { ...endpoint, port: socket.address().port },
    close() {
      open = false;
      return new Promise((closed) => socket.close(closed));
    },
  };
}
