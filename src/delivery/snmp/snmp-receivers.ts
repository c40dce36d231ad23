// Receivers of traps and informs, and the AgentX master. They are rows, so a SET can make one too.
import type { Subagent } from '../../agent/agentx/subagent.js';
import type { Engine } from '../../agent/engine.js';
import type { Receiver, Targets } from '../../fleet/targets/targets.js';
import { errorStatus, type Failure } from '../../snmp/errors.js';
import type { Oid } from '../../snmp/oid.js';
import type { Endpoint } from '../../snmp/peer.js';
import { type Binding, type Octets, Tag } from '../../snmp/value.js';
import { type Pdu, PduType } from '../../snmp/wire/pdu.js';
import { bindingSize } from '../../snmp/wire/pdu-codec.js';
import { restoreBinding, type StoredBinding, storeBinding } from '../../store/stored-values.js';
import { type Backlog, type Outbox, REMOVED, type Stamp, warnOfRemoval } from '../outbox.js';
import { ReceiverHealth, type ReceiverReport } from '../receiver-health.js';
import { describeReceiver } from '../receiver-name.js';
import type { ReceiverGroup } from '../receivers.js';
import type { Sender } from '../sender.js';
import { wordIn } from './alarm-notifications.js';
import { DeliveryQueue } from './delivery-queue.js';
import { LastWords, type Word } from './last-words.js';
import type { Notification } from './notification.js';

/** Leaves room in one datagram for any header. */
const MAX_NOTIFICATION_BYTES = 64_000;
/** Nothing tells us that a receiver of traps is falling behind, so they are paced. */
const TRAPS_PER_SECOND = 4000;
const TRAP_BURST_MS = 20;

interface Letter extends Stamp {
  readonly receiver: Receiver;
  readonly subject: string;
  readonly word: Word | undefined;
  readonly bindings: readonly Binding[];
}

interface StoredLetter {
  readonly receiver: Receiver;
  /** One without a subject waits for no other. */
  readonly subject: string | undefined;
  readonly word?: Word | undefined;
  readonly bindings: readonly StoredBinding[];
}

interface Destination extends Backlog {
  readonly letters: DeliveryQueue<Letter>;
  readonly words: LastWords<Letter>;
  /** Where it was last tried. One from the config file has no name that its operator would know. */
  endpoint?: Endpoint;
  /** It was removed, and the log has told of that. */
  isRemoved?: boolean;
}

/** No target has an empty name. */
export const AGENTX_MASTER: Receiver = { name: '', type: 'inform' };

/** Payload that would make a notification undeliverable is left off, from the end. */
function fitted(bindings: readonly Binding[]): readonly Binding[] {
  let room = MAX_NOTIFICATION_BYTES;
  return bindings.filter((binding) => {
    room -= bindingSize(binding);
    return room >= 0;
  });
}

/** A last word goes only where nothing else is left. */
function evict({ letters, words }: Destination): Letter | undefined {
  const underWay: Letter[] = [];
  let letter = words.spare.shift();
  for (; letter && !letters.remove(letter); letter = words.spare.shift()) underWay.push(letter);
  for (const one of underWay) words.spare.push(one);
  letter ??= letters.evict();
  if (letter) words.removed(letter, false);
  return letter;
}

/** Holds notifications until they are sent (traps) or acknowledged (informs). */
export class SnmpReceivers implements ReceiverGroup {
  master: Pick<Subagent, 'notify'> | undefined;
  readonly #destinations = new Map<Octets, Destination>();
  /** How many letters each receiver had at the start, until the rows are loaded. */
  readonly #restored = new Map<Octets, number>();
  #nextTrapAt = 0;
  #stopped = false;

  constructor(
    private readonly engine: Engine,
    private readonly targets: Targets,
    private readonly outbox: Outbox,
    private readonly sender: Sender,
  ) {
    targets.onChange((name) => {
      this.#warnIfRemoved(name, this.#destinations.get(name)?.letters.size ?? 0);
      this.retryNow(name);
    });
    outbox.reads('receiver', ({ receiver, subject, word, ...stored }: StoredLetter, stamp) => {
      const bindings = stored.bindings.map(restoreBinding);
      this.#restored.set(receiver.name, (this.#restored.get(receiver.name) ?? 0) + 1);
      return () =>
        this.#enqueue({ ...stamp, receiver, subject: subject ?? stamp.key, word: word ?? wordIn(bindings), bindings });
    });
  }

