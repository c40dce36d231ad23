// The demo's Cisco switch, which the shipped rules watch. One of its supplies fails, and it sends a trap.
import { child, oid, SNMP_TRAP_OID_INSTANCE, SYS_UP_TIME_INSTANCE } from '../../snmp/oid.js';
import type { Endpoint } from '../../snmp/peer.js';
import { bind, Tag, type Value } from '../../snmp/value.js';
import { encodeMessage } from '../../snmp/wire/message.js';
import { PduType } from '../../snmp/wire/pdu.js';
import { SimulatedDevice } from './device.js';

/** An address of its own, since a trap is taken to come from every target at its sender's. */
export const CORE_HOST = '127.0.0.2';
export const CORE_USE = 'use -T core -r 5m sensors';

const SYS_DESCR_INSTANCE = oid('1.3.6.1.2.1.1.1.0');
const ENT_PHYSICAL_NAME = oid('1.3.6.1.2.1.47.1.1.1.1.7');
const CEFC_FRU_POWER_OPER_STATUS = oid('1.3.6.1.4.1.9.9.117.1.1.2.1.2');
const CEFC_POWER_STATUS_CHANGE = oid('1.3.6.1.4.1.9.9.117.2.0.2');
const ON: Value = { type: Tag.integer, value: 2 };
const FAILED: Value = { type: Tag.integer, value: 8 };

export async function startCore(): Promise<SimulatedDevice> {
  const core = await SimulatedDevice.start(CORE_HOST);
  core.values.set(SYS_DESCR_INSTANCE, { type: Tag.octetString, value: 'Cisco IOS Software, simulated' });
  for (const [at, name] of ['Power Supply A', 'Power Supply B'].entries()) {
    core.values.set(child(ENT_PHYSICAL_NAME, at + 1), { type: Tag.octetString, value: name });
    core.values.set(child(CEFC_FRU_POWER_OPER_STATUS, at + 1), ON);
  }
  return core;
}

export function failSupply(core: SimulatedDevice, trapAddress: Endpoint): void {
  const status = child(CEFC_FRU_POWER_OPER_STATUS, 2);
  core.values.set(status, FAILED);
  const bindings = [
    bind(SYS_UP_TIME_INSTANCE, core.upTime),
    bind(SNMP_TRAP_OID_INSTANCE, { type: Tag.objectId, value: CEFC_POWER_STATUS_CHANGE }),
    bind(status, FAILED),
  ];
  const pdu = { type: PduType.trap, requestId: 1, errorStatus: 0, errorIndex: 0, bindings };
  core.socket.send(encodeMessage({ version: '2c', community: 'public', pdu }), trapAddress.port, trapAddress.host);
}
