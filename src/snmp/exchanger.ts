// Sends a message, and again at each timeout, until a reply is accepted. It knows nothing of security.

import { randomInt } from 'node:crypto';
import type { Socket } from 'node:net';
import { ParseError } from './ber.js';
import { BusyMap } from './busy-map.js';
import type { Failure } from './errors.js';
import { FlowControl, type Release } from './flow-control.js';
import { type CommunityMessage, readMessage } from './message.js';
import type { Peer } from './peer.js';
import { TcpTransport } from './tcp.js';
import { UdpTransport } from './udp.js';
import { isV3, parseV3, type Sealed } from './usm/message.js';

export interface Question<T> {
  /** The id is both request-id and msgID. */
  encode(id: number): Buffer;
  /** Undefined to go on waiting. */
  accept(reply: CommunityMessage | Sealed): T | undefined;
}

export type Exchange = <T>(question: Question<T>) => Promise<T | Failure>;

export interface Terms {
  readonly peer: Peer;
  readonly address: string;
  /** Requests in flight to this peer. */
  readonly window: number;
  readonly notAfter: number;
  readonly retries: number;
  readonly frames: number;
}

const NO_RESPONSE: Failure = { reason: 'noResponse' };
const LATE: Failure = { reason: 'sampleOverrun', detail: 'the deadline passed' };
const CROWDED: Failure = { reason: 'localResourceLack', detail: 'too many requests wait for this device' };
const CLOSED: Failure = { reason: 'localResourceLack', detail: 'dismand is stopping' };

const sendFailure = ({ code }: NodeJS.ErrnoException): Failure => ({
  reason: code === 'EMSGSIZE' ? 'tooBig' : 'destinationUnreachable',
  detail: code,
});

export const randomId = (): number => randomInt(1, 2 ** 30);

interface Pending {
  readonly id: number;
  readonly terms: Terms;
  readonly bytes: Buffer;
  readonly question: Question<unknown>;
  readonly release: Release;
  resolve(answer: unknown): void;
  triesLeft: number;
  timer: NodeJS.Timeout | undefined;
  connection: Socket | undefined;
}

export class Exchanger {
  readonly #udp = new UdpTransport((bytes) => this.#receive(bytes));
  readonly #tcp = new TcpTransport((bytes) => this.#receive(bytes));
  readonly #flow = new FlowControl();
  readonly #pending = new BusyMap<number, Pending>();
  #closed = false;

  exchange<T>(terms: Terms, question: Question<T>): Promise<T | Failure> {
    return new Promise((resolve) => {
      const accepted = this.#flow.acquire(
        `${terms.address} ${terms.peer.endpoint.port}`,
        terms.window,
        terms.frames,
        (release) => {
          if (this.#closed || performance.now() >= terms.notAfter) {
            resolve(this.#closed ? CLOSED : LATE);
            // Not at once: a long queue of late requests would become as deep a stack.
            queueMicrotask(release);
            return;
          }
          let id = randomId();
          while (this.#pending.get(id)) id = randomId();
          const triesLeft = terms.retries + 1;
          const pending: Pending = {
            id,
            terms,
            bytes: question.encode(id),
            question,
            release,
            resolve,
            triesLeft,
            timer: undefined,
            connection: undefined,
          };
          this.#pending.set(id, pending);
          this.#transmit(pending);
        },
      );
      if (!accepted) resolve(CROWDED);
    });
  }

  /** For a message that nothing answers. */
  send(peer: Peer, address: string, bytes: Buffer): Promise<Failure | undefined> {
    return new Promise((resolve) => {
      if (this.#closed) return resolve(CLOSED);
      const timer = setTimeout(
        () => {
          connection?.destroy();
          resolve(NO_RESPONSE);
        },
        Math.min(peer.timeoutMs, 2 ** 31 - 1),
      );
      const connection = this.#write(peer, address, bytes, (error) => {
        clearTimeout(timer);
        resolve(error ? sendFailure(error) : undefined);
      });
    });
  }

  close(): void {
    this.#closed = true;
    for (const pending of this.#pending.values()) this.#finish(pending, CLOSED);
    this.#flow.close();
    this.#udp.close();
    this.#tcp.close();
  }

  #write({ endpoint }: Peer, address: string, bytes: Buffer, done: (error: Error | null) => void): Socket | undefined {
    if (endpoint.transport === 'tcp') return this.#tcp.send(address, endpoint.port, bytes, done);
    this.#udp.send(address, endpoint.port, bytes, done);
    return undefined;
  }

  #transmit(pending: Pending): void {
    const { peer, address, notAfter } = pending.terms;
    const left = notAfter - performance.now();
    if (pending.triesLeft-- === 0 || left <= 0) {
      pending.connection?.destroy();
      this.#finish(pending, NO_RESPONSE);
      return;
    }
    // Timers run before sockets are read. A reply that came while the process was busy is not late.
    const expire = (): void =>
      void setImmediate(() => this.#pending.get(pending.id) === pending && this.#transmit(pending));
    pending.timer = setTimeout(expire, Math.min(peer.timeoutMs, Math.ceil(left), 2 ** 31 - 1));
    // TCP does its own retransmission for as long as the connection lasts.
    if (pending.connection?.writable) return;
    pending.connection = this.#write(peer, address, pending.bytes, (error) => {
      if (error) this.#finish(pending, sendFailure(error));
    });
  }

  /** A reply is known by its id alone, since a device with several addresses may answer from any. */
  #receive(bytes: Buffer): void {
    try {
      const reply = isV3(bytes) ? parseV3(bytes) : readMessage(bytes);
      const pending = this.#pending.get('pdu' in reply ? reply.pdu.requestId : reply.id);
      const answer = pending?.question.accept(reply);
      if (pending && answer !== undefined) this.#finish(pending, answer);
    } catch (error) {
      if (!(error instanceof ParseError)) throw error;
    }
  }

  #finish(pending: Pending, answer: unknown): void {
    if (this.#pending.get(pending.id) !== pending) return;
    this.#pending.delete(pending.id);
    clearTimeout(pending.timer);
    pending.resolve(answer);
    pending.release();
  }
}
