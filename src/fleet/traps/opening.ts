// Reads what arrives at a trap address, as far as the keys at hand allow. Nothing in it is trusted.
import { openUsm } from '../../agent/security/usm.js';
import type { Statistics } from '../../agent/statistics.js';
import { acknowledgementOf, isNotification } from '../../snmp/receiver.js';
import { authKeyFor, keysFor } from '../../snmp/usm/keys.js';
import { isAuthentic, isV3, parseV3, type Sealed, unseal } from '../../snmp/usm/message.js';
import { type EngineClock, highestLevel, SecurityLevel, type UsmUser } from '../../snmp/usm/user.js';
import type { Octets } from '../../snmp/value.js';
import { decodeMessage, encodeMessage } from '../../snmp/wire/message.js';
import { type Pdu, PduType } from '../../snmp/wire/pdu.js';

export interface Opened {
  /** A handshake is a step of SNMPv3's discovery, after which the inform itself comes. */
  readonly kind: 'notification' | 'handshake' | 'other';
  /** Undefined where it cannot be decrypted. */
  readonly pdu: Pdu | undefined;
  readonly community?: Octets;
  /** Makes the reply, where the sender waits for one. */
  readonly answer: (() => Buffer | undefined) | undefined;
}

interface Keyring {
  readonly engine: EngineClock;
  readonly statistics: Statistics;
  usersNamed(name: Octets): readonly UsmUser[];
}

function openV3(bytes: Buffer, { engine, statistics, usersNamed }: Keyring): Opened {
  const sealed = parseV3(bytes);
  const { level, userName, engine: claimed } = sealed;
  const users = level === SecurityLevel.noAuthNoPriv ? [{ name: userName }] : usersNamed(userName);
  // Each check wipes the digest.
  const copy = (): Sealed => ({ ...sealed, bytes: Buffer.from(sealed.bytes) });
  // The digest comes first, so that a forged engine ID neither costs a privacy key nor takes a place in the cache.
  const user = users.find(
    (one) => highestLevel(one) >= level && isAuthentic(copy(), { auth: authKeyFor(one, claimed.id) }),
  );
  const pdu = unseal(sealed, user && level === SecurityLevel.authPriv ? keysFor(user, claimed.id) : {})?.pdu;
  const isProbe = sealed.reportable && claimed.id !== engine.id && pdu?.type === PduType.get;
  const isInform = sealed.reportable && (!pdu || pdu.type === PduType.inform);
  const answer = (): Buffer | undefined => {
    const opened = openUsm(bytes, engine, () => user ?? users[0], statistics);
    return 'counter' in opened ? opened.report : opened.seal(acknowledgementOf(opened.pdu));
  };
  const kind = isProbe ? 'handshake' : !pdu || isNotification(pdu) ? 'notification' : 'other';
  return { kind, pdu, answer: isProbe || isInform ? answer : undefined };
}

/** Throws ParseError for what is no SNMP message. */
export function openMessage(bytes: Buffer, keyring: () => Keyring): Opened {
  if (isV3(bytes)) return openV3(bytes, keyring());
  const message = decodeMessage(bytes);
  const { pdu, community } = message;
  const answer = (): Buffer => encodeMessage({ ...message, pdu: acknowledgementOf(pdu) });
  return {
    kind: isNotification(pdu) ? 'notification' : 'other',
    pdu,
    community,
    answer: pdu.type === PduType.inform ? answer : undefined,
  };
}
