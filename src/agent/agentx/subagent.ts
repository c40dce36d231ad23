import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import { formatEndpoint } from '../../snmp/address.js';
import type { Failure } from '../../snmp/errors.js';
import { dotted, EMPTY_OID, type Oid } from '../../snmp/oid.js';
import type { Endpoint } from '../../snmp/peer.js';
import type { Binding } from '../../snmp/value.js';
import type { Writers } from '../../tables/access.js';
import type { Database } from '../../tables/database.js';
import { AgentxType } from './codec.js';
import { Registration } from './registration.js';
import { MasterRequests } from './requests.js';
import { Session } from './session.js';

/** How long the master is to wait for us; a SET includes a write to the disk. */
const TIMEOUT_S = 5;
const FIRST_BACK_OFF_MS = 250;
const LONGEST_BACK_OFF_MS = 4000;

interface SubagentParts {
  readonly database: Database;
  readonly log: Logger;
  readonly endpoint: Endpoint;
  readonly pingIntervalMs: number;
  readonly subtrees: readonly Oid[];
  writers(): Writers;
  /** From now on the master takes notifications. */
  onOpen(): void;
}

const longer = (backOff: number) => Math.min(backOff * 2 || FIRST_BACK_OFF_MS, LONGEST_BACK_OFF_MS);

/** Keeps a session with the AgentX master, for as long as it runs. */
export class Subagent {
  #isOpen = false;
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
      this.#isOpen = await this.#open(session);
      if (this.#isOpen) {
        backOff = 0;
        // A Notify needs no registration (RFC 2741 §7.1.10).
        this.parts.onOpen();
        await this.#register(session);
      }
      const cause = await session.ended;
      clearInterval(ping);
      this.#isOpen = false;
      if (backOff === 0 && !this.#stop.signal.aborted)
        log.warn({ master, cause }, 'the AgentX master is away; trying again');
      backOff = longer(backOff);
      await sleep(backOff, undefined, { signal: this.#stop.signal }).catch(() => undefined);
    }
  }

  /** Resolves with why the master did not take it, or with its error where it never will. */
  async notify(bindings: readonly Binding[]): Promise<Failure | { errorStatus: number }> {
    const reply = this.#isOpen
      ? await this.#session?.ask(AgentxType.notify, (writer) => writer.bindings(bindings))
      : undefined;
    return reply ? { errorStatus: reply.error } : { reason: 'noResponse', detail: 'the AgentX master is away' };
  }

  async stop(): Promise<void> {
    this.#stop.abort();
    await this.#session?.close();
  }

  async #open(session: Session): Promise<boolean> {
    const opened = await session.ask(AgentxType.open, (writer) =>
      writer.bytes(TIMEOUT_S, 0, 0, 0).oid(EMPTY_OID).octets('dismand'),
    );
    session.id = opened?.sessionId ?? 0;
    if (opened?.error) session.abort(`the master refuses a session with AgentX error ${opened.error}`);
    return opened?.error === 0;
  }

  /** Goes on until every subtree is ours, or the session ends. */
  async #register(session: Session): Promise<void> {
    const { database, endpoint, log, subtrees } = this.parts;
    const master = formatEndpoint(endpoint);
    const registration = new Registration(session, database.registry, subtrees);
    for (let backOff = 0; ; ) {
      const refusals = await registration.attempt();
      if (session.over.aborted) return;
      if (refusals.length === 0) return log.info({ master }, 'registered with the AgentX master');
      if (backOff === 0)
        log.warn(
          { master, subtrees: refusals.map(({ subtree }) => dotted(subtree)), cause: refusals[0]?.cause },
          'the AgentX master refuses to register subtrees; notifications still go through it; trying again',
        );
      backOff = longer(backOff);
      await sleep(backOff, undefined, { signal: session.over }).catch(() => undefined);
    }
  }
}
