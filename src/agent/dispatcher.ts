// RFC 3412's dispatcher: finds out who sent a message, hands its PDU to the responder, and wraps the answer.
import type { Logger } from 'pino';
import { ParseError } from '../snmp/ber.js';
import { errorStatus } from '../snmp/errors.js';
import { type CommunityMessage, decodeMessage, encodeMessage, VersionError } from '../snmp/message.js';
import { type Pdu, PduType } from '../snmp/pdu.js';
import type { Octets } from '../snmp/value.js';
import { NOTHING, SecurityLevel, SecurityModel } from './access.js';
import type { Communities } from './communities.js';
import type { CommandResponder } from './responder.js';
import { countAnswered, countReceived, type Statistics } from './statistics.js';

/** The most that one UDP datagram carries over IPv4. */
export const MAX_MESSAGE_SIZE = 65_507;
/** A v1 or v2c message around its community and its bindings, at its longest. */
const COMMUNITY_OVERHEAD = 40;

const COMMANDS: ReadonlySet<PduType> = new Set([PduType.get, PduType.getNext, PduType.getBulk, PduType.set]);

export interface Sender {
  readonly address: string;
  readonly port: number;
  reply(message: Buffer): void;
}

export interface DispatcherParts {
  readonly responder: CommandResponder;
  readonly communities: Communities;
  readonly statistics: Statistics;
  readonly log: Logger;
  isContext(name: Octets): boolean;
  onAuthenticationFailure(): void;
}

export class Dispatcher {
  /** A manager that repeats a SET still being stored must not be told that its own row exists already. */
  readonly #setsUnderWay = new Set<string>();

  constructor(private readonly parts: DispatcherParts) {}

  receive(bytes: Buffer, sender: Sender): void {
    const { statistics } = this.parts;
    statistics.snmpInPkts++;
    try {
      this.#dispatch(decodeMessage(bytes), sender);
    } catch (error) {
      if (error instanceof VersionError) statistics.snmpInBadVersions++;
      else if (error instanceof ParseError) statistics.snmpInASNParseErrs++;
      else this.#fault(error);
    }
  }

  #dispatch(message: CommunityMessage, sender: Sender): void {
    const { responder, communities, statistics } = this.parts;
    const { version, community, pdu } = message;
    const { securityName, context } = this.#identify(community, sender.address);
    if (securityName === undefined) {
      statistics.snmpInBadCommunityNames++;
      this.parts.onAuthenticationFailure();
      return;
    }
    countReceived(statistics, pdu);
    if (!COMMANDS.has(pdu.type)) return;
    if (context !== '' && !this.parts.isContext(context)) {
      statistics.snmpUnknownContexts++;
      return;
    }
    const securityModel = version === '1' ? SecurityModel.v1 : SecurityModel.v2c;
    const principal = { securityModel, securityName, securityLevel: SecurityLevel.noAuthNoPriv };
    const key = pdu.type === PduType.set ? `${sender.address} ${sender.port} ${pdu.requestId}` : '';
    if (this.#setsUnderWay.has(key)) return;
    if (key && communities.view(principal, context, 'write') === NOTHING) statistics.snmpInBadCommunityUses++;
    const answer = (response: Pdu): void => {
      if (errorStatus(response.errorStatus) === 'authorizationError') statistics.snmpInBadCommunityUses++;
      const bytes = encodeMessage({ version, community, pdu: response });
      if (bytes.length > MAX_MESSAGE_SIZE) {
        statistics.snmpSilentDrops++;
        return;
      }
      countAnswered(statistics, pdu, response);
      sender.reply(bytes);
    };
    const room = MAX_MESSAGE_SIZE - COMMUNITY_OVERHEAD - community.length;
    const response = responder.respond({ pdu, principal, context, room });
    if (!(response instanceof Promise)) {
      answer(response);
      return;
    }
    this.#setsUnderWay.add(key);
    response
      .finally(() => this.#setsUnderWay.delete(key))
      .then(answer)
      .catch((error: unknown) => this.#fault(error));
  }

  /** A community that is not known as it stands may be `community@context`. */
  #identify(community: Octets, address: string): { securityName: Octets | undefined; context: Octets } {
    const { communities } = this.parts;
    const securityName = communities.securityName(community, address);
    const at = community.lastIndexOf('@');
    if (securityName !== undefined || at < 0) return { securityName, context: '' };
    return {
      securityName: communities.securityName(community.slice(0, at), address),
      context: community.slice(at + 1),
    };
  }

  #fault(err: unknown): void {
    this.parts.log.error({ err }, 'a request went unanswered because of a fault in dismand');
  }
}
