import type { Subagent } from '../agent/agentx/subagent.js';
import type { Engine } from '../agent/engine.js';
import type { Receiver, Targets } from '../fleet/targets/targets.js';
import { fromWall } from '../scheduler/clock.js';
import { Throttle } from '../scheduler/throttle.js';
import { DISMAND_OUTBOX } from '../smi/dismand-oids.js';
import { errorStatus, type Failure } from '../snmp/errors.js';
import type { Oid } from '../snmp/oid.js';
import { type Pdu, PduType } from '../snmp/pdu.js';
import { bindingSize } from '../snmp/pdu-codec.js';
import type { Endpoint } from '../snmp/peer.js';
import { type Binding, type Octets, Tag } from '../snmp/value.js';
import { restoreBinding, type StoredBinding, storeBinding } from '../store/stored-values.js';
import { readOnlyScalars, shown } from '../tables/objects.js';
import { counter32, gauge32 } from '../tables/syntax.js';
import { DeliveryQueue } from './delivery-queue.js';
import { describeReceiver } from './receiver-name.js';
import type { Sender } from './sender.js';

export const MAX_OUTBOX_SIZE = 100_000;
export const MAX_AGE_MS = 24 * 3_600_000;
/** Leaves room in one datagram for any header. */
export const MAX_NOTIFICATION_BYTES = 64_000;
/** Nothing tells us that a receiver of traps is falling behind, so they are paced. */
export const TRAPS_PER_SECOND = 4000;
const TRAP_BURST_MS = 20;

interface Letter {
  readonly key: string;
  readonly receiver: Receiver;
  readonly subject: string;
  /** On the monotonic clock, but in the store on the wall clock. */
  readonly createdAt: number;
  readonly bindings: readonly Binding[];
}

type StoredLetter = Omit<Letter, 'key' | 'bindings'> & { readonly bindings: readonly StoredBinding[] };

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

/** Notifications from their commit until they are sent (traps) or acknowledged (informs). */
export class Outbox {
  size = 0;
  drops = 0;
  master: Pick<Subagent, 'notify'> | undefined;
  readonly #queues = new Map<Octets, DeliveryQueue<Letter>>();
  readonly #failing = new Set<Octets>();
  /** Where each receiver was last tried. One from the config file has no name that its operator would know. */
  readonly #endpoints = new Map<Octets, Endpoint>();
  /** Removed receivers of which the log has told. */
  readonly #removed = new Set<Octets>();
  #sequence = 0;
  readonly #dropLog: Throttle;
  #nextTrapAt = 0;
  #stopped = false;

  constructor(
    private readonly engine: Engine,
    private readonly targets: Targets,
    private readonly sender: Sender,
  ) {
    this.#dropLog = new Throttle(engine.clock, 1, 10_000);
    targets.onChange((name) => {
      this.#warnIfRemoved(name, this.#queues.get(name)?.size ?? 0);
      this.retryNow(name);
    });
    engine.database.registry.add(
      readOnlyScalars(DISMAND_OUTBOX, {
        dismandOutboxSize: shown(1, gauge32, () => this.size),
        dismandOutboxDrops: shown(2, counter32, () => this.drops),
      }),
    );
  }

  restore(stored: ReadonlyMap<string, string>): void {
    const letters = [...stored.keys()]
      .sort()
      .map((key) => [key, JSON.parse(stored.get(key) as string) as StoredLetter] as const);
    const waiting = new Map<Octets, number>();
    for (const [, { receiver }] of letters) waiting.set(receiver.name, (waiting.get(receiver.name) ?? 0) + 1);
    for (const [name, count] of waiting) this.#warnIfRemoved(name, count);
    for (const [key, letter] of letters) {
      this.#sequence = Number(key);
      const createdAt = fromWall(this.engine.clock, letter.createdAt);
      this.#enqueue({ ...letter, key, createdAt, bindings: letter.bindings.map(restoreBinding) });
    }
  }

