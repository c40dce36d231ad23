// USM on the authoritative side: the steps of RFC 3414 §3.2.

import { child } from '../../snmp/oid.js';
import { type Keys, keysFor } from '../../snmp/usm/keys.js';
import { encodeV3, isAuthentic, parseV3, REPORTS, type Report, unseal } from '../../snmp/usm/message.js';
import { type EngineClock, highestLevel, type UsmUser } from '../../snmp/usm/user.js';
import { type Octets, Tag } from '../../snmp/value.js';
import { MAX_MESSAGE_SIZE } from '../../snmp/wire/message.js';
import { type Pdu, PduType } from '../../snmp/wire/pdu.js';
import { SecurityModel } from '../../tables/access.js';
import type { Statistics } from '../statistics.js';
import type { Envelope, Rejection } from './envelope.js';

const TIME_WINDOW_S = 150;
export const MAX_BOOTS = 2 ** 31 - 1;
/** A message around its names, its digest and its bindings, at its longest. */
const OVERHEAD = 112;

export function openUsm(
  bytes: Buffer,
  engine: EngineClock,
  findUser: (name: Octets) => UsmUser | undefined,
  statistics: Statistics,
): Envelope | Rejection {
  const sealed = parseV3(bytes);
  const { id, level, userName } = sealed;
  let keys: Keys = {};
  const seal = (pdu: Pdu, atLevel: number, contextName: Octets, contextEngineId = engine.id): Buffer =>
    encodeV3({ id, level: atLevel, reportable: false, engine, userName }, { contextEngineId, contextName, pdu }, keys);
  const report = (counter: Report, atLevel: number, requestId: number): Buffer | undefined => {
    const bindings = [{ oid: child(REPORTS[counter], 0), type: Tag.counter32, value: statistics[counter] >>> 0 }];
    return sealed.reportable
      ? seal({ type: PduType.report, requestId, errorStatus: 0, errorIndex: 0, bindings }, atLevel, '')
      : undefined;
  };
  const reject = (counter: Report, atLevel = 1): Rejection => {
    statistics[counter]++;
    return { counter, report: report(counter, atLevel, unseal(sealed, {})?.pdu.requestId ?? 0) };
  };
  if (sealed.engine.id !== engine.id) return reject('usmStatsUnknownEngineIDs');
  const user = findUser(userName);
  if (!user) return reject('usmStatsUnknownUserNames');
  if (level > highestLevel(user)) return reject('usmStatsUnsupportedSecLevels');
  keys = keysFor(user, engine.id);
  if (!isAuthentic(sealed, keys)) return reject('usmStatsWrongDigests');
  const isTimely =
    engine.boots < MAX_BOOTS &&
    sealed.engine.boots === engine.boots &&
    Math.abs(sealed.engine.time - engine.time) <= TIME_WINDOW_S;
  if (level > 1 && !isTimely) return reject('usmStatsNotInTimeWindows', 2);
  const scoped = unseal(sealed, keys);
  if (!scoped) return reject('usmStatsDecryptionErrors');
  const { contextEngineId, contextName, pdu } = scoped;
  return {
    pdu,
    principal: { securityModel: SecurityModel.usm, securityName: userName, securityLevel: level },
    context: contextName,
    isOurs: contextEngineId === engine.id || contextEngineId === '',
    maxSize: Math.min(sealed.maxSize, MAX_MESSAGE_SIZE),
    overhead: OVERHEAD + 2 * engine.id.length + userName.length + contextName.length + sealed.macLength,
    // The context of an inform is its sender's.
    seal: (response) => seal(response, level, contextName, pdu.type === PduType.inform ? contextEngineId : engine.id),
    report: (counter) => report(counter, level, pdu.requestId),
  };
}
