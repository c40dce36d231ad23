import { seconds } from '../../base/duration.js';
import { sysContact, sysLocation, sysName } from '../../mibs/system/tables.js';
import { formatEndpoint, parseEndpoint, parseStreamEndpoint } from '../../snmp/address.js';
import type { Endpoint } from '../../snmp/peer.js';
import { rowRequest } from '../../tables/row-request.js';
import type { TableSpec } from '../../tables/table-spec.js';
import type { Directive, Directives, Draft } from '../draft.js';
import { httpEndpoint, pageUrl } from '../http-address.js';
import { httpAddressOf } from '../receiver-urls.js';
import { type Line, limited } from '../text/line.js';
import { readArguments } from '../text/options.js';
import { expandUrl } from '../text/secrets.js';

const MAX_HEARTBEATS = 8;

const systemText =
  (spec: TableSpec): Directive =>
  (line, draft) =>
    draft.replace(line, rowRequest(spec, [0], { [spec.name]: limited(line.rest(), 'the text', 255) }));

/** Adds those that are not in the list yet, and returns them. */
function readAddresses(line: Line, draft: Draft, list: Endpoint[], defaultPort: number): Endpoint[] {
  const known = list.length;
  let given = false;
  do {
    for (const text of line.word('the address').split(',').filter(Boolean)) {
      given = true;
      const [, foreign] = /^(ssh|dtls(?:udp6?)?|tls(?:tcp6?)?|ipx|aal5pvc|pvc):/i.exec(text) ?? [];
      if (foreign) {
        draft.warn(line, `dismand lacks the transport ${foreign}, so that address is skipped`, foreign);
        continue;
      }
      const endpoint = parseEndpoint(text, { defaultPort, listening: true });
      if (!isAmong(list, endpoint)) list.push(endpoint);
    }
  } while (line.hasMore);
  if (!given) throw new Error('the address is missing');
  return list.slice(known);
}

const isAmong = (list: readonly Endpoint[], endpoint: Endpoint): boolean =>
  list.some((other) => formatEndpoint(other) === formatEndpoint(endpoint));

export const agentDirectives: Directives = {
  agentAddress(line, draft) {
    readAddresses(line, draft, draft.config.agentAddresses, 161);
  },
  trapAddress(line, draft) {
    const added = readAddresses(line, draft, draft.config.trapAddresses, 162);
    if (added.some(({ transport }) => transport === 'unix'))
      throw new Error('a device is known by its IP address, so trapAddress takes UDP or TCP');
    draft.later(line, () => {
      const taken = added.find((endpoint) => endpoint.port > 0 && isAmong(draft.config.agentAddresses, endpoint));
      if (taken)
        throw new Error(`${formatEndpoint(taken)} is an agentAddress too; notifications need a port of their own`);
    });
  },
  subagent(line, { config }) {
    config.subagent = line.flag();
  },
  agentXSocket(line, { config }) {
    // A master may list several. Any of them will do.
    config.agentXSocket = parseStreamEndpoint(line.word('the address').split(',')[0] ?? '', 705);
  },
  agentXPingInterval(line, { config }) {
    config.agentXPingInterval = seconds(line.word('the interval'), 'the interval', { max: 86_400 });
  },
  httpAddress(line, draft) {
    const address = line.word('the address');
    draft.later(line, () => {
      draft.config.httpAddress = httpEndpoint(address, draft.config.httpToken, 'httpToken');
    });
  },
  httpToken(line, { config }) {
    config.httpToken = line.secret('the token') || undefined;
  },
  httpWriteToken(line, draft) {
    const { config } = draft;
    const token = line.secret('the token') || undefined;
    if (token && !/^[!-~]+( +[!-~]+)*$/.test(token))
      throw new Error('the token must be printable ASCII with no space at its ends, or a browser cannot send it');
    config.httpWriteToken = token;
    draft.later(line, () => {
      if (token && token === config.httpToken)
        throw new Error('httpWriteToken must differ from httpToken, or whoever reads could write');
    });
  },
  httpUrl(line, draft) {
    draft.config.httpUrl = pageUrl(line.word('the URL'));
  },
  heartbeat(line, { config }) {
    let every = 60;
    const [url, ...more] = readArguments(line, {
      '--every': (value) => {
        every = seconds(value(), 'the interval', { max: 86_400 });
      },
    });
    if (url === undefined) throw new Error('the URL is missing');
    if (more.length > 0) throw new Error('a heartbeat line takes one URL');
    const address = httpAddressOf(expandUrl(url, line.file), undefined);
    if (config.heartbeats.length === MAX_HEARTBEATS) throw new Error(`there are ${MAX_HEARTBEATS} heartbeats at most`);
    config.heartbeats.push({ address, everyMs: every * 1000 });
  },
  sysName: systemText(sysName),
  sysContact: systemText(sysContact),
  sysLocation: systemText(sysLocation),
  strictDisman(line, { config }) {
    config.strictDisman = line.flag();
  },
  failureNotifications(line, { config }) {
    config.failureNotifications = line.flag();
  },
};
