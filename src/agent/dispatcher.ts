// RFC 3412's dispatcher: has a security model open each message, hands its PDU to the responder, and sends the answer.
import type { Logger } from 'pino';
import type { Clock } from '../scheduler/clock.js';
import { Throttle } from '../scheduler/throttle.js';
import { errorCode } from '../snmp/errors.js';
import { InvalidMessage, isV3 } from '../snmp/usm/message.js';
import type { EngineClock } from '../snmp/usm/user.js';
import type { Octets } from '../snmp/value.js';
import { ParseError } from '../snmp/wire/ber.js';
import { VersionError } from '../snmp/wire/message.js';
import { type Pdu, PduType } from '../snmp/wire/pdu.js';
import { NOTHING, SecurityModel } from '../tables/access.js';
import type { CommandResponder } from './responder.js';
import { openCommunity } from './security/community.js';
import type { Envelope, Rejection } from './security/envelope.js';
import { openUsm } from './security/usm.js';
import { countAnswered, countReceived, type Statistics } from './statistics.js';
import type { Origin } from './vacm/communities.js';
import type { Vacm } from './vacm/vacm.js';

const COMMANDS: ReadonlySet<PduType> = new Set([PduType.get, PduType.getNext, PduType.getBulk, PduType.set]);
const AUTHORIZATION_ERROR = errorCode('authorizationError');
const LOG_LINES_A_MINUTE = 10;

export interface Sender extends Origin {
  readonly port: number;
  reply(message: Buffer): void;
}

interface DispatcherParts {
  readonly responder: CommandResponder;
  readonly access: Vacm;
  readonly statistics: Statistics;
  readonly clock: Clock;
  readonly log: Logger;
  snmpEngine(): EngineClock;
  isContext(name: Octets): boolean;
  onAuthenticationFailure(): void;
}

export class Dispatcher {
  /** A manager that repeats a SET still being stored must not be told that its own row exists already. */
  readonly #setsUnderWay = new Set<string>();
  /** Anyone can cause the lines that are logged here. */
  readonly #throttle: Throttle;

  constructor(private readonly parts: DispatcherParts) {
    this.#throttle = new Throttle(parts.clock, LOG_LINES_A_MINUTE, 60_000);
  }

  receive(bytes: Buffer, sender: Sender): void {
    this.parts.statistics.snmpInPkts++;
    try {
      const opened = this.#open(bytes, sender);
      if ('counter' in opened) this.#reject(opened, sender);
      else this.#dispatch(opened, sender);
    } catch (error) {
      this.fail(error);
    }
  }

  fail(err: unknown): void {
    const { statistics, log } = this.parts;
    if (err instanceof VersionError) statistics.snmpInBadVersions++;
    else if (err instanceof InvalidMessage) statistics[err.counter]++;
    else if (err instanceof ParseError) statistics.snmpInASNParseErrs++;
    else if (this.#throttle.allows()) log.error({ err }, 'a request went unanswered because of a fault in dismand');
  }

  #open(bytes: Buffer, sender: Sender): Envelope | Rejection {
    const { access, statistics } = this.parts;
    if (!isV3(bytes)) return openCommunity(bytes, sender, access.communities, statistics);
    const engine = this.parts.snmpEngine();
    return openUsm(bytes, engine, (name) => access.user(name, engine.id), statistics);
  }

  #reject({ counter, report }: Rejection, sender: Sender): void {
    if (report) this.#send(report, sender);
    // These two are how a manager discovers us.
    if (counter === 'usmStatsUnknownEngineIDs' || counter === 'usmStatsNotInTimeWindows') return;
    if (this.#throttle.allows())
      this.parts.log.warn({ from: sender.address, counter }, 'a request failed authentication');
    this.parts.onAuthenticationFailure();
  }

  #dispatch(envelope: Envelope, sender: Sender): void {
    const { responder, statistics } = this.parts;
    const { pdu, principal, context } = envelope;
    countReceived(statistics, pdu);
    const unhandled = !COMMANDS.has(pdu.type) || !envelope.isOurs;
    if (unhandled || (context !== '' && !this.parts.isContext(context))) {
      const counter = unhandled ? 'snmpUnknownPDUHandlers' : 'snmpUnknownContexts';
      statistics[counter]++;
      const report = (COMMANDS.has(pdu.type) || pdu.type === PduType.inform) && envelope.report(counter);
      if (report) this.#send(report, sender);
      return;
    }
    const key = pdu.type === PduType.set ? `${sender.address} ${sender.port} ${pdu.requestId}` : '';
    if (this.#setsUnderWay.has(key)) return;
    const response = responder.respond({ pdu, principal, context, room: envelope.maxSize - envelope.overhead });
    if (!(response instanceof Promise)) {
      this.#answer(envelope, response, sender);
      return;
    }
    this.#setsUnderWay.add(key);
    response
      .finally(() => this.#setsUnderWay.delete(key))
      .then((done) => this.#answer(envelope, done, sender))
      .catch((error: unknown) => this.fail(error));
  }

  #answer({ pdu, principal, context, maxSize, seal }: Envelope, response: Pdu, sender: Sender): void {
    const { statistics, access } = this.parts;
    if (response.errorStatus !== 0 && principal.securityModel !== SecurityModel.usm) {
      const mayNotWrite = pdu.type === PduType.set && access.view(principal, context, 'write') === NOTHING;
      if (mayNotWrite || response.errorStatus === AUTHORIZATION_ERROR) statistics.snmpInBadCommunityUses++;
    }
    let bytes = seal(response);
    // An error repeats the request's bindings, which need not fit the size that the manager allows.
    if (bytes.length > maxSize)
      bytes = seal({ ...response, errorStatus: errorCode('tooBig'), errorIndex: 0, bindings: [] });
    if (bytes.length > maxSize) {
      statistics.snmpSilentDrops++;
      return;
    }
    countAnswered(statistics, pdu, response);
    this.#send(bytes, sender);
  }

  #send(bytes: Buffer, sender: Sender): void {
    this.parts.statistics.snmpOutPkts++;
    sender.reply(bytes);
  }
}
