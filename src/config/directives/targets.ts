import { createHash } from 'node:crypto';
import { rowRequest } from '../../agent/row-request.js';
import { snmpNotifyTable } from '../../mibs/notification/tables.js';
import { toTransportAddress } from '../../mibs/target/address.js';
import { snmpCommunityTable, snmpTargetAddrTable, snmpTargetParamsTable } from '../../mibs/target/tables.js';
import { formatEndpoint, parseEndpoint } from '../../snmp/address.js';
import type { Endpoint } from '../../snmp/peer.js';
import { type Octets, toText } from '../../snmp/value.js';
import type { Directive, Directives, Draft } from '../draft.js';
import { type Line, limited, wholeNumber } from '../line.js';
import { quoted } from '../problems.js';
import { defaultSession, readSessionOptions, type SessionOptions } from '../snmpcmd.js';

/** A row name that is the same at every start, and that no manager would pick. */
const derivedName = (kind: string, from: string): Octets =>
  `_${kind}-${createHash('sha256').update(from).digest('hex').slice(0, 16)}`;

interface Target {
  readonly name: Octets;
  readonly tags: readonly Octets[];
  readonly endpoint: Endpoint;
  readonly session: SessionOptions;
}

function addTarget(line: Line, draft: Draft, { name, tags, endpoint, session }: Target): void {
  const { version = '2c', community, timeoutMs, retries } = session;
  if (community === undefined) throw new Error('the community is missing: give it with -c');
  const tagList = [...new Set(tags)].join(' ');
  if (tagList.length > 255) throw new Error('the name and the tags are longer than 255 bytes together');
  const { domain, address } = toTransportAddress(endpoint);
  const params = derivedName('params', name);
  const rows = [
    rowRequest(snmpTargetAddrTable, [name], {
      snmpTargetAddrTDomain: domain,
      snmpTargetAddrTAddress: address,
      snmpTargetAddrTimeout: Math.round(timeoutMs / 10),
      snmpTargetAddrRetryCount: retries,
      snmpTargetAddrTagList: tagList,
      snmpTargetAddrParams: params,
    }),
    rowRequest(snmpTargetParamsTable, [params], {
      snmpTargetParamsMPModel: version === '1' ? 0 : 1,
      snmpTargetParamsSecurityModel: version === '1' ? 1 : 2,
      snmpTargetParamsSecurityName: params,
      snmpTargetParamsSecurityLevel: 'noAuthNoPriv',
    }),
    rowRequest(snmpCommunityTable, [params], { snmpCommunityName: community, snmpCommunitySecurityName: params }),
  ];
  for (const row of rows) draft.add(line, row, `the target ${quoted(toText(name))}`);
}

/** Pending informs are stored under the receiver's name, so it comes from the address and not from the line's place. */
function addReceiver(
  line: Line,
  draft: Draft,
  type: 'trap' | 'inform',
  endpoint: Endpoint,
  session: SessionOptions,
): void {
  for (let twin = 0; ; twin++) {
    const name = derivedName(type, `${formatEndpoint(endpoint)} ${twin}`);
    const notify = rowRequest(snmpNotifyTable, [name], { snmpNotifyTag: name, snmpNotifyType: type });
    if (draft.has(notify)) continue;
    addTarget(line, draft, { name, tags: [name], endpoint, session });
    draft.add(line, notify, 'the receiver');
    return;
  }
}

const sink =
  (version: '1' | '2c', type: 'trap' | 'inform'): Directive =>
  (line, draft) => {
    const session = { ...defaultSession(), version, community: draft.trapCommunity };
    readSessionOptions(line, session);
    const host = line.word('the host');
    if (line.hasMore) session.community = line.octets('the community', 255);
    const defaultPort = wholeNumber(line.optional('the port') ?? '162', 'the port', 1, 65_535);
    addReceiver(line, draft, type, parseEndpoint(host, { defaultPort }), session);
  };

export const targetDirectives: Directives = {
  target(line, draft) {
    const name = line.octets('the name', 32);
    if (name === '' || /[ \t]/.test(name)) throw new Error('the name is a tag too, so it must be one word');
    if (line.atOption) throw new Error('the tags are missing: write target NAME TAG[,TAG…] OPTIONS ADDRESS');
    let tags = line.word('the tag');
    while (tags.endsWith(',') && !line.atOption) tags += line.word('the tag');
    const session = defaultSession();
    readSessionOptions(line, session);
    const endpoint = parseEndpoint(line.word('the address'), { defaultPort: 161 });
    readSessionOptions(line, session);
    const tagList = limited(tags, 'the list of tags', 255)
      .split(/[, \t]/)
      .filter(Boolean);
    addTarget(line, draft, { name, tags: [name, ...tagList], endpoint, session });
  },
  trapcommunity(line, draft) {
    draft.trapCommunity = line.octets('the community', 255);
  },
  trapsink: sink('1', 'trap'),
  trap2sink: sink('2c', 'trap'),
  informsink: sink('2c', 'inform'),
};
