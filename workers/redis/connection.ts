import { Socket } from 'node:net';
import { AbstractConnector, type Command, Redis, type RedisOptions } from 'ioredis';
import type { Host, RedisAddress } from './address.js';
import { Handshake } from './handshake.js';
import { SILENCE_MS, watchSilence } from './silence.js';
import { type Trouble, troubleOf, withoutArguments } from './trouble.js';

const RECONNECT_MS = 250;
const PING_AFTER_MS = 500;
/** Redis says nothing until a command has arrived whole, so a large one gets the time that it takes at this rate. */
const SLOWEST_BYTES_PER_MS = 32;

/** Decides where connections go, and hears how they fare. */
export interface Owner {
  readonly address: RedisAddress;
  /** Those that are made or being made. Each enters and leaves by itself. */
  readonly connections: Set<Connection>;
  locate(): Host | Promise<Host>;
  /** Throws to refuse the server. */
  greet(handshake: Handshake, connection: Connection): Promise<void>;
  onFailure(connection: Connection, trouble: Trouble): void;
  onSilence(connection: Connection): void;
  /** Hears of each command that ends. `request` is its name, or for a script the script. */
  onAnswer?(request: string, error: Error | undefined): void;
}

type Pending = Pick<Command, 'name' | 'args'>;

function patienceFor({ name, args }: Pending): number {
  const blocksMs = name === 'bzpopmin' ? Number(args.at(-1)) * 1000 : 0;
  const bytes = args.reduce<number>((sum, arg) => sum + (Buffer.isBuffer(arg) ? arg : String(arg)).length, 0);
  return SILENCE_MS + blocksMs + bytes / SLOWEST_BYTES_PER_MS;
}

/** A client of ioredis that uses only a server that its owner has accepted, and notices when that falls silent. */
export class Connection extends Redis {
  /** Why it is not connected, if that is known. */
  trouble: Trouble | undefined;
  /** The `run_id` of the server that it last greeted. */
  server: string | undefined;
  readonly #owner: Owner;
  readonly #options: RedisOptions;
  readonly #channels = new Set<string>();
  #socket: Socket | undefined;
  #hangUps = 0;

  constructor(owner: Owner, options: RedisOptions) {
    let self: Connection;
    class Connector extends AbstractConnector {
      constructor() {
        super(0);
      }
      connect(): Promise<Socket> {
        return self.#dial();
      }
      override disconnect(): void {
        self.hangUp();
      }
    }
    super({
      retryStrategy: () => RECONNECT_MS,
      keepAlive: 5000,
      socketTimeout: owner.address.socketTimeout,
      ...options,
      Connector,
      lazyConnect: true,
      // The handshake does these.
      connectionName: undefined,
      enableReadyCheck: false,
      disableClientInfo: true,
      // ioredis would try only once.
      autoResubscribe: false,
    });
    self = this;
    this.#owner = owner;
    this.#options = options;
    // The owner hears of what follows from it.
    this.on('error', () => undefined);
    this.on('end', () => this.status === 'end' && owner.connections.delete(this));
    this.on('ready', () => this.#watch());
    this.connect().catch(() => undefined);
  }

  /** BullMQ makes its blocking connection so. */
  override duplicate(options?: RedisOptions): Connection {
    return new Connection(this.#owner, { ...this.#options, ...options });
  }

  override disconnect(reconnect = false): void {
    if (!reconnect) this.#owner.connections.delete(this);
    super.disconnect(reconnect);
  }

  /** Ends the connection, or the attempt at one, without waiting for the other side. Another attempt follows. */
  hangUp(): void {
    this.#hangUps++;
    this.#socket?.destroy();
  }

  override sendCommand(...parameters: Parameters<Redis['sendCommand']>): unknown {
    const [{ name, args, promise }] = parameters;
    if (name === 'subscribe') for (const channel of args) this.#channels.add(String(channel));
    if (name === 'unsubscribe') for (const channel of args) this.#channels.delete(String(channel));
    const request = /^eval/i.test(name) ? String(args[0]) : name.toLowerCase();
    promise.then(
      (reply) => this.#answered(request, request === 'exec' ? reply?.find?.(isError) : undefined),
      (error: Error) => this.#answered(request, error),
    );
    return super.sendCommand(...parameters);
  }

  #answered(request: string, error: Error | undefined): void {
    if (error) {
      // The arguments may be a password, and whoever gets the error may log it.
      Reflect.deleteProperty(error, 'command');
      const said = withoutArguments(error.message);
      if (said !== error.message) Object.assign(error, { message: said, stack: said });
    }
    this.#owner.onAnswer?.(request, error);
  }

  /** A failure is a closed socket: after a rejection, ioredis would not try again. */
  async #dial(): Promise<Socket> {
    const [owner, hangUps] = [this.#owner, this.#hangUps];
    const connectionName = this.#options.connectionName ?? owner.address.connectionName;
    owner.connections.add(this);
    try {
      const host = await owner.locate();
      if (hangUps !== this.#hangUps) return new Socket().destroy();
      const handshake = new Handshake(host, owner.address);
      this.#socket = handshake.socket;
      await owner.greet(handshake, this);
      if (connectionName) await handshake.ask('CLIENT', 'SETNAME', connectionName).catch(() => undefined);
      this.trouble = undefined;
      return handshake.socket;
    } catch (error) {
      this.#socket?.destroy();
      if (hangUps === this.#hangUps) {
        this.trouble = troubleOf(error);
        owner.onFailure(this, this.trouble);
      }
      return new Socket().destroy();
    }
  }

  #watch(): void {
    if (!this.#socket || this.#socket.destroyed) return;
    const oldest = (): Pending | undefined => this.commandQueue.peekFront()?.command;
    if (this.#channels.size > 0) this.#poke();
    watchSilence(
      this.#socket,
      () => oldest() !== undefined,
      (ms) => {
        const command = oldest();
        if (!command && ms >= PING_AFTER_MS) this.#poke();
        if (command && ms >= SILENCE_MS && ms >= patienceFor(command)) this.#owner.onSilence(this);
      },
    );
  }

  /** Any answer shows that the connection lives. */
  #poke(): void {
    const lacksChannels = this.#channels.size > 0 && !this.condition?.subscriber;
    (lacksChannels ? this.subscribe(...this.#channels) : this.ping()).catch(() => undefined);
  }
}

const isError = (value: unknown): boolean => value instanceof Error;
