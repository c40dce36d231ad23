import { type Failure, isUnanswered } from './errors.js';
import type { CommunityCredentials, Peer } from './peer.js';
import type { Admission } from './sampling/admission.js';
import type { Deadlines } from './transport/deadlines.js';
import { type Exchange, Exchanger, type Question, randomId } from './transport/exchanger.js';
import { HostCache } from './transport/host-cache.js';
import { Resolver } from './transport/resolver.js';
import { keysFor } from './usm/keys.js';
import { encodeV3 } from './usm/message.js';
import { UsmSessions } from './usm/sessions.js';
import type { EngineClock } from './usm/user.js';
import type { Octets } from './value.js';
import { encodeMessage } from './wire/message.js';
import { type Outgoing, PduType, withRequestId } from './wire/pdu.js';
import { ReceivedPdu } from './wire/received-pdu.js';

const REQUESTS_PER_DEVICE = 4;
const INFORMS_PER_RECEIVER = 32;

interface RequestOptions {
  readonly contextName?: Octets;
  /** Our own engine's ID, for an inform. */
  readonly contextEngineId?: Octets;
  /** Nothing is sent, or waited for, after this time of `performance.now()`. */
  readonly notAfter?: number;
  /** In place of the peer's. */
  readonly retries?: number;
  readonly timeoutMs?: number;
  /** How large a reply is expected. */
  readonly frames?: number;
}

export const isFailure = (answer: object): answer is Failure => 'reason' in answer;

const UNRESOLVED: Failure = { reason: 'badDestination', detail: 'the name does not resolve' };

const byCommunity = (
  { version, community }: CommunityCredentials,
  pdu: Outgoing,
  context: Octets,
): Question<ReceivedPdu> => ({
  encode: (id) =>
    encodeMessage({
      version,
      community: context === '' ? community : `${community}@${context}`,
      pdu: withRequestId(pdu, id),
    }),
  accept: (reply) =>
    'pdu' in reply && reply.pdu instanceof ReceivedPdu && reply.pdu.type === PduType.response ? reply.pdu : undefined,
});

/** The manager's side of SNMP. Nothing here rejects: trouble comes back as a Failure. */
export class SnmpClient {
  readonly #exchanger = new Exchanger();
  readonly #sessions = new UsmSessions();
  readonly #hosts: HostCache;

  /** The resolver is closed with the client. */
  constructor(private readonly resolver = new Resolver()) {
    this.#hosts = new HostCache(resolver);
  }

  /** For those who wait on a request for less than its timeout. Closing the client cancels them. */
  get deadlines(): Deadlines {
    return this.#exchanger.deadlines;
  }

  get admission(): Admission {
    return this.#exchanger.admission;
  }

  request(peer: Peer, pdu: Outgoing, options: RequestOptions = {}): Promise<ReceivedPdu | Failure> {
    const address = this.#hosts.resolve(peer.endpoint);
    if (address === peer.endpoint.host) return this.#request(peer, address, pdu, options);
    return this.#byName(peer, address, options.notAfter, (found) => this.#request(peer, found, pdu, options));
  }

  /** For traps, of which our own engine is the authoritative one. */
  send(peer: Peer, pdu: Outgoing, local: EngineClock): Promise<Failure | undefined> {
    return this.#byName(peer, this.#hosts.resolve(peer.endpoint), undefined, (found) =>
      this.#send(peer, found, pdu, local),
    );
  }

  async close(): Promise<void> {
    this.#exchanger.close();
    this.resolver.close();
  }

  /** A peer that is silent may have moved, so its name is looked up again before it is given up. */
  async #byName<T extends object | undefined>(
    { endpoint }: Peer,
    known: ReturnType<HostCache['resolve']>,
    notAfter: number | undefined,
    attempt: (address: string) => Promise<T | Failure>,
  ): Promise<T | Failure> {
    const address = await known;
    if (!address) return UNRESOLVED;
    const answer = await attempt(address);
    if (!answer || !isFailure(answer) || !isUnanswered(answer)) return answer;
    const moved = await this.#hosts.movedFrom(address, endpoint, notAfter);
    return moved ? attempt(moved) : answer;
  }

  #send(peer: Peer, address: string, pdu: Outgoing, local: EngineClock): Promise<Failure | undefined> {
    const { credentials } = peer;
    const id = randomId();
    if (credentials.version !== '3')
      return this.#exchanger.send(peer, address, byCommunity(credentials, pdu, '').encode(id));
    const { user, level, engineId = local.id } = credentials;
    const header = { id, level, reportable: false, engine: { ...local, id: engineId }, userName: user.name };
    const scoped = { contextEngineId: engineId, contextName: '', pdu: withRequestId(pdu, id) };
    return this.#exchanger.send(peer, address, encodeV3(header, scoped, keysFor(user, engineId)));
  }

  #request(peer: Peer, address: string, pdu: Outgoing, options: RequestOptions): Promise<ReceivedPdu | Failure> {
    const {
      contextName = '',
      contextEngineId = '',
      notAfter = Number.POSITIVE_INFINITY,
      retries = peer.retries,
      timeoutMs = peer.timeoutMs,
      frames = 1,
    } = options;
    const terms = {
      peer,
      address,
      window: pdu.type === PduType.inform ? INFORMS_PER_RECEIVER : REQUESTS_PER_DEVICE,
      notAfter,
      retries,
      timeoutMs,
      frames,
    };
    const { credentials } = peer;
    if (credentials.version !== '3') return this.#exchanger.exchange(terms, byCommunity(credentials, pdu, contextName));
    const exchange: Exchange = (question) => this.#exchanger.exchange(terms, question);
    return this.#sessions.request(peer, credentials, pdu, contextEngineId, contextName, exchange);
  }
}
