import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import { formatEndpoint } from '../../snmp/address.js';
import type { Failure } from '../../snmp/errors.js';
import { child, EMPTY_OID, fromArcs, type Oid, toArcs } from '../../snmp/oid.js';
import type { Endpoint } from '../../snmp/peer.js';
import type { Binding } from '../../snmp/value.js';
import { EVERYTHING, type Writers } from '../../tables/access.js';
import type { Database } from '../../tables/database.js';
import { SCALAR_INDEX } from '../../tables/objects.js';
import type { Registry } from '../../tables/registry.js';
import { AgentxType } from './codec.js';
import { MasterRequests } from './requests.js';
import { Session } from './session.js';

/** Lower wins, and snmpd's own modules have 127. */
const PRIORITY = 100;
/** How long the master is to wait for us; a SET includes a write to the disk. */
const TIMEOUT_S = 5;
const FIRST_BACK_OFF_MS = 250;
const LONGEST_BACK_OFF_MS = 4000;

export interface SubagentParts {
  readonly database: Database;
  readonly log: Logger;
  readonly endpoint: Endpoint;
  readonly pingIntervalMs: number;
  readonly subtrees: readonly Oid[];
  writers(): Writers;
  onRegistered(): void;
}

/**
 * A longer registration beats any priority (RFC 2741 §7.1.4.1), and snmpd registers its own DISMAN modules table by
 * table and scalar by scalar. So every node down to each entry and each scalar's instance is registered.
 */
function regions(registry: Registry, subtrees: readonly Oid[]): Oid[] {
  const all = registry.objects.flatMap((object) => {
    const root = subtrees.find((subtree) => object.oid.startsWith(subtree));
    if (!root) return [];
    const isScalar = object.get(SCALAR_INDEX, { context: '', view: EVERYTHING }) !== undefined;
    const arcs = isScalar ? toArcs(child(object.oid, 0)) : toArcs(object.oid).slice(0, -1);
    return arcs.map((_, at) => fromArcs(arcs.slice(0, at + 1))).filter((name) => name.startsWith(root));
  });
  return [...new Set(all)];
}

/** Keeps a session with the AgentX master, for as long as it runs. */
export class Subagent {
  isRegistered = false;
  readonly #stop = new AbortController();
  #session: Session | undefined;

  constructor(private readonly parts: SubagentParts) {}

  async run(): Promise<void> {
    const { database, endpoint, log, writers } = this.parts;
    const master = formatEndpoint(endpoint);
    for (let backOff = 0; !this.#stop.signal.aborted; ) {
      const session = new Session(endpoint, new MasterRequests(database, writers));
      this.#session = session;
      const ping = setInterval(
        async () => (await session.ask(AgentxType.ping))?.error && session.abort('the master has forgotten us'),
        this.parts.pingIntervalMs,
      );
      this.isRegistered = await this.#register(session);
      if (this.isRegistered) {
        backOff = 0;
        log.info({ master }, 'registered with the AgentX master');
        this.parts.onRegistered();
      }
      const cause = await session.ended;
      clearInterval(ping);
      this.isRegistered = false;
      if (backOff === 0 && !this.#stop.signal.aborted)
        log.warn({ master, cause }, 'the AgentX master is away; trying again');
      backOff = Math.min(backOff * 2 || FIRST_BACK_OFF_MS, LONGEST_BACK_OFF_MS);
      await sleep(backOff, undefined, { signal: this.#stop.signal }).catch(() => undefined);
    }
  }

  /** Resolves with why the master did not take it, or with its error where it never will. */
  async notify(bindings: readonly Binding[]): Promise<Failure | { errorStatus: number }> {
    const reply = this.isRegistered
      ? await this.#session?.ask(AgentxType.notify, (writer) => writer.bindings(bindings))
      : undefined;
    return reply ? { errorStatus: reply.error } : { reason: 'noResponse', detail: 'the AgentX master is away' };
  }

  async stop(): Promise<void> {
    this.#stop.abort();
    await this.#session?.close();
  }

  async #register(session: Session): Promise<boolean> {
    const opened = await session.ask(AgentxType.open, (writer) =>
      writer.bytes(TIMEOUT_S, 0, 0, 0).oid(EMPTY_OID).octets('dismand'),
    );
    session.id = opened?.sessionId ?? 0;
    const names = opened?.error === 0 ? regions(this.parts.database.registry, this.parts.subtrees) : [];
    const replies = await Promise.all(
      names.map((name) => session.ask(AgentxType.register, (writer) => writer.bytes(0, PRIORITY, 0, 0).oid(name))),
    );
    const refusal = [opened, ...replies].find((reply) => reply?.error);
    if (refusal) session.abort(`the master refuses us with error ${refusal.error}; is another dismand registered?`);
    return [opened, ...replies].every((reply) => reply?.error === 0);
  }
}
