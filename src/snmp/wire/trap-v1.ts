// RFC 3584 §3: between SNMPv1's Trap-PDU and the bindings of an SNMPv2 notification.

import {
  child,
  fromArcs,
  isEncodable,
  type Oid,
  oid,
  SNMP_TRAP_OID_INSTANCE,
  SYS_UP_TIME_INSTANCE,
  toArcs,
} from '../oid.js';
import { type Binding, type Octets, Tag } from '../value.js';
import { ParseError } from './ber.js';

const SNMP_TRAPS = oid('1.3.6.1.6.3.1.1.5');
const SNMP_TRAP_ENTERPRISE = oid('1.3.6.1.6.3.1.1.4.3.0');
export const SNMP_TRAP_ADDRESS = oid('1.3.6.1.6.3.18.1.3.0');
const ENTERPRISE_SPECIFIC = 6;

interface TrapV1 {
  readonly enterprise: Oid;
  readonly agentAddress: Octets;
  readonly genericTrap: number;
  readonly specificTrap: number;
  readonly timeStamp: number;
  readonly bindings: readonly Binding[];
}

export function fromTrapV1({ enterprise, genericTrap, specificTrap, timeStamp, bindings }: TrapV1): Binding[] {
  const trapOid =
    genericTrap === ENTERPRISE_SPECIFIC ? child(enterprise, 0, specificTrap) : child(SNMP_TRAPS, genericTrap + 1);
  if (genericTrap < 0 || genericTrap > ENTERPRISE_SPECIFIC || !isEncodable(trapOid))
    throw new ParseError('the trap has no name');
  return [
    { oid: SYS_UP_TIME_INSTANCE, type: Tag.timeTicks, value: timeStamp },
    { oid: SNMP_TRAP_OID_INSTANCE, type: Tag.objectId, value: trapOid },
    ...bindings,
  ];
}

export function toTrapV1([upTime, name, ...payload]: readonly Binding[]): TrapV1 {
  const arcs = toArcs(name?.value as Oid);
  const last = arcs.pop() ?? 0;
  const find = (wanted: Oid, type: Tag): unknown =>
    payload.find((one) => one.oid === wanted && one.type === type)?.value;
  const common = {
    agentAddress: (find(SNMP_TRAP_ADDRESS, Tag.ipAddress) as Octets | undefined) ?? '\0\0\0\0',
    timeStamp: Number(upTime?.value),
    bindings: payload.filter((one) => one.oid !== SNMP_TRAP_ADDRESS),
  };
  if (fromArcs(arcs) === SNMP_TRAPS && last >= 1 && last <= ENTERPRISE_SPECIFIC) {
    const enterprise = (find(SNMP_TRAP_ENTERPRISE, Tag.objectId) as Oid | undefined) ?? SNMP_TRAPS;
    return { ...common, enterprise, genericTrap: last - 1, specificTrap: 0 };
  }
  if (arcs.at(-1) === 0) arcs.pop();
  while (arcs.length < 2) arcs.push(0);
  return { ...common, enterprise: fromArcs(arcs), genericTrap: ENTERPRISE_SPECIFIC, specificTrap: last };
}
