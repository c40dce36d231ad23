import { randomInt } from 'node:crypto';
import { ParseError } from './ber.js';
import type { Failure } from './errors.js';
import { FlowControl, type Release } from './flow-control.js';
import { HostCache } from './host-cache.js';
import { decodeMessage, encodeMessage } from './message.js';
import { type Pdu, PduType } from './pdu.js';
import type { Peer } from './peer.js';
import { Resolver } from './resolver.js';
import { UdpTransport } from './udp.js';
import type { Octets } from './value.js';

export const REQUESTS_PER_DEVICE = 4;
const INFORMS_PER_RECEIVER = 32;

export type Outgoing = Omit<Pdu, 'requestId'>;

export interface RequestOptions {
  readonly contextName?: Octets;
  /** Nothing is sent, or waited for, after this time of `performance.now()`. */
  readonly notAfter?: number;
}

export const isFailure = (answer: object): answer is Failure => 'reason' in answer;

const NO_RESPONSE: Failure = { reason: 'noResponse' };
const UNRESOLVED: Failure = { reason: 'badDestination', detail: 'the name does not resolve' };
const LATE: Failure = { reason: 'sampleOverrun', detail: 'the deadline passed' };
const CROWDED: Failure = { reason: 'localResourceLack', detail: 'too many requests wait for this device' };
const CLOSED: Failure = { reason: 'localResourceLack', detail: 'dismand is stopping' };

const sendFailure = (error: NodeJS.ErrnoException): Failure => ({
  reason: error.code === 'EMSGSIZE' ? 'tooBig' : 'destinationUnreachable',
  detail: error.code,
});

interface Exchange {
  readonly id: number;
  readonly peer: Peer;
  readonly address: string;
  readonly bytes: Buffer;
  readonly notAfter: number;
  readonly release: Release;
  readonly resolve: (answer: Pdu | Failure) => void;
  triesLeft: number;
  timer: NodeJS.Timeout | undefined;
}

function encode({ credentials }: Peer, pdu: Outgoing, requestId: number, contextName: Octets = ''): Buffer {
  const { type, errorStatus, errorIndex, bindings } = pdu;
  const community = contextName === '' ? credentials.community : `${credentials.community}@${contextName}`;
  return encodeMessage({
    version: credentials.version,
    community,
    pdu: { type, requestId, errorStatus, errorIndex, bindings },
  });
}

/** The manager's side of SNMP. Nothing here rejects: trouble comes back as a Failure. */
export class SnmpClient {
  readonly #udp = new UdpTransport((bytes) => this.#receive(bytes));
  readonly #flow = new FlowControl();
  readonly #hosts: HostCache;
  readonly #exchanges = new Map<number, Exchange>();
  #closed = false;

  /** The resolver is closed with the client. */
  constructor(private readonly resolver = new Resolver()) {
    this.#hosts = new HostCache(resolver);
  }

  request(peer: Peer, pdu: Outgoing, options: RequestOptions = {}): Promise<Pdu | Failure> {
    const address = this.#hosts.resolve(peer.endpoint);
    if (typeof address === 'string') return this.#exchange(peer, address, pdu, options);
    return Promise.resolve(address).then((found) => (found ? this.#exchange(peer, found, pdu, options) : UNRESOLVED));
  }

  /** For traps, which nothing answers. */
  async send(peer: Peer, pdu: Outgoing): Promise<Failure | undefined> {
    const address = await this.#hosts.resolve(peer.endpoint);
    if (!address || this.#closed) return address ? CLOSED : UNRESOLVED;
    const bytes = encode(peer, pdu, this.#newId());
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, peer.timeoutMs, NO_RESPONSE);
      this.#udp.send(address, peer.endpoint.port, bytes, (error) => {
        clearTimeout(timer);
        resolve(error ? sendFailure(error) : undefined);
      });
    });
  }

  async close(): Promise<void> {
    this.#closed = true;
    for (const exchange of this.#exchanges.values()) this.#finish(exchange, CLOSED);
    this.#flow.close();
    this.resolver.close();
    this.#udp.close();
  }

  #newId(): number {
    const id = randomInt(1, 2 ** 30);
    return this.#exchanges.has(id) ? this.#newId() : id;
  }

  #exchange(peer: Peer, address: string, pdu: Outgoing, options: RequestOptions): Promise<Pdu | Failure> {
    const { contextName, notAfter = Number.POSITIVE_INFINITY } = options;
    const window = pdu.type === PduType.inform ? INFORMS_PER_RECEIVER : REQUESTS_PER_DEVICE;
    return new Promise((resolve) => {
      const accepted = this.#flow.acquire(`${address} ${peer.endpoint.port}`, window, (release) => {
        if (this.#closed || performance.now() >= notAfter) {
          resolve(this.#closed ? CLOSED : LATE);
          // Not at once: a long queue of late requests would become as deep a stack.
          queueMicrotask(release);
          return;
        }
        const id = this.#newId();
        const bytes = encode(peer, pdu, id, contextName);
        const exchange = {
          id,
          peer,
          address,
          bytes,
          notAfter,
          release,
          resolve,
          triesLeft: peer.retries + 1,
          timer: undefined,
        };
        this.#exchanges.set(id, exchange);
        this.#transmit(exchange);
      });
      if (!accepted) resolve(CROWDED);
    });
  }

  #transmit(exchange: Exchange): void {
    const { peer, address, bytes, notAfter } = exchange;
    const left = notAfter - performance.now();
    if (exchange.triesLeft-- === 0 || left <= 0) {
      this.#finish(exchange, NO_RESPONSE);
      return;
    }
    // Timers run before sockets are read. A reply that came while the process was busy is not late.
    const expire = (): void => void setImmediate(() => this.#isOpen(exchange) && this.#transmit(exchange));
    exchange.timer = setTimeout(expire, Math.min(peer.timeoutMs, Math.ceil(left), 2 ** 31 - 1));
    this.#udp.send(address, peer.endpoint.port, bytes, (error) => {
      if (error) this.#finish(exchange, sendFailure(error));
    });
  }

  /** A reply is known by its request-id alone, since a device with several addresses may answer from any. */
  #receive(bytes: Buffer): void {
    try {
      const { pdu } = decodeMessage(bytes);
      const exchange = this.#exchanges.get(pdu.requestId);
      if (exchange && pdu.type === PduType.response) this.#finish(exchange, pdu);
    } catch (error) {
      if (!(error instanceof ParseError)) throw error;
    }
  }

  #isOpen(exchange: Exchange): boolean {
    return this.#exchanges.get(exchange.id) === exchange;
  }

  #finish(exchange: Exchange, answer: Pdu | Failure): void {
    if (!this.#isOpen(exchange)) return;
    this.#exchanges.delete(exchange.id);
    clearTimeout(exchange.timer);
    exchange.resolve(answer);
    exchange.release();
  }
}
