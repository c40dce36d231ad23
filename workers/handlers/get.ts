import type { DeviceReader } from '../../src/snmp/sampling/device-reader.js';
import { bindingsOf, type Reading } from '../../src/snmp/sampling/sample.js';
import type { Handler } from './handler.js';

export function getHandler(reader: DeviceReader): Handler<'get'> {
  return async ({ peer, contextName, names }, notAfter) => {
    const queries = names.map((oid) => ({ oid, wildcard: false }));
    const { readings } = await reader.read(peer, contextName, queries, false, notAfter);
    return { bindings: names.flatMap((name, at) => bindingsOf(name, readings[at] as Reading)) };
  };
}
