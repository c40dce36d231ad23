// What is kept of a notification, for its device's view.
import type { Names } from '../../smi/names.js';
import { type Oid, oid, SNMP_TRAP_OID_INSTANCE, SYS_UP_TIME_INSTANCE } from '../../snmp/oid.js';
import { type Binding, type Octets, Tag } from '../../snmp/value.js';
import type { Pdu } from '../../snmp/wire/pdu.js';

/** Of one address. */
export const MAX_HEARD = 10;
const MAX_HEARD_IN_ALL = 10_000;
const MAX_BINDINGS = 8;
const MAX_VALUE_BYTES = 100;

export const AUTHENTICATION_FAILURE = oid('1.3.6.1.6.3.1.1.5.5');
/** Relays add it, as RFC 3584 §3.1 says. */
const SNMP_TRAP_COMMUNITY = oid('1.3.6.1.6.3.18.1.4');
const SECRET_NAME = /community|passw|secret/i;

export interface Heard {
  readonly at: number;
  readonly from: string;
  readonly isEncrypted: boolean;
  readonly trapOid: Oid | undefined;
  readonly bindings: readonly Binding[];
}

const trapOidOf = (pdu: Pdu | undefined): Oid | undefined =>
  pdu?.bindings.find(({ oid, type }) => oid === SNMP_TRAP_OID_INSTANCE && type === Tag.objectId)?.value as
    | Oid
    | undefined;

/** A copy, since a slice would keep the whole value in memory. */
const shortened = (binding: Binding): Binding =>
  binding.type !== Tag.objectId && typeof binding.value === 'string' && binding.value.length > MAX_VALUE_BYTES
    ? { ...binding, value: Buffer.from(binding.value, 'latin1').toString('latin1', 0, MAX_VALUE_BYTES) }
    : binding;

export function heardOf(at: number, from: string, pdu: Pdu | undefined, community: Octets | undefined): Heard {
  const trapOid = trapOidOf(pdu);
  const isKept = ({ oid, type, value }: Binding): boolean =>
    oid !== SYS_UP_TIME_INSTANCE &&
    oid !== SNMP_TRAP_OID_INSTANCE &&
    !oid.startsWith(SNMP_TRAP_COMMUNITY) &&
    // Some makers say in authenticationFailure which community was tried.
    (type !== Tag.octetString || (value !== community && trapOid !== AUTHENTICATION_FAILURE));
  const bindings = (pdu?.bindings ?? []).filter(isKept).slice(0, MAX_BINDINGS).map(shortened);
  return { at, from, isEncrypted: !pdu, trapOid, bindings };
}

/** When there are too many, the address that has been quiet for longest gives up its own. */
export class LatestHeard {
  /** In the order of their last notifications, the newest last. So is each list. */
  readonly #byAddress = new Map<string, Heard[]>();
  #count = 0;

  from(address: string): readonly Heard[] {
    return this.#byAddress.get(address) ?? [];
  }

  add(heard: Heard): void {
    const latest = this.from(heard.from)
      .slice(1 - MAX_HEARD)
      .concat(heard);
    this.forget(heard.from);
    this.#byAddress.set(heard.from, latest);
    this.#count += latest.length;
    if (this.#count > MAX_HEARD_IN_ALL) this.forget(this.#byAddress.keys().next().value as string);
  }

  forget(address: string): void {
    this.#count -= this.from(address).length;
    this.#byAddress.delete(address);
  }
}

/** `community` is the one that the device is polled with. */
export function wordsOfHeard(
  { isEncrypted, trapOid, bindings }: Heard,
  names: Names,
  charset: string | undefined,
  community: Octets | undefined,
): { name: string; values: string[] } {
  const values = bindings.flatMap((binding) => {
    const name = names.nameOf(binding.oid);
    return SECRET_NAME.test(name) || binding.value === community ? [] : `${name} = ${names.shown(binding, charset)}`;
  });
  return { name: trapOid ? names.nameOf(trapOid) : isEncrypted ? 'encrypted' : 'unnamed', values };
}
