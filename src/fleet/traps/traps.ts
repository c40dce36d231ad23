import type { Sender } from '../../agent/dispatcher.js';
import type { Engine } from '../../agent/engine.js';
import { newStatistics } from '../../agent/statistics.js';
import type { Policy } from '../../agent/vacm/policy.js';
import { Throttle } from '../../scheduler/throttle.js';
import type { Credentials } from '../../snmp/peer.js';
import type { UsmUser } from '../../snmp/usm/user.js';
import type { Octets } from '../../snmp/value.js';
import { ParseError } from '../../snmp/wire/ber.js';
import type { Targets } from '../targets/targets.js';
import { AUTHENTICATION_FAILURE, type Heard, heardOf, LatestHeard, MAX_HEARD, wordsOfHeard } from './heard.js';
import { openMessage } from './opening.js';
import { plainAddress, type Resolve, Senders } from './senders.js';

const STRANGERS_READ_A_SECOND = 100;
const REPLIES_A_SECOND = 2000;
/** Of the targets at one address, so many lend their keys. */
const MAX_KEY_HOLDERS = 16;
/** An address may stand for thousands of targets, so its notifications within this time prompt them once more, at its end. */
const GATHER_MS = 100;

interface TrapSettings {
  /** By the name of a target's row: further hosts that it sends from. */
  readonly targetTrapFrom: ReadonlyMap<Octets, readonly string[]>;
  readonly policy: Pick<Policy, 'users'>;
}

/** Takes what arrives at the trap addresses. A notification raises nothing: it prompts the targets at its sender's address. */
export class Traps {
  /** Notifications from targets, those from other addresses, and messages that are none. */
  readonly counts = { received: 0, unknown: 0, dropped: 0 };
  #senders: Senders | undefined;
  readonly #heard = new LatestHeard();
  /** The addresses that have just prompted, and whether each has sent again since. */
  #gathering = new Map<string, boolean>();
  /** Reports carry these. The agent's own count only its own addresses. */
  readonly #statistics = newStatistics();
  readonly #strangers: Throttle;
  readonly #replies: Throttle;
  readonly #lines: Throttle;

  constructor(
    private readonly engine: Engine,
    private readonly targets: Targets,
    private readonly settings: () => TrapSettings,
    private readonly prompt: (target: Octets) => void,
  ) {
    this.#strangers = new Throttle(engine.clock, STRANGERS_READ_A_SECOND, 1000);
    this.#replies = new Throttle(engine.clock, REPLIES_A_SECOND, 1000);
    this.#lines = new Throttle(engine.clock, 1, 60_000);
  }

  get isOpen(): boolean {
    return this.#senders !== undefined;
  }

  /** Until then, no name is looked up and no message is taken. */
  open(resolve: Resolve): void {
    const trapFrom = (target: Octets): readonly string[] => this.settings().targetTrapFrom.get(target) ?? [];
    const forget = (address: string): void => this.#heard.forget(address);
    this.#senders = new Senders(this.targets, this.engine.scheduler, trapFrom, resolve, forget);
  }

  /** For when the settings have changed. */
  review(): void {
    this.#senders?.review();
  }

  receive(bytes: Buffer, sender: Sender): void {
    const from = plainAddress(sender.address ?? '');
    const targets = this.#senders?.targetsAt(from);
    if (!targets) return;
    if (targets.size === 0 && !this.#strangers.allows()) {
      this.counts.unknown++;
      return;
    }
    try {
      this.#read(bytes, sender, from, targets);
    } catch (error) {
      this.fail(error);
    }
  }

  fail(err: unknown): void {
    this.counts.dropped++;
    if (!(err instanceof ParseError) && this.#lines.allows())
      this.engine.log.error({ err }, 'a notification was dropped because of a fault in dismand');
  }

  /** The newest first. */
  latestOf(target: Octets): { at: number; from: string; name: string; values: string[] }[] {
    const credentials = this.#credentialsOf(target);
    const community = credentials?.version === '3' ? undefined : credentials?.community;
    return (this.#senders?.addressesOf(target) ?? [])
      .flatMap((address) => this.#heard.from(address).toReversed())
      .sort((a, b) => b.at - a.at)
      .slice(0, MAX_HEARD)
      .map((heard) => ({
        at: heard.at,
        from: heard.from,
        ...wordsOfHeard(heard, this.engine.names(), this.targets.charsetOf(target), community),
      }));
  }

  #read(bytes: Buffer, sender: Sender, from: string, targets: ReadonlySet<Octets>): void {
    const { kind, pdu, community, answer } = openMessage(bytes, () => ({
      engine: this.engine.snmpEngine(),
      statistics: this.#statistics,
      usersNamed: (name) => this.#usersNamed(name, targets),
    }));
    if (kind === 'other') this.counts.dropped++;
    else if (kind === 'notification' && targets.size === 0) this.#countStranger(from);
    else if (kind === 'notification') this.#hear(heardOf(this.engine.clock.wall(), from, pdu, community));
    const reply = answer && this.#replies.allows() && answer();
    if (reply) sender.reply(reply);
  }

  #countStranger(from: string): void {
    this.counts.unknown++;
    if (this.#lines.allows())
      this.engine.log.info({ from }, "a notification came from an address that is no target's; --trap-from names one");
  }

  #hear(heard: Heard): void {
    this.counts.received++;
    const { from, trapOid } = heard;
    this.#heard.add(heard);
    // Our own request may have caused it, and the next would cause another.
    if (trapOid === AUTHENTICATION_FAILURE) return;
    if (this.#gathering.has(from)) this.#gathering.set(from, true);
    else this.#promptAt(from);
  }

  #promptAt(address: string): void {
    if (this.#gathering.size === 0) {
      this.engine.scheduler.after(GATHER_MS, () => {
        const gathered = this.#gathering;
        this.#gathering = new Map();
        for (const [one, hasSentAgain] of gathered) if (hasSentAgain) this.#promptAt(one);
      });
    }
    this.#gathering.set(address, false);
    for (const target of this.#senders?.targetsAt(address) ?? []) this.prompt(target);
  }

  #credentialsOf(target: Octets): Credentials | undefined {
    const route = this.targets.route(target);
    return 'peer' in route ? route.peer.credentials : undefined;
  }

  #usersNamed(name: Octets, targets: ReadonlySet<Octets>): UsmUser[] {
    const users = new Set<UsmUser | undefined>();
    let holders = 0;
    for (const target of targets) {
      if (holders++ === MAX_KEY_HOLDERS) break;
      const credentials = this.#credentialsOf(target);
      if (credentials?.version === '3') users.add(credentials.user);
    }
    users.add(this.settings().policy.users.get(name));
    return [...users].filter((user): user is UsmUser => user?.name === name);
  }
}
