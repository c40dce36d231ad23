import { connect, type Socket } from 'node:net';
import { berSize, readMessages } from './stream.js';

const IDLE_MS = 90_000;

/** The client's connections (RFC 3430): one for each peer, made when needed. */
export class TcpTransport {
  readonly #sockets = new Map<string, Socket>();

  constructor(private readonly receive: (bytes: Buffer) => void) {}

  /** Returns the connection that carries the message. */
  send(host: string, port: number, bytes: Buffer, done: (error: Error | null) => void): Socket {
    const key = `${host} ${port}`;
    const known = this.#sockets.get(key);
    const socket = known?.writable ? known : this.#connect(key, host, port);
    socket.write(bytes, (error) => done(error ? (socket.errored ?? error) : null));
    return socket;
  }

  close(): void {
    for (const socket of this.#sockets.values()) socket.destroy();
  }

  #connect(key: string, host: string, port: number): Socket {
    const socket = connect({ host, port, noDelay: true, timeout: IDLE_MS });
    socket.on('timeout', () => socket.destroy()).on('error', () => socket.destroy());
    socket.on('close', () => this.#sockets.get(key) === socket && this.#sockets.delete(key));
    readMessages(socket, berSize, this.receive);
    this.#sockets.set(key, socket);
    return socket;
  }
}
