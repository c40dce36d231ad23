import { once } from 'node:events';
import { chmodSync, lstatSync, unlinkSync } from 'node:fs';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import type { Endpoint } from '../../snmp/peer.js';
import { berSize, readMessages } from '../../snmp/transport/stream.js';
import { ParseError } from '../../snmp/wire/ber.js';
import type { Dispatcher } from '../dispatcher.js';
import { bindError, type Listener } from './udp.js';

export const MAX_CONNECTIONS = 256;
/** Without a whole message. */
export const IDLE_MS = 120_000;

/** A socket file that nobody listens on is left from a crash. */
async function removeStale(path: string): Promise<void> {
  if (!lstatSync(path, { throwIfNoEntry: false })?.isSocket()) return;
  const probe = connect(path);
  await once(probe, 'connect').then(
    () => probe.destroy(),
    () => unlinkSync(path),
  );
}

/** SNMP over TCP (RFC 3430), and over Unix sockets in the same way. */
export async function listenStream(
  endpoint: Endpoint,
  dispatcher: Pick<Dispatcher, 'receive' | 'fail'>,
): Promise<Listener> {
  const isUnix = endpoint.transport === 'unix';
  /** The one that has been quiet for longest comes first. */
  const open = new Set<Socket>();
  let serial = 0;
  // Half open, so that a manager that has finished sending still gets the answer to its SET.
  const server = createServer({ noDelay: true, allowHalfOpen: true }, (socket) => {
    // Turning the newcomer away instead would let anyone lock managers out by holding connections open.
    const [quietest] = open;
    if (quietest && open.size >= MAX_CONNECTIONS && open.delete(quietest)) quietest.destroy();
    open.add(socket);
    const idle = setTimeout(() => socket.destroy(), IDLE_MS);
    const reply = (message: Buffer): void => void (socket.writable && socket.write(message));
    const sender = { address: isUnix ? endpoint.host : (socket.remoteAddress ?? ''), isUnix, port: --serial, reply };
    socket.on('error', (error) => error instanceof ParseError && dispatcher.fail(error));
    socket.on('end', () => setTimeout(() => socket.end(), 1000));
    socket.on('close', () => {
      clearTimeout(idle);
      open.delete(socket);
    });
    readMessages(socket, berSize, (message) => {
      idle.refresh();
      if (open.delete(socket)) open.add(socket);
      dispatcher.receive(message, sender);
    });
  });
  try {
    if (isUnix) await removeStale(endpoint.host);
    await once(
      server.listen(isUnix ? { path: endpoint.host } : { host: endpoint.host, port: endpoint.port, ipv6Only: true }),
      'listening',
    );
    if (isUnix) chmodSync(endpoint.host, 0o660);
  } catch (error) {
    throw bindError(endpoint, error);
  }
  server.on('error', (error) => dispatcher.fail(error));
  return {
    endpoint: isUnix ? endpoint : { ...endpoint, port: (server.address() as AddressInfo).port },
    close() {
      for (const socket of open) socket.destroy();
      return new Promise((closed) => server.close(() => closed()));
    },
  };
}
