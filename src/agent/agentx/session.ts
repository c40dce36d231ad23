import { connect, type Socket } from 'node:net';
import type { Endpoint } from '../../snmp/peer.js';
import { readMessages } from '../../snmp/transport/stream.js';
import { AgentxReader, AgentxType, AgentxWriter, agentxSize } from './codec.js';
import type { MasterRequests } from './requests.js';

const ANSWER_TIMEOUT_MS = 10_000;
const MAX_WAITING_REQUESTS = 1000;
const REASON_SHUTDOWN = 5;

interface Reply {
  readonly error: number;
  readonly sessionId: number;
}

/** One connection to the master. Whatever goes wrong ends it. */
export class Session {
  id = 0;
  /** Resolves with why. */
  readonly ended: Promise<string>;
  readonly #end = new AbortController();
  /** Cuts short a wait that is pointless once the session has ended. */
  readonly over = this.#end.signal;
  readonly #socket: Socket;
  readonly #asked = new Map<number, (reply: Reply | undefined) => void>();
  #packetId = 0;
  #requests: Promise<unknown> = Promise.resolve();
  #waiting = 0;

  constructor(
    { transport, host, port }: Endpoint,
    private readonly requests: MasterRequests,
  ) {
    this.#socket = transport === 'unix' ? connect(host) : connect({ host, port, noDelay: true });
    this.#socket.on('error', () => undefined);
    this.ended = new Promise((resolve) => {
      this.#socket.on('close', () => {
        this.#end.abort();
        for (const settle of this.#asked.values()) settle(undefined);
        void this.#requests.then(() => requests.finishSet());
        resolve(this.#socket.errored?.message ?? 'the master closed the connection');
      });
    });
    readMessages(this.#socket, agentxSize, (bytes) => this.#receive(new AgentxReader(bytes)));
  }

  /** Undefined if the session ends first. */
  ask(type: number, write: (writer: AgentxWriter) => AgentxWriter = (writer) => writer): Promise<Reply | undefined> {
    if (this.#socket.destroyed) return Promise.resolve(undefined);
    this.#packetId = (this.#packetId + 1) >>> 0;
    const packetId = this.#packetId;
    this.#socket.write(
      write(new AgentxWriter({ type, bigEndian: true, sessionId: this.id, transactionId: 0, packetId })).finish(),
    );
    return new Promise((resolve) => {
      const timer = setTimeout(() => this.abort('the master does not answer'), ANSWER_TIMEOUT_MS);
      this.#asked.set(packetId, (reply) => {
        clearTimeout(timer);
        this.#asked.delete(packetId);
        resolve(reply);
      });
    });
  }

  abort(why: string): void {
    this.#end.abort();
    this.#socket.destroy(new Error(why));
  }

  async close(): Promise<void> {
    const timer = setTimeout(() => this.abort('stopping'), 500);
    await this.ask(AgentxType.close, (writer) => writer.bytes(REASON_SHUTDOWN, 0, 0, 0));
    clearTimeout(timer);
    this.abort('stopping');
    await this.ended;
  }

  #receive(reader: AgentxReader): void {
    const { type, packetId, sessionId } = reader.header;
    if (type === AgentxType.response) {
      reader.uint(4);
      this.#asked.get(packetId)?.({ error: reader.uint(2), sessionId });
    } else if (type === AgentxType.close) this.abort('the master closed the session');
    else if (++this.#waiting > MAX_WAITING_REQUESTS) this.abort('too many requests are waiting');
    else {
      this.#requests = this.#requests
        .then(() => this.requests.respond(reader))
        .then((response) => response && this.#socket.writable && this.#socket.write(response))
        .catch((error: Error) => this.abort(`a fault in dismand: ${error.message}`))
        .finally(() => this.#waiting--);
    }
  }
}
