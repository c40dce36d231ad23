// The requests of one sample. It tells a request that the device ignores from a device that is dead.
import { isFailure, type SnmpClient } from '../client.js';
import { errorCode, type Failure } from '../errors.js';
import { SYS_UP_TIME_INSTANCE } from '../oid.js';
import type { Peer } from '../peer.js';
import type { Octets } from '../value.js';
import type { ReceivedPdu } from '../wire/received-pdu.js';
import type { Allowance } from './allowance.js';
import { FRAME_BINDINGS, type LearntLimits } from './learnt-limits.js';
import { GET_SYS_UP_TIME, type ReadRequest, replySize, single, toPdu } from './read-request.js';
import type { Query } from './sample.js';

const AUTHORIZATION_ERROR = errorCode('authorizationError');
/** While the cause of a silence is sought, one try may use this share of the time that is left. */
const BRIEF_SHARE = 1 / 8;
const MIN_BRIEF_MS = 100;

/** The device answers, but not this request. */
export const IGNORED = 'ignored';
/** Undefined once the conversation has ended. */
export type Answer = ReceivedPdu | typeof IGNORED | undefined;

export interface SampleOptions {
  readonly contextName?: Octets;
  readonly allowance?: Allowance;
}

type Reply = ReceivedPdu | Failure;

const isTimeout = (reply: Reply): boolean => isFailure(reply) && reply.reason === 'noResponse';

export class Conversation {
  /** What ended it early: a device that is dead is not asked the rest. */
  aborted: Failure | undefined;
  /** The device has answered something. */
  heard = false;
  /** It has ignored a request, so no later one gets all the target's retries. */
  #wary = false;
  /** What woke a device that was dead. */
  #witness: ReadRequest | undefined;
  /** How long the last sign of life took. */
  #roundTripMs = 0;

  constructor(
    private readonly client: SnmpClient,
    private readonly peer: Peer,
    private readonly options: SampleOptions,
    private readonly learnt: LearntLimits,
  ) {}

  /** A device that was dead gets one small request: in turn sysUpTime.0, and one of the queries in case it hangs on that. */
  async knock(queries: readonly Query[]): Promise<void> {
    const { unanswered } = this.learnt;
    const turn = unanswered.deadSamples;
    const others = queries.filter(
      ({ oid, wildcard }) => !(wildcard ? unanswered.stopOf(oid) : unanswered.hangsOn(oid)),
    );
    const query = turn % 2 === 0 ? others[(turn / 2) % others.length] : undefined;
    const request = query ? single(query.wildcard ? 'getNext' : 'get', query.oid) : GET_SYS_UP_TIME;
    if (!this.#settle(await this.#send(request))) return;
    this.options.allowance?.renew();
    this.#witness = request;
    if (query) unanswered.standIn = request;
  }

  /** For a sample that had nothing to ask, which must notice a death all the same. */
  async checkAlive(): Promise<void> {
    this.#settle(await this.#send(this.#signOfLife()));
  }

  /** Undefined also after a large reply was lost: the caller then asks for less. */
  async ask(request: ReadRequest): Promise<Answer> {
    if (this.aborted) return undefined;
    const size = replySize(request);
    const frames = Math.ceil(size / FRAME_BINDINGS);
    let answer: Answer;
    if (frames > 1) {
      // Fragments may be filtered on the way, so a large reply gets one try.
      const reply = await this.#send(request, 0, this.#briefMs(), frames);
      answer = isTimeout(reply) ? undefined : this.#settle(reply);
    } else answer = await (this.#wary ? this.test(request) : this.#askPatiently(request));
    if (!answer || answer === IGNORED) this.learnt.missedReply(size);
    else if (answer.errorStatus === 0) this.learnt.answered(size);
    return this.#counted(answer);
  }

  /** Two tries, with a sign of life between them. */
  async test(request: ReadRequest): Promise<Answer> {
    if (this.aborted) return undefined;
    const reply = await this.#tryOnce(request);
    if (!isTimeout(reply)) return this.#counted(this.#settle(reply));
    return this.#settle(await this.#probe(this.peer.retries)) && this.#counted(await this.#lastTry(request));
  }

  /** One datagram, which is waited for as long as all the target's tries. It is no part of the sample. */
  async retry(request: ReadRequest): Promise<boolean> {
    const { timeoutMs, retries } = this.peer;
    return !isFailure(await this.#send(request, 0, timeoutMs * (retries + 1), 1, Number.POSITIVE_INFINITY));
  }

  /** A mere sign of life is no progress, and so earns no time. */
  #counted(answer: Answer): Answer {
    if (answer && answer !== IGNORED) this.options.allowance?.renew();
    return answer;
  }

  async #askPatiently(request: ReadRequest): Promise<Answer> {
    const pending = this.#send(request);
    const early = await this.#withinHalfTime(pending);
    if (early && !isTimeout(early)) return this.#settle(early);
    const probe = this.#probe(0);
    // A device that is only slow may answer the request yet.
    const late = early
      ? undefined
      : await Promise.race([pending, probe.then((life) => (isFailure(life) ? pending : undefined))]);
    if (late && !isTimeout(late)) return this.#settle(late);
    const life = await probe;
    return this.#settle(isFailure(life) ? (early ?? late ?? life) : life) && this.#lastTry(request);
  }

  /** Gives up waiting in time to read the other objects, where the target's timeouts would leave none for that. */
  #withinHalfTime(pending: Promise<Reply>): Promise<Reply | undefined> {
    const halfMs = this.#leftMs() / 2;
    if (this.peer.timeoutMs * (this.peer.retries + 1) <= halfMs) return pending;
    return new Promise((resolve, reject) => {
      const { deadlines } = this.client;
      const halfTime = { dueAt: Number.POSITIVE_INFINITY, position: -1, expire: () => resolve(undefined) };
      deadlines.set(halfTime, performance.now() + halfMs);
      pending.then((reply) => {
        deadlines.cancel(halfTime);
        resolve(reply);
      }, reject);
    });
  }