  add(receiver: Receiver, bindings: readonly Binding[], subject: string | undefined): void {
    const key = String(++this.#sequence).padStart(16, '0');
    const envelope = { receiver, subject: subject ?? key };
    const letter = { ...envelope, key, createdAt: this.engine.clock.now(), bindings: fitted(bindings) };
    const stored: StoredLetter = {
      ...envelope,
      createdAt: this.engine.clock.wall(),
      bindings: letter.bindings.map(storeBinding),
    };
    this.engine.journal.write({ space: 'outbox', key, value: JSON.stringify(stored) });
    void this.engine.journal.settled().then(() => this.#enqueue(letter));
  }

  retryNow(receiver: Octets): void {
    this.#queues.get(receiver)?.retryNow();
  }

  stop(): void {
    this.#stopped = true;
  }

  #warnIfRemoved(name: Octets, waiting: number): void {
    if (name === AGENTX_MASTER.name || this.targets.addresses.rows.has(name as Oid)) {
      this.#removed.delete(name);
      return;
    }
    if (waiting === 0) this.#endpoints.delete(name);
    if (waiting === 0 || this.#removed.has(name)) return;
    this.#removed.add(name);
    this.engine.log.warn(
      { ...this.#describe(name), waiting },
      'a receiver was removed or pointed elsewhere, so the notifications that wait for it will be dropped',
    );
  }

  #enqueue(letter: Letter): void {
    const { name } = letter.receiver;
    if (this.size++ >= MAX_OUTBOX_SIZE) {
      // The longest queue pays, so that one absent receiver costs the others nothing.
      const longest = [...this.#queues.values()].reduce((a, b) => (b.size > a.size ? b : a));
      const victim = longest.evict() ?? letter;
      this.#drop(victim, 'the outbox is full');
      if (victim === letter) return;
    }
    const queue = this.#queues.get(name) ?? new DeliveryQueue(this.engine.scheduler, (next) => this.#deliver(next));
    this.#queues.set(name, queue);
    queue.add(letter);
  }

  async #deliver(letter: Letter): Promise<boolean> {
    const { name } = letter.receiver;
    const master = name === AGENTX_MASTER.name ? this.master : undefined;
    if (this.#stopped) return false;
    if (this.engine.clock.now() - letter.createdAt > MAX_AGE_MS) return this.#drop(letter, 'it is too old');
    if (!master && !this.targets.addresses.rows.has(name as Oid)) return this.#drop(letter, 'its receiver was removed');
    // The master puts its own sysUpTime first, and sends on without waiting for anyone.
    const answer = await (master
      ? this.#pace().then(() => master.notify(letter.bindings.slice(1)))
      : this.#send(letter));
    if (answer && 'reason' in answer) return !this.#stopped && this.#note(name, answer);
    if (answer?.errorStatus) return this.#drop(letter, `the receiver answered ${errorStatus(answer.errorStatus)}`);
    this.#remove(letter);
    return this.#note(name, undefined);
  }

  async #send(letter: Letter): Promise<Pdu | Failure | undefined> {
    const { name, type } = letter.receiver;
    const { statistics } = this.engine;
    const route = this.targets.route(name);
    if ('reason' in route) return route;
    this.#endpoints.set(name, route.peer.endpoint);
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

  /** Logs where a run of failures begins and ends, and tells whether the receiver is well. */
  #note(name: Octets, failure: Failure | undefined): boolean {
    const { log } = this.engine;
    if (!failure) {
      if (this.#failing.delete(name)) log.info(this.#describe(name), 'a receiver takes notifications again');
    } else if (!this.#failing.has(name)) {
      this.#failing.add(name);
      log.warn({ ...this.#describe(name), ...failure }, 'a receiver takes no notifications; they wait in the outbox');
    }
    return !failure;
  }

  #describe(name: Octets): object {
    return describeReceiver(this.targets, name, this.#endpoints.get(name));
  }

  #remove({ key }: Letter): void {
    this.size--;
    this.engine.journal.write({ space: 'outbox', key, value: undefined });
  }

  #drop(letter: Letter, why: string): true {
    this.#remove(letter);
    this.drops++;
    if (this.#dropLog.allows()) {
      this.engine.log.error(
        { ...this.#describe(letter.receiver.name), drops: this.drops },
        `a notification was dropped: ${why}`,
      );
    }
    return true;
  }
}