  /** The rows have the settings, and by now they are loaded. */
  configure(): void {
    for (const [name, count] of this.#restored) this.#warnIfRemoved(name, count);
    this.#restored.clear();
  }

  add(receiver: Receiver, whole: readonly Binding[], { subject, word }: Notification): void {
    const bindings = fitted(whole);
    const stored: StoredLetter = { receiver, subject, word, bindings: bindings.map(storeBinding) };
    this.outbox.add(stored, ({ key, createdAt }) =>
      this.#enqueue({ key, createdAt, receiver, subject: subject ?? key, word, bindings }),
    );
  }

  retryNow(receiver: Octets): void {
    this.#destinations.get(receiver)?.letters.retryNow();
  }

  reports(): ReceiverReport[] {
    const types = new Map(this.targets.receivers().map(({ name, type }) => [name, type]));
    return [...types.keys(), ...(this.master ? [AGENTX_MASTER.name] : [])].map((name) => {
      const { letters, health } = this.#destination(name);
      return { kind: types.get(name) ?? 'agentx', name: this.#describe(name).receiver, backlog: letters.size, health };
    });
  }

  stop(): void {
    this.#stopped = true;
  }

  #destination(name: Octets): Destination {
    const known = this.#destinations.get(name);
    if (known) return known;
    const letters = new DeliveryQueue<Letter>(this.engine.scheduler, (letter) => this.#deliver(letter, destination));
    const destination: Destination = {
      letters,
      words: new LastWords(),
      size: () => letters.size,
      evict: () => evict(destination),
      health: new ReceiverHealth(this.engine, () => this.#describe(name)),
    };
    this.#destinations.set(name, destination);
    this.outbox.backlogs.add(destination);
    return destination;
  }

  #warnIfRemoved(name: Octets, waiting: number): void {
    const destination = waiting > 0 ? this.#destination(name) : this.#destinations.get(name);
    if (!destination) return;
    if (name === AGENTX_MASTER.name || this.targets.addresses.rows.has(name as Oid)) destination.isRemoved = false;
    else if (waiting === 0) {
      this.#destinations.delete(name);
      this.outbox.backlogs.delete(destination);
    } else if (!destination.isRemoved) {
      destination.isRemoved = true;
      warnOfRemoval(this.engine, this.#describe(name), waiting);
    }
  }

  #enqueue(letter: Letter): void {
    const { letters, words, health } = this.#destination(letter.receiver.name);
    if (!this.outbox.admits(letter, health)) return;
    words.added(letter);
    letters.add(letter);
  }

  /** Resolves true when the letter is done with. */
  async #deliver(letter: Letter, destination: Destination): Promise<boolean> {
    const { name } = letter.receiver;
    const { health, words } = destination;
    const master = name === AGENTX_MASTER.name ? this.master : undefined;
    if (this.#stopped) return false;
    if (words.spare.has(letter) && this.outbox.expires(letter, health)) {
      words.removed(letter, false);
      return true;
    }
    if (!master && !this.targets.addresses.rows.has(name as Oid)) {
      this.outbox.drop([letter], health, REMOVED);
      words.removed(letter, false);
      return true;
    }
    // The master puts its own sysUpTime first, and sends on without waiting for anyone.
    const answer = await (master
      ? this.#pace().then(() => master.notify(letter.bindings.slice(1)))
      : this.#send(letter, destination));
    if (answer && 'reason' in answer) {
      if (!this.#stopped) health.failed([answer.reason, answer.detail].filter(Boolean).join(': '), answer);
      return false;
    }
    words.removed(letter, true);
    if (answer?.errorStatus)
      this.outbox.reject([letter], health, `the receiver answered ${errorStatus(answer.errorStatus)}`);
    else this.outbox.deliver([letter], health);
    return true;
  }

  async #send(letter: Letter, destination: Destination): Promise<Pdu | Failure | undefined> {
    const { name, type } = letter.receiver;
    const { statistics } = this.engine;
    const route = this.targets.route(name);
    if ('reason' in route) return route;
    destination.endpoint = route.peer.endpoint;
    const v1 = route.peer.credentials.version === '1';
    // SNMPv1 has neither informs nor Counter64. The alarm matters more than either.
    const bindings = v1 ? letter.bindings.filter((binding) => binding.type !== Tag.counter64) : letter.bindings;
    const pdu = { errorStatus: 0, errorIndex: 0, bindings };
    const isTrap = v1 || type === 'trap';
    if (isTrap) await this.#pace();
    statistics.snmpOutPkts++;
    if (isTrap) statistics.snmpOutTraps++;
    return isTrap
      ? this.sender.send(route.peer, { ...pdu, type: v1 ? PduType.trapV1 : PduType.trap }, this.engine.snmpEngine())
      : this.sender.request(
          route.peer,
          { ...pdu, type: PduType.inform },
          { contextEngineId: this.engine.snmpEngine().id },
        );
  }

  async #pace(): Promise<void> {
    const { clock, scheduler } = this.engine;
    this.#nextTrapAt = Math.max(this.#nextTrapAt, clock.now() - TRAP_BURST_MS) + 1000 / TRAPS_PER_SECOND;
    if (this.#nextTrapAt > clock.now())
      await new Promise<void>((due) => scheduler.at(Math.ceil(this.#nextTrapAt), due));
  }

  #describe(name: Octets): { receiver: string } {
    return describeReceiver(this.targets, name, this.#destinations.get(name)?.endpoint);
  }
}
