// What a subagent does with the master's requests (RFC 2741 §7.2).

import { errorCode, SnmpError } from '../../snmp/errors.js';
import { type Binding, isException } from '../../snmp/value.js';
import { ParseError } from '../../snmp/wire/ber.js';
import { EVERYTHING, type Writers } from '../../tables/access.js';
import type { Database, HeldTransaction } from '../../tables/database.js';
import { blaming, bulk } from '../responder.js';
import { type AgentxReader, AgentxType, AgentxWriter, type SearchRange } from './codec.js';

const UNSUPPORTED_CONTEXT = 262;
const PARSE_ERROR = 266;
const PROCESSING_ERROR = 268;
/** A master that leaves a SET unfinished must not hold up all others. */
const SET_TIMEOUT_MS = 10_000;
const BULK_ROOM = 60_000;

/** The master has applied its own views, and does not say whose they were. */
const SCOPE = { context: '', view: EVERYTHING };

interface Answer {
  readonly error?: number;
  readonly index?: number;
  readonly bindings?: readonly Binding[];
}

export class MasterRequests {
  #set: { readonly id: number; readonly held: HeldTransaction; readonly timer: NodeJS.Timeout } | undefined;

  constructor(
    private readonly database: Database,
    private readonly writers: () => Writers,
  ) {}

  /** One at a time, in their order. Undefined for the PDU that gets no answer. */
  async respond(reader: AgentxReader): Promise<Buffer | undefined> {
    const { header } = reader;
    if (header.type === AgentxType.cleanupSet) {
      if (this.#set?.id === header.transactionId) this.finishSet();
      // The read that follows must see the SET.
      await this.database.drained();
      return undefined;
    }
    const {
      error = 0,
      index = 0,
      bindings = [],
    } = await this.#answer(reader).catch((thrown: unknown): Answer => {
      if (thrown instanceof SnmpError) return { error: errorCode(thrown.status), index: thrown.index };
      if (thrown instanceof ParseError) return { error: PARSE_ERROR };
      throw thrown;
    });
    return new AgentxWriter({ ...header, type: AgentxType.response })
      .uint(4, 0)
      .uint(2, error)
      .uint(2, index)
      .bindings(bindings)
      .finish();
  }

  /** A SET that was committed and not undone takes effect, since the manager may have been told so. */
  finishSet(): void {
    clearTimeout(this.#set?.timer);
    this.#set?.held.release();
    this.#set = undefined;
  }

  async #answer(reader: AgentxReader): Promise<Answer> {
    const { type, transactionId } = reader.header;
    if (reader.hasContext && reader.octets() !== '') return { error: UNSUPPORTED_CONTEXT };
    switch (type) {
      case AgentxType.get:
        return {
          bindings: reader.ranges().map(({ start }, at) => blaming(at, () => this.database.registry.get(start, SCOPE))),
        };
      case AgentxType.getNext:
        return { bindings: reader.ranges().map((range, at) => blaming(at, () => this.#next(range))) };
      case AgentxType.getBulk: {
        const [nonRepeaters, repetitions, ranges] = [reader.uint(2), reader.uint(2), reader.ranges()];
        const next = (at: number, last: Binding | undefined): Binding => {
          const range = ranges[at] as SearchRange;
          return this.#next(last ? { ...range, start: last.oid, include: false } : range);
        };
        return { bindings: bulk(ranges.length, nonRepeaters, repetitions, BULK_ROOM, next) };
      }
      case AgentxType.testSet:
        return this.#test(transactionId, reader.bindings());
      case AgentxType.commitSet:
        if (this.#set?.id !== transactionId) throw new SnmpError('commitFailed', undefined, 1);
        await this.#set.held.commit();
        return {};
      case AgentxType.undoSet:
        if (this.#set?.id !== transactionId) throw new SnmpError('undoFailed');
        await this.#set.held.undo().finally(() => this.finishSet());
        return {};
      default:
        return { error: PROCESSING_ERROR };
    }
  }

  #next({ start, include, end }: SearchRange): Binding {
    const { registry } = this.database;
    const own = include && (end === '' || start < end) ? registry.get(start, SCOPE) : undefined;
    return own && !isException(own.type) ? own : registry.next(start, SCOPE, end || undefined);
  }

  async #test(id: number, bindings: readonly Binding[]): Promise<Answer> {
    this.finishSet();
    const held = await this.database.hold((transaction) =>
      transaction.set(bindings, { writers: this.writers(), origin: 'manager' }, EVERYTHING),
    );
    this.#set = { id, held, timer: setTimeout(() => this.finishSet(), SET_TIMEOUT_MS) };
    return {};
  }
}
