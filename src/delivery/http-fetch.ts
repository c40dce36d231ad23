import { Agent, type Dispatcher, Pool, ProxyAgent } from 'undici';
import { lookupKnown } from '../base/known-hosts.js';
import { messageOf } from '../snmp/errors.js';
import { hasProxy, proxyFor } from './proxy.js';

const TUNNEL_TIMEOUT_MS = 10_000;
/** A firewall may drop what goes past the proxy, and the request must have time left for that. */
const PAST_PROXY_TIMEOUT_MS = 3000;

const direct = new Agent({ connect: { lookup: lookupKnown } });
const pastProxy = new Agent({ connect: { lookup: lookupKnown, timeout: PAST_PROXY_TIMEOUT_MS } });
/** The origins that have a proxy, and are tried without it first. */
const directFirst = new Set<string>();
/** By the proxy's URL. */
const proxied = new Map<string, Dispatcher>();

/** Its errors name the proxy. They also lack undici's code for a closed socket, on which that reconnects without end. */
function tunnels(proxy: URL, options: object): Dispatcher {
  const pool = new Pool(proxy.origin, { ...options, headersTimeout: TUNNEL_TIMEOUT_MS });
  const open = pool.connect.bind(pool);
  const connect = async (request: Dispatcher.ConnectOptions): Promise<Dispatcher.ConnectData> => {
    const tunnel = await open(request).catch((error: unknown) => {
      const why = messageOf(error instanceof AggregateError ? error.errors[0] : error);
      throw new Error(`the proxy ${proxy.host} failed: ${why}`);
    });
    if (tunnel.statusCode === 200) return tunnel;
    tunnel.socket.on('error', () => undefined).destroy();
    throw new Error(`the proxy ${proxy.host} answered HTTP ${tunnel.statusCode}`);
  };
  return Object.assign(pool, { connect });
}

function through(proxy: URL): Dispatcher {
  const login = Buffer.from(decodeURIComponent(`${proxy.username}:${proxy.password}`)).toString('base64');
  const agent =
    proxied.get(proxy.href) ??
    new ProxyAgent({
      uri: proxy.origin,
      ...(proxy.username && { token: `Basic ${login}` }),
      // Most proxies open tunnels to port 443 alone, so plain HTTP asks for none.
      proxyTunnel: false,
      proxyTls: { lookup: lookupKnown },
      clientFactory: tunnels,
    });
  proxied.set(proxy.href, agent);
  return agent;
}

/** Node.js loads its fetch when that or one of its classes is first used, which would hold up the first alarm's turn. */
export const loadFetch = (): void => void Response;

// Node's typings describe the same class, in a copy of their own.
const fetchBy = (dispatcher: Dispatcher, url: URL, init: RequestInit): Promise<Response> =>
  fetch(url, { ...init, dispatcher: dispatcher as unknown as NonNullable<RequestInit['dispatcher']> });

const discard = (response: Response | undefined): void => void response?.body?.cancel().catch(() => undefined);

async function fetchByProxy(url: URL, init: RequestInit): Promise<Response> {
  const proxy = proxyFor(url, process.env);
  const response = await fetchBy(through(proxy), url, init);
  if (response.ok || !proxy.username || url.protocol === 'https:') return response;
  // It may be the proxy's own error page, which can quote the login.
  discard(response);
  return new Response(null, response);
}

/** Without TLS, an error may be that of a proxy or firewall on the way. */
const isFinal = (url: URL, response: Response | undefined): response is Response =>
  response !== undefined && (response.ok || response.status === 429 || url.protocol === 'https:');

/**
 * A fetch that takes the environment's proxy, and outlasts a failure of DNS. A proxy is often set for a whole machine,
 * and cannot reach the site's own receivers. So where one way fails the other is tried, and the one that works is kept.
 */
export async function httpFetch(address: string | URL, init: RequestInit): Promise<Response> {
  const url = new URL(address);
  if (!hasProxy(url, process.env)) return fetchBy(direct, url, init);
  const isDirect = directFirst.has(url.origin);
  const attempt = (directly: boolean): Promise<Response> =>
    directly ? fetchBy(pastProxy, url, init) : fetchByProxy(url, init);
  const swap = (): void => void directFirst[isDirect ? 'delete' : 'add'](url.origin);
  const usual = attempt(isDirect);
  const first = await usual.catch(() => undefined);
  if (isFinal(url, first)) return first;
  if (init.signal?.aborted) {
    swap();
    return usual;
  }
  const second = await attempt(!isDirect).catch(() => undefined);
  if (isFinal(url, second)) swap();
  // Where neither works, the direct way's answer is the likelier to be the receiver's own.
  else if (!second || (first && isDirect)) {
    discard(second);
    return usual;
  }
  discard(first);
  return second;
}
