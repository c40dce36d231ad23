import { lookupCtlTable } from '../../mibs/lookup/tables.js';
import { pingCtlTable } from '../../mibs/ping/tables.js';
import { type InetAddressType, typeOfIp } from '../../mibs/probing/inet-address.js';
import { quoted } from '../../smi/spelling.js';
import { ipToOctets, isHostName } from '../../snmp/address.js';
import { type Octets, toText } from '../../snmp/value.js';
import { rowRequest } from '../../tables/row-request.js';
import type { Directives } from '../draft.js';
import { chosen, wholeNumber } from '../line.js';
import { readArguments, ruleName, seconds } from '../rule-words.js';

const DEFAULT_PING_INTERVAL = 60;

function nameAndHost([first, host, ...more]: readonly string[]): {
  name: Octets;
  type: InetAddressType;
  address: Octets;
} {
  if (host === undefined || more.length > 0) throw new Error('the line takes a name and a host');
  const ip = ipToOctets(host.replace(/^\[(.*)\]$/, '$1'));
  if (!ip && !isHostName(host)) throw new Error(`${quoted(host)} is neither an IP address nor a name`);
  return { name: ruleName(first), type: ip ? typeOfIp(ip) : 'dns', address: ip ?? host };
}

export const probeDirectives: Directives = {
  ping(line, draft) {
    const values = { pingCtlFrequency: DEFAULT_PING_INTERVAL, pingCtlProbeCount: 1 };
    const { name, type, address } = nameAndHost(
      readArguments(line, {
        '-r': (value) => Object.assign(values, { pingCtlFrequency: seconds(value(), '-r') }),
        '-c': (value) => Object.assign(values, { pingCtlProbeCount: wholeNumber(value(), '-c', 1, 15) }),
        '--type': (value) =>
          Object.assign(values, { pingCtlType: chosen(value(), '--type', ['icmp', 'udp', 'tcp', 'snmp']) }),
        '--port': (value) => Object.assign(values, { dismandPingPort: wholeNumber(value(), '--port', 1, 65_535) }),
      }),
    );
    const request = rowRequest(pingCtlTable, [draft.owner, name], {
      ...values,
      pingCtlTargetAddressType: type,
      pingCtlTargetAddress: address,
      pingCtlTrapGeneration: ['testFailure'],
      pingCtlTrapTestFailureFilter: values.pingCtlProbeCount,
      pingCtlAdminStatus: 'enabled',
    });
    draft.add(line, request, `the ping ${quoted(toText(name))}`);
  },
  lookup(line, draft) {
    const values = { dismandLookupFrequency: 0, dismandLookupStorageType: 'nonVolatile' as const };
    const { name, type, address } = nameAndHost(
      readArguments(line, {
        '-r': (value) => Object.assign(values, { dismandLookupFrequency: seconds(value(), '-r') }),
      }),
    );
    const request = rowRequest(lookupCtlTable, [draft.owner, name], {
      ...values,
      lookupCtlTargetAddressType: type,
      lookupCtlTargetAddress: address,
    });
    draft.add(line, request, `the lookup ${quoted(toText(name))}`);
  },
};
