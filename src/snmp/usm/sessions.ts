// USM from the side that is not authoritative: towards devices, and receivers of informs.

import { ExpiringCache } from '../../base/expiring-cache.js';
import type { Failure } from '../errors.js';
import type { Peer, UsmCredentials } from '../peer.js';
import type { Exchange } from '../transport/exchanger.js';
import type { Octets } from '../value.js';
import { type Outgoing, type Pdu, PduType, withRequestId } from '../wire/pdu.js';
import { ReceivedPdu } from '../wire/received-pdu.js';
import { type Keys, keysFor } from './keys.js';
import { encodeV3, isAuthentic, REPORTS, type Report, readSealed, type Sealed } from './message.js';

/** A device is discovered again at most this often. */
const REDISCOVERY_MS = 3000;
const MAX_ATTEMPTS = 3;
const KEEP_IDLE_MS = 2 * 3_600_000;
const MAX_ENGINE_TIME = 2 ** 31 - 1;

interface RemoteEngine {
  readonly id: Octets;
  boots: number;
  /** When its clock stood at 0, by `performance.now()`. */
  bootedAt: number;
  keys: Keys | undefined;
  keysOf: UsmCredentials | undefined;
}

/** Kept for each target and not for each engine ID, since cloned devices share theirs. */
interface Session {
  engine: RemoteEngine | undefined;
  discovery: Promise<RemoteEngine | Failure> | undefined;
  discoveredAt: number;
}

export const discoveryMessage = (id: number): Buffer =>
  encodeV3(
    { id, level: 1, reportable: true, engine: { id: '', boots: 0, time: 0 }, userName: '' },
    {
      contextEngineId: '',
      contextName: '',
      pdu: { type: PduType.get, requestId: id, errorStatus: 0, errorIndex: 0, bindings: [] },
    },
    {},
  );

const reportOf = ({ bindings: [first] }: Pdu): Report | undefined =>
  (Object.keys(REPORTS) as Report[]).find((name) => first?.oid.startsWith(REPORTS[name]));

const remoteEngine = (id: Octets, boots: number, time: number): RemoteEngine => ({
  id,
  boots,
  bootedAt: performance.now() - time * 1000,
  keys: undefined,
  keysOf: undefined,
});

/** A reply is tied to its request by a random msgID, so an authentic one tells the time, even an earlier time. */
function openReply(
  reply: Sealed,
  engine: RemoteEngine,
  keys: Keys,
  { user, level }: UsmCredentials,
): ReceivedPdu | undefined {
  if (reply.level > level || !isAuthentic(reply, keys)) return undefined;
  const pdu = readSealed(reply, keys)?.pdu;
  if (!(pdu instanceof ReceivedPdu)) return undefined;
  const fitsRequest = reply.level === level && reply.userName === user.name && reply.engine.id === engine.id;
  if (pdu.type !== PduType.report && !(pdu.type === PduType.response && fitsRequest)) return undefined;
  if (reply.level > 1) {
    engine.boots = reply.engine.boots;
    engine.bootedAt = performance.now() - reply.engine.time * 1000;
  }
  return pdu;
}

export class UsmSessions {
  readonly #sessions = new ExpiringCache<Session>();

  /** An empty `contextEngineId` stands for the peer's. */
  async request(
    peer: Peer,
    credentials: UsmCredentials,
    pdu: Outgoing,
    contextEngineId: Octets,
    contextName: Octets,
    exchange: Exchange,
  ): Promise<ReceivedPdu | Failure> {
    const session = this.#session(peer, credentials);
    for (let attempt = 1; ; attempt++) {
      const engine = session.engine ?? (await this.#discover(session, exchange));
      if ('reason' in engine) return engine;
      if (engine.keysOf !== credentials)
        [engine.keys, engine.keysOf] = [keysFor(credentials.user, engine.id), credentials];
      const keys = engine.keys as Keys;
      const answer = await exchange<ReceivedPdu>({
        encode(id) {
          const time = Math.min(MAX_ENGINE_TIME, Math.floor((performance.now() - engine.bootedAt) / 1000));
          const header = {
            id,
            level: credentials.level,
            reportable: true,
            engine: { id: engine.id, boots: engine.boots, time },
            userName: credentials.user.name,
          };
          return encodeV3(
            header,
            { contextEngineId: contextEngineId || engine.id, contextName, pdu: withRequestId(pdu, id) },
            keys,
          );
        },
        accept: (reply) => ('pdu' in reply ? undefined : openReply(reply, engine, keys, credentials)),
      });
      if (!('reason' in answer) && answer.type === PduType.response) return answer;
      const report = 'reason' in answer ? undefined : reportOf(answer);
      // A device that was replaced may say so, fail the digest, or just keep silent.
      const mayRediscover = performance.now() - session.discoveredAt >= REDISCOVERY_MS;
      const forget =
        session.engine === engine && mayRediscover && (report !== 'usmStatsNotInTimeWindows' || attempt > 1);
      if (forget) session.engine = undefined;
      if ('reason' in answer) return answer;
      // The keys depend on the engine's ID, so a refusal counts only if that is still the same.
      const isReplaced = async (): Promise<boolean> => {
        const found = session.engine ?? (await this.#discover(session, exchange));
        return !('reason' in found) && found.id !== engine.id;
      };
      const again =
        report === 'usmStatsNotInTimeWindows'
          ? attempt === 1 || forget
          : report === 'usmStatsUnknownEngineIDs'
            ? session.engine !== engine
            : await isReplaced();
      if (!again || attempt === MAX_ATTEMPTS)
        return { reason: 'authorizationError', detail: `the peer reports ${report ?? 'an unknown error'}` };
    }
  }

  #session({ name, endpoint }: Peer, { engineId }: UsmCredentials): Session {
    const key = `${endpoint.host} ${endpoint.port} ${name}`;
    const session = this.#sessions.get(key) ?? {
      engine: engineId ? remoteEngine(engineId, 0, 0) : undefined,
      discovery: undefined,
      discoveredAt: Number.NEGATIVE_INFINITY,
    };
    this.#sessions.keep(key, session, KEEP_IDLE_MS);
    return session;
  }

  /** RFC 3414 §4. Requests that arrive meanwhile share the one exchange. */
  #discover(session: Session, exchange: Exchange): Promise<RemoteEngine | Failure> {
    session.discovery ??= exchange<RemoteEngine>({
      encode: discoveryMessage,
      accept: (reply) =>
        'pdu' in reply || reply.engine.id === ''
          ? undefined
          : remoteEngine(reply.engine.id, reply.engine.boots, reply.engine.time),
    }).then((found) => {
      session.discovery = undefined;
      session.discoveredAt = performance.now();
      if (!('reason' in found)) session.engine = found;
      return found;
    });
    return session.discovery;
  }
}
