import { createSocket, type Socket } from 'node:dgram';

/** The kernel grants at most net.core.rmem_max. */
const RECEIVE_BUFFER = 4 << 20;

/** For literal addresses only, which spares each datagram a turn through the resolver. */
export function createUdpSocket(family: number): Socket {
  return createSocket({
    type: family === 6 ? 'udp6' : 'udp4',
    ipv6Only: family === 6,
    recvBufferSize: RECEIVE_BUFFER,
    lookup: (address, _options, done) => done(null, address, family),
  });
}

/** The client's two sockets, opened when first used. */
export class UdpTransport {
  readonly #sockets = new Map<number, Socket>();

  constructor(private readonly receive: (bytes: Buffer) => void) {}

  send(address: string, port: number, bytes: Buffer, done: (error: Error | null) => void): void {
    const family = address.includes(':') ? 6 : 4;
    (this.#sockets.get(family) ?? this.#open(family)).send(bytes, port, address, done);
  }

  close(): void {
    for (const socket of this.#sockets.values()) socket.close();
    this.#sockets.clear();
  }

  #open(family: number): Socket {
    const socket = createUdpSocket(family).on('message', this.receive);
    // Such as no IPv6 on this host. What was queued times out, and the next request tries afresh.
    socket.once('error', () => {
      this.#sockets.delete(family);
      socket.close();
    });
    this.#sockets.set(family, socket);
    return socket;
  }
}