  /** The silence may have been a lost datagram, or an outage that has just ended. */
  async #lastTry(request: ReadRequest): Promise<Answer> {
    const reply = await this.#tryOnce(request);
    if (!isTimeout(reply)) return this.#settle(reply);
    // Nothing is to be learnt from a device that died meanwhile.
    if (!this.#settle(await this.#probe(this.peer.retries))) return undefined;
    this.#wary = true;
    return IGNORED;
  }

  #signOfLife(): ReadRequest {
    const { unanswered } = this.learnt;
    return (
      this.#witness ?? (unanswered.hangsOn(SYS_UP_TIME_INSTANCE) ? unanswered.standIn : undefined) ?? GET_SYS_UP_TIME
    );
  }

  async #probe(retries: number): Promise<Reply> {
    const sentAt = performance.now();
    const reply = await this.#send(this.#signOfLife(), retries);
    this.#roundTripMs = performance.now() - sentAt;
    return reply;
  }

  #leftMs(): number {
    return (this.options.allowance?.notAfter ?? Number.POSITIVE_INFINITY) - performance.now();
  }

  #briefMs(): number {
    return Math.min(this.peer.timeoutMs, Math.max(this.#leftMs() * BRIEF_SHARE, 2 * this.#roundTripMs, MIN_BRIEF_MS));
  }

  #tryOnce(request: ReadRequest): Promise<Reply> {
    return this.#send(request, 0, this.#briefMs());
  }

  #send(
    request: ReadRequest,
    retries = this.peer.retries,
    timeoutMs = this.peer.timeoutMs,
    frames = 1,
    notAfter = this.options.allowance?.notAfter,
  ): Promise<Reply> {
    const { contextName } = this.options;
    return this.client.request(this.peer, toPdu(request), { contextName, notAfter, retries, timeoutMs, frames });
  }

  /** Ends the conversation unless the reply is of some use. */
  #settle(reply: Reply): ReceivedPdu | undefined {
    if (isFailure(reply)) this.aborted ??= reply;
    else {
      this.heard = true;
      this.learnt.heardAt = Math.max(this.learnt.heardAt, reply.time);
      if (reply.errorStatus !== AUTHORIZATION_ERROR) return reply;
      this.aborted ??= { reason: 'authorizationError' };
    }
    return undefined;
  }
}
