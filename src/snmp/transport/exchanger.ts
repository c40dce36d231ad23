// Sends a message, and again at each timeout, until a reply is accepted. It knows nothing of security.

import { randomFillSync } from 'node:crypto';
import type { Socket } from 'node:net';
import { BusyMap } from '../../base/busy-map.js';
import type { Failure } from '../errors.js';
import type { Endpoint, Peer } from '../peer.js';
import { Admission } from '../sampling/admission.js';
import { isV3, parseV3, type Sealed } from '../usm/message.js';
import { ParseError } from '../wire/ber.js';
import { type CommunityMessage, readMessage } from '../wire/message.js';
import { type Deadline, Deadlines } from './deadlines.js';
import { FlowControl, type Lane, type Turn } from './flow-control.js';
import { TcpTransport } from './tcp.js';
import { UdpTransport } from './udp.js';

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
  readonly timeoutMs: number;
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

const randomPool = new Uint32Array(1024);
let randomsLeft = 0;

/** From 1 to 2^30 - 1, and not to be guessed. */
export function randomId(): number {
  if (randomsLeft === 0) randomsLeft = randomFillSync(randomPool).length;
  return (randomPool[--randomsLeft] as number) >>> 2 || randomId();
}

/** One request, from its wait for room to its answer. */
class Pending implements Turn, Deadline {
  id = 0;
  bytes: Buffer | undefined = undefined;
  connection: Socket | undefined = undefined;
  lane: Lane | undefined = undefined;
  burst = 0;
  dueAt = Number.POSITIVE_INFINITY;
  position = -1;
  triesLeft: number;
  readonly frames: number;

  constructor(
    readonly terms: Terms,
    readonly question: Question<unknown>,
    readonly resolve: (answer: unknown) => void,
    private readonly proceed: (pending: Pending) => void,
  ) {
    this.triesLeft = terms.retries + 1;
    this.frames = terms.frames;
  }

  start(): void {
    this.proceed(this);
  }

  expire(): void {
    this.proceed(this);
  }
}

export class Exchanger {
  readonly deadlines = new Deadlines();
  readonly admission = new Admission();
  readonly #udp = new UdpTransport((bytes) => this.#receive(bytes));
  readonly #tcp = new TcpTransport((bytes) => this.#receive(bytes));
  readonly #flow = new FlowControl();
  readonly #lanes = new WeakMap<Endpoint, { readonly address: string; readonly key: string }>();
  readonly #pending = new BusyMap<number, Pending>();
  readonly #proceed = (pending: Pending): void => (pending.bytes ? this.#transmit(pending) : this.#begin(pending));
  #closed = false;

  exchange<T>(terms: Terms, question: Question<T>): Promise<T | Failure> {
    return new Promise((resolve) => {
      const pending = new Pending(terms, question, resolve as Pending['resolve'], this.#proceed);
      if (!this.#flow.acquire(this.#laneOf(terms), terms.window, pending)) resolve(CROWDED);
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
    this.deadlines.clear();
    this.#flow.close();
    this.#udp.close();
    this.#tcp.close();
  }

  /** A new string for each request would have to be flattened and hashed. */
  #laneOf({ address, peer: { endpoint } }: Terms): string {
    const known = this.#lanes.get(endpoint);
    if (known?.address === address) return known.key;
    const key = `${address} ${endpoint.port}`;
    this.#lanes.set(endpoint, { address, key });
    return key;
  }

  #write({ endpoint }: Peer, address: string, bytes: Buffer, done: (error: Error | null) => void): Socket | undefined {
    if (endpoint.transport === 'tcp') return this.#tcp.send(address, endpoint.port, bytes, done);
    this.#udp.send(address, endpoint.port, bytes, done);
    return undefined;
  }

  #begin(pending: Pending): void {
    const now = performance.now();
    if (this.#closed || now >= pending.terms.notAfter) {
      pending.resolve(this.#closed ? CLOSED : LATE);
      // Not at once: a long queue of late requests would become as deep a stack.
      queueMicrotask(() => this.#flow.release(pending));
      return;
    }
    do pending.id = randomId();
    while (this.#pending.get(pending.id));
    pending.bytes = pending.question.encode(pending.id);
    this.#pending.set(pending.id, pending);
    this.#transmit(pending, now);
  }

  #transmit(pending: Pending, now = performance.now()): void {
    const { peer, address, notAfter, timeoutMs } = pending.terms;
    if (pending.triesLeft-- === 0 || now >= notAfter) {
      pending.connection?.destroy();
      this.#finish(pending, NO_RESPONSE);
      return;
    }
    // TCP does its own retransmission for as long as the connection lasts.
    if (!pending.connection?.writable)
      pending.connection = this.#write(peer, address, pending.bytes as Buffer, (error) => {
        if (error) this.#finish(pending, sendFailure(error));
      });
    // From after the write, so that a stall before it takes nothing from the device's time.
    this.deadlines.set(pending, Math.min(performance.now() + timeoutMs, notAfter));
  }

  /** A reply is known by its id alone, since a device with several addresses may answer from any. */
  #receive(bytes: Buffer): void {
    this.admission.received();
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
    this.deadlines.cancel(pending);
    pending.resolve(answer);
    this.#flow.release(pending);
  }
}
