// The community-based security model (RFC 3584 §5).

import { SecurityLevel } from '../../snmp/usm/user.js';
import { decodeMessage, encodeMessage, MAX_MESSAGE_SIZE } from '../../snmp/wire/message.js';
import { SecurityModel } from '../../tables/access.js';
import type { Statistics } from '../statistics.js';
import type { Communities, Origin } from '../vacm/communities.js';
import type { Envelope, Rejection } from './envelope.js';

/** A message around its community and its bindings, at its longest. */
const OVERHEAD = 40;

export function openCommunity(
  bytes: Buffer,
  origin: Origin,
  communities: Communities,
  statistics: Statistics,
): Envelope | Rejection {
  const { version, community, pdu } = decodeMessage(bytes);
  const identity = communities.identify(community, origin);
  if (!identity) {
    statistics.snmpInBadCommunityNames++;
    return { counter: 'snmpInBadCommunityNames', report: undefined };
  }
  const securityModel = version === '1' ? SecurityModel.v1 : SecurityModel.v2c;
  return {
    pdu,
    principal: { securityModel, securityName: identity.securityName, securityLevel: SecurityLevel.noAuthNoPriv },
    context: identity.context,
    isOurs: true,
    maxSize: MAX_MESSAGE_SIZE,
    overhead: OVERHEAD + community.length,
    seal: (response) => encodeMessage({ version, community, pdu: response }),
    report: () => undefined,
  };
}
