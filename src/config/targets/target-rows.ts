// The rows of the Target and Community MIBs that a device or a receiver comes to.
import { toTransportAddress } from '../../fleet/targets/address.js';
import { rowNameOf } from '../../fleet/targets/row-name.js';
import { snmpCommunityTable, snmpTargetAddrTable, snmpTargetParamsTable } from '../../fleet/targets/tables.js';
import { quoted } from '../../smi/spelling.js';
import type { Credentials } from '../../snmp/peer.js';
import { type Octets, toText } from '../../snmp/value.js';
import { type RowRequest, rowRequest } from '../../tables/row-request.js';
import type { Draft, TargetLine } from '../draft.js';
import type { Line } from '../text/line.js';
import { type Access, credentialsOf, type SessionOptions } from './snmpcmd.js';

export type Target = Pick<TargetLine, 'name' | 'tags' | 'endpoint'>;

const MODELS = { '1': [0, 1], '2c': [1, 2], '3': [3, 3] } as const;

function securityRows(name: Octets, credentials: Credentials): RowRequest[] {
  const isV3 = credentials.version === '3';
  const params = rowRequest(snmpTargetParamsTable, [name], {
    snmpTargetParamsMPModel: MODELS[credentials.version][0],
    snmpTargetParamsSecurityModel: MODELS[credentials.version][1],
    snmpTargetParamsSecurityName: isV3 ? credentials.user.name : name,
    snmpTargetParamsSecurityLevel: (['noAuthNoPriv', 'authNoPriv', 'authPriv'] as const)[
      isV3 ? credentials.level - 1 : 0
    ],
  });
  if (isV3) return [params];
  return [
    params,
    rowRequest(snmpCommunityTable, [name], {
      snmpCommunityName: credentials.community,
      snmpCommunitySecurityName: name,
    }),
  ];
}

export function addAccess(line: Line, draft: Draft, params: Octets, session: SessionOptions): Access {
  const { timeoutMs, retries, contextName = '' } = session;
  const credentials = credentialsOf(session, draft.config.policy.users);
  draft.config.sessions.set(params, { credentials, contextName });
  for (const row of securityRows(params, credentials)) draft.replace(line, row);
  return { params, timeoutMs, retries };
}

export function addAddress(line: Line, draft: Draft, { name, tags, endpoint }: Target, access: Access): void {
  const rowName = rowNameOf(name);
  const tagList = [...new Set(tags.map((tag) => (tag === name ? rowName : tag)))].join(' ');
  if (tagList.length > 255) throw new Error('the name and the tags are longer than 255 bytes together');
  const { domain, address } = toTransportAddress(endpoint);
  const row = rowRequest(snmpTargetAddrTable, [rowName], {
    snmpTargetAddrTDomain: domain,
    snmpTargetAddrTAddress: address,
    snmpTargetAddrTimeout: Math.round(access.timeoutMs / 10),
    snmpTargetAddrRetryCount: access.retries,
    snmpTargetAddrTagList: tagList,
    snmpTargetAddrParams: access.params,
  });
  draft.add(line, row, `the target ${quoted(toText(name))}`);
}
