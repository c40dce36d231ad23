import { toTransportAddress } from '../../fleet/targets/address.js';
import {
  snmpCommunityTable,
  snmpNotifyTable,
  snmpTargetAddrTable,
  snmpTargetParamsTable,
} from '../../fleet/targets/tables.js';
import { quoted } from '../../smi/spelling.js';
import { formatEndpoint, parseEndpoint } from '../../snmp/address.js';
import type { Credentials, Endpoint } from '../../snmp/peer.js';
import { type Octets, toOctets, toText } from '../../snmp/value.js';
import { type RowRequest, rowRequest } from '../../tables/row-request.js';
import { type Directive, type Directives, type Draft, derivedName } from '../draft.js';
import { type Line, limited, wholeNumber } from '../line.js';
import { MAX_PARENTS } from '../parents.js';
import { credentialsOf, defaultSession, readSessionOptions, type SessionOptions } from '../snmpcmd.js';
import { addLabel } from '../target-labels.js';

interface Target {
  readonly name: Octets;
  readonly tags: readonly Octets[];
  readonly endpoint: Endpoint;
  readonly session: SessionOptions;
}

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

function addTarget(line: Line, draft: Draft, { name, tags, endpoint, session }: Target): void {
  const { timeoutMs, retries, contextName = '' } = session;
  const credentials = credentialsOf(session, draft.config.policy.users);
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
    ...securityRows(params, credentials),
  ];
  draft.config.sessions.set(params, { credentials, contextName });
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
  if (type === 'inform' && session.version === '1') throw new Error('SNMPv1 has no informs');
  for (let twin = 0; ; twin++) {
    const name = derivedName(type, `${formatEndpoint(endpoint)} ${twin}`);
    const notify = rowRequest(snmpNotifyTable, [name], { snmpNotifyTag: name, snmpNotifyType: type });
    if (draft.has(notify)) continue;
    addTarget(line, draft, { name, tags: [name], endpoint, session });
    draft.add(line, notify, 'the receiver');
    return;
  }
}

const skipping =
  (line: Line, draft: Draft) =>
  (option: string): void =>
    draft.warn(line, `the option ${option} is skipped; the receiver gets every notification all the same`, option);

const sink =
  (version: '1' | '2c', type: 'trap' | 'inform'): Directive =>
  (line, draft) => {
    const session = { ...defaultSession(), version, community: draft.trapCommunity };
    const skip = skipping(line, draft);
    readSessionOptions(line, session, { skip });
    const host = line.word('the host');
    readSessionOptions(line, session, { skip });
    if (line.hasMore) session.community = line.community();
    const defaultPort = wholeNumber(line.optional('the port') ?? '162', 'the port', 1, 65_535);
    const endpoint = parseEndpoint(host, { defaultPort });
    draft.later(line, () => addReceiver(line, draft, type, endpoint, session));
  };

export const targetDirectives: Directives = {
  target(line, draft) {
    const name = line.octets('the name', 32);
    if (name === '' || /[ \t]/.test(name)) throw new Error('the name is a tag too, so it must be one word');
    if (line.atOption) throw new Error('the tags are missing: write target NAME TAG[,TAG…] OPTIONS ADDRESS');
    let tags = line.word('the tag');
    while (tags.endsWith(',') && !line.atOption) tags += line.word('the tag');
    const session = defaultSession();
    const labels = new Map<string, string>();
    const label = (key: string, value: string): void => addLabel(labels, key, value);
    const parents = new Set<Octets>();
    const own = {
      '--parent': (names: string): void => {
        for (const parent of names.split(',').filter(Boolean)) parents.add(toOctets(parent));
        if (parents.size > MAX_PARENTS) throw new Error(`a target has ${MAX_PARENTS} parents at most`);
      },
    };
    readSessionOptions(line, session, { label, own });
    const endpoint = parseEndpoint(line.word('the address'), { defaultPort: 161 });
    readSessionOptions(line, session, { label, own });
    if (labels.size > 0) draft.config.targetLabels.set(name, Object.fromEntries(labels));
    if (parents.size > 0) draft.config.targetParents.set(name, [...parents]);
    const tagList = limited(tags, 'the list of tags', 255)
      .split(/[, \t]/)
      .filter(Boolean);
    for (const tag of [name, ...tagList]) draft.tags.add(tag);
    draft.targets.push({ line, name, endpoint, tags: [name, ...tagList] });
    draft.later(line, () => addTarget(line, draft, { name, tags: [name, ...tagList], endpoint, session }));
  },
  trapcommunity(line, draft) {
    draft.trapCommunity = line.community();
  },
  trapsess(line, draft) {
    const session = defaultSession();
    readSessionOptions(line, session, { takesInform: true, skip: skipping(line, draft) });
    const endpoint = parseEndpoint(line.word('the address'), { defaultPort: 162 });
    draft.later(line, () => addReceiver(line, draft, session.inform ? 'inform' : 'trap', endpoint, session));
  },
  trapsink: sink('1', 'trap'),
  trap2sink: sink('2c', 'trap'),
  informsink: sink('2c', 'inform'),
};
