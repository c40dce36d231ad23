import { isFailure, type SnmpClient } from '../../src/snmp/client.js';
import { errorStatus } from '../../src/snmp/errors.js';
import { PduType } from '../../src/snmp/wire/pdu.js';
import type { Handler } from './handler.js';

export function setHandler(client: SnmpClient): Handler<'set'> {
  return async ({ peer, contextName, bindings }, notAfter) => {
    const pdu = { type: PduType.set, errorStatus: 0, errorIndex: 0, bindings };
    const reply = await client.request(peer, pdu, { contextName, notAfter });
    if (isFailure(reply)) return { failure: reply };
    return reply.errorStatus === 0 ? {} : { failure: { reason: errorStatus(reply.errorStatus) } };
  };
}
