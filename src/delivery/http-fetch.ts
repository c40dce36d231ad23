import { Agent, type Dispatcher, Pool, ProxyAgent } from 'undici';
import { lookupKnown } from '../base/known-hosts.js';
import { messageOf } from '../snmp/errors.js';
import { proxyFor } from './proxy.js';

const TUNNEL_TIMEOUT_MS = 10_000;

const direct = new Agent({ connect: { lookup: lookupKnown } });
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

/** A fetch that takes the environment's proxy, and outlasts a failure of DNS. */
export async function httpFetch(address: string | URL, init: RequestInit): Promise<Response> {
  const url = new URL(address);
  const proxy = proxyFor(url, process.env);
  // Node's typings describe the same class, in a copy of their own.
  const dispatcher = (proxy ? through(proxy) : direct) as unknown as NonNullable<RequestInit['dispatcher']>;
  const response = await fetch(address, { ...init, dispatcher });
  if (response.ok || !proxy?.username || url.protocol === 'https:') return response;
  // It may be the proxy's own error page, which can quote the login.
  await response.body?.cancel().catch(() => undefined);
  return new Response(null, response);
}
