// Asks all sentinels where the master is, again and again. Their +switch-master comes only once every replica has been
// moved, and is lost with a connection.
import { setTimeout as sleep } from 'node:timers/promises';
import { type Host, hostText, type RedisAddress } from './address.js';
import { Connection } from './connection.js';
import type { Handshake } from './handshake.js';
import { refusalOf, Trouble, troubleOf } from './trouble.js';

const POLL_MS = 250;
/** At the start, the first answer waits this long for a newer one from a slower sentinel. */
const FIRST_ANSWERS_MS = 500;

interface Master extends Host {
  /** It grows with each failover. */
  readonly epoch: number;
}

interface Listener {
  isMasterUp(): boolean;
  onSwitch(to: Host): void;
  /** One sentinel has begun to fail, or fails otherwise. */
  onTrouble(trouble: Trouble): void;
}

function sentinelTrouble(sentinel: Host, name: string, { said, isFinal, fix }: Trouble): Trouble {
  const trouble = (what: string, remedy: string, final = true): Trouble =>
    new Trouble(what, remedy, `${hostText(sentinel)}: ${said}`, final);
  if (/No such master/.test(said))
    return trouble(`Sentinel knows no master named ${JSON.stringify(name)}`, 'SENTINEL MASTERS lists the names');
  if (/unknown command/.test(said)) return trouble('the server is no sentinel', "name the sentinels' ports in the URL");
  if (/^NOPERM/.test(said))
    return trouble('Sentinel gives no permission', 'grant +sentinel|master +sentinel|get-master-addr-by-name');
  if (refusalOf(said)) return trouble('Sentinel refuses the password', 'end the URL with ?sentinelPassword=PASSWORD');
  return trouble('Sentinel cannot be reached', isFinal ? fix : 'trying again', isFinal);
}

export class Sentinels {
  readonly #connections = new Set<Connection>();
  readonly #answers = new Map<Host, Master | Trouble>();
  #master: Master | undefined;
  #firstAnswerAt = Number.POSITIVE_INFINITY;
  #isClosed = false;

  constructor(
    private readonly address: RedisAddress,
    private readonly name: string,
    private readonly listener: Listener,
  ) {
    for (const sentinel of address.hosts) void this.#follow(sentinel);
  }

  /** The last that was named, even if no sentinel answers now. */
  async master(): Promise<Host> {
    for (; !this.#master; await sleep(20)) {
      if (this.#isClosed) throw new Error('the connection was closed');
      const troubles = [...this.#answers.values()].filter((answer) => answer instanceof Trouble);
      if (troubles.length === this.address.hosts.length) throw troubles.find(({ isFinal }) => isFinal) ?? troubles[0];
    }
    return this.#master;
  }

  close(): void {
    this.#isClosed = true;
    for (const connection of this.#connections) connection.disconnect();
  }

  async #follow(sentinel: Host): Promise<void> {
    const connection = new Connection(
      {
        address: this.address,
        connections: this.#connections,
        locate: () => sentinel,
        greet: (handshake) => this.#logIn(handshake),
        onFailure: (_, trouble) => this.#fail(sentinel, trouble),
        onSilence: (silent) => silent.hangUp(),
      },
      { enableOfflineQueue: false, autoResendUnfulfilledCommands: false, maxRetriesPerRequest: 0 },
    );
    connection.on('ready', () => this.#ask(sentinel, connection));
    while (!this.#isClosed) {
      if (connection.status === 'ready') await this.#ask(sentinel, connection);
      await sleep(POLL_MS, undefined, { ref: false });
    }
  }

  /** A sentinel that wants a password, and has none of its own in the URL, gets that of Redis. */
  async #logIn(handshake: Handshake): Promise<void> {
    const { login, sentinelLogin } = this.address;
    if (sentinelLogin) return handshake.logIn(sentinelLogin);
    await handshake.ask('PING').catch((error: Error) => {
      if (login && error.message.startsWith('NOAUTH')) return handshake.logIn(login);
      if (!error.message.startsWith('NOPERM')) throw error;
    });
  }

  async #ask(sentinel: Host, connection: Connection): Promise<void> {
    try {
      // During a failover, only the second names the new master.
      const [fields, [host, port]] = (await Promise.all([
        connection.call('SENTINEL', 'MASTER', this.name),
        connection.call('SENTINEL', 'GET-MASTER-ADDR-BY-NAME', this.name),
      ])) as [string[], [string, string]];
      const epoch = Number(fields[fields.indexOf('config-epoch') + 1]);
      this.#answers.set(sentinel, { host, port: Number(port), epoch });
      this.#firstAnswerAt = Math.min(this.#firstAnswerAt, performance.now());
      this.#choose();
    } catch (error) {
      this.#fail(sentinel, troubleOf(error));
    }
  }

  #fail(sentinel: Host, cause: Trouble): void {
    if (this.#isClosed) return;
    const [before, trouble] = [this.#answers.get(sentinel), sentinelTrouble(sentinel, this.name, cause)];
    this.#answers.set(sentinel, trouble);
    if (!(before instanceof Trouble && before.what === trouble.what)) this.listener.onTrouble(trouble);
  }

  /** A sentinel that missed a failover still names the old master, so the highest epoch wins. */
  #choose(): void {
    const current = this.#master;
    const haveAllAnswered = this.#answers.size === this.address.hosts.length;
    if (!current && !haveAllAnswered && performance.now() - this.#firstAnswerAt < FIRST_ANSWERS_MS) return;
    const named = [...this.#answers.values()].filter((answer): answer is Master => !(answer instanceof Trouble));
    const newest = named.reduce((best, answer) => (answer.epoch > best.epoch ? answer : best));
    if (current && newest.epoch <= current.epoch) {
      // Sentinels that were set up anew count from 0 again.
      const isStillNamed = named.some((answer) => hostText(answer) === hostText(current));
      if (isStillNamed || (newest.epoch < current.epoch && this.listener.isMasterUp())) return;
    }
    this.#master = newest;
    if (current && hostText(current) !== hostText(newest)) this.listener.onSwitch(newest);
  }
}
