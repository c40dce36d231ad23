import { wholeNumber } from '../../base/whole-number.js';
import { snmpNotifyTable } from '../../fleet/targets/tables.js';
import { quoted } from '../../smi/spelling.js';
import { formatEndpoint, parseEndpoint } from '../../snmp/address.js';
import type { Endpoint } from '../../snmp/peer.js';
import { isCharset } from '../../snmp/text.js';
import { type Octets, toOctets } from '../../snmp/value.js';
import { rowRequest } from '../../tables/row-request.js';
import { type Directive, type Directives, type Draft, derivedName } from '../draft.js';
import { credentials, overridden, sessionNamed } from '../targets/credentials.js';
import { declareDevice, deviceName, senderHosts } from '../targets/devices.js';
import { defaultSession, readSessionOptions, type SessionOptions } from '../targets/snmpcmd.js';
import { addLabel, CHARSETS } from '../targets/target-labels.js';
import { addAccess, addAddress, type Target } from '../targets/target-rows.js';
import { type Line, limited } from '../text/line.js';

function addTarget(line: Line, draft: Draft, target: Target, session: SessionOptions): void {
  addAddress(line, draft, target, addAccess(line, draft, derivedName('params', target.name), session));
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
    addTarget(line, draft, { name, tags: [name], endpoint }, session);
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

const target: Directive = (line, draft) => {
  const name = deviceName(line.word('the name'));
  if (line.atOption) throw new Error('the tags are missing: write target NAME TAG[,TAG…] OPTIONS ADDRESS');
  let tags = line.word('the tag');
  while (tags.endsWith(',') && !line.atOption) tags += line.word('the tag');
  const session: Partial<SessionOptions> = {};
  const labels = new Map<string, string>();
  const parents = new Set<Octets>();
  const trapFrom: string[] = [];
  const given: { site?: string; credentials?: string } = {};
  const others = {
    label: (key: string, value: string): void => addLabel(labels, key, value),
    own: {
      '-C': (credentials: string) => Object.assign(given, { credentials }),
      '--site': (site: string) => Object.assign(given, { site }),
      '--charset': (charset: string): void => {
        if (!isCharset(charset)) throw new Error(`unknown charset ${quoted(charset)}; --charset takes ${CHARSETS}`);
        addLabel(labels, 'charset', charset);
      },
      '--trap-from': (hosts: string) => trapFrom.push(...hosts.split(',')),
      '--parent': (names: string): void => {
        for (const parent of names.split(',').filter(Boolean)) parents.add(toOctets(parent));
      },
    },
  };
  readSessionOptions(line, session, others);
  const endpoint = parseEndpoint(line.word('the address'), { defaultPort: 161 });
  readSessionOptions(line, session, others);
  const tagList = limited(tags, 'the list of tags', 255)
    .split(/[, \t]/)
    .filter(Boolean);
  const device = {
    line,
    name,
    endpoint,
    tags: [name, ...tagList],
    parents: [...parents],
    labels,
    site: given.site,
    trapFrom: senderHosts(trapFrom),
  };
  declareDevice(draft, device);
  draft.later(line, () => {
    const named = given.credentials === undefined ? defaultSession() : sessionNamed(given.credentials, draft);
    if (named) addTarget(line, draft, device, overridden(named, session));
  });
};

export const targetDirectives: Directives = {
  credentials,
  target,
  async inventory(line, draft) {
    // Only those who have an inventory pay for loading the CSV parser.
    const { readInventory } = await import('../inventory/inventory.js');
    await readInventory(line, draft);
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
