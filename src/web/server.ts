import type { AddressInfo } from 'node:net';
import { type FastifyError, type FastifyInstance, fastify } from 'fastify';
import type { Registry } from 'prom-client';
import { bindError } from '../agent/listeners/udp.js';
import { isLoopback } from '../snmp/address.js';
import type { Endpoint } from '../snmp/peer.js';
import { mayRead, Refusal, WriteGuard } from './tokens.js';

export const MAX_CONNECTIONS = 256;
const MAX_BODY_BYTES = 4096;
const TIMEOUT_MS = 30_000;

const BAD_BODIES: Record<number, string> = {
  400: 'The body must be a JSON object.',
  413: `The body may have ${MAX_BODY_BYTES} bytes at most.`,
  415: 'The body must be application/json.',
};

const HEADERS = {
  'content-security-policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; frame-ancestors 'none'; base-uri 'none'; form-action 'none'",
  'x-frame-options': 'DENY',
  'x-content-type-options': 'nosniff',
  'referrer-policy': 'no-referrer',
  'cache-control': 'no-store',
};

interface WebParts {
  readonly endpoint: Endpoint;
  token(): string | undefined;
  writeToken?(): string | undefined;
  /** Where people reach it, perhaps through a proxy. */
  publicUrl?(): string | undefined;
  readonly metrics: Registry;
  /** Why the process cannot do its work now, if it cannot. */
  whyNotReady(): string | undefined;
  addRoutes?(app: FastifyInstance): void;
}

export interface WebServer {
  readonly url: string;
  close(): Promise<void>;
}

export async function startWeb(parts: WebParts): Promise<WebServer> {
  const { endpoint, token, metrics, whyNotReady, addRoutes } = parts;
  const publicUrl = (): URL | undefined => {
    const url = parts.publicUrl?.();
    return url ? new URL(url) : undefined;
  };
  const app = fastify({
    // A proxy may take its prefix off, or leave it on.
    rewriteUrl({ url = '/' }) {
      const prefix = publicUrl()?.pathname ?? '/';
      return url.startsWith(prefix) ? url.slice(prefix.length - 1) : url;
    },
    bodyLimit: MAX_BODY_BYTES,
    requestTimeout: TIMEOUT_MS,
    connectionTimeout: TIMEOUT_MS,
    forceCloseConnections: true,
  });
  const isLocal = isLoopback(endpoint.host);
  app.server.maxConnections = MAX_CONNECTIONS;
  const writers = new WriteGuard(() => parts.writeToken?.());
  app.removeContentTypeParser('text/plain');
  app.setErrorHandler<FastifyError>((error, _request, reply) => {
    const { statusCode = 500, message } = error;
    if (error instanceof Refusal) return reply.code(statusCode).headers(error.headers).send(`${message}\n`);
    return reply.code(statusCode).send(`${BAD_BODIES[statusCode] ?? message}\n`);
  });
  app.addHook('onRequest', async (request, reply) => {
    reply.headers(HEADERS);
    // A web page elsewhere can have its own name resolve to loopback, but not send our name as the Host.
    const host = (request.headers.host ?? '').replace(/:\d+$/, '').toLowerCase();
    if (isLocal && !isLoopback(host.replace(/^\[(.*)\]$/, '$1')) && host !== publicUrl()?.hostname)
      return reply.code(403).send('The Host header must name this host by loopback, or as httpUrl does.\n');
    if (!request.is404 && request.method !== 'GET' && request.method !== 'HEAD')
      return writers.check(request.headers.authorization, request.ip);
    const secret = token();
    const isOpen = (isLocal && secret === undefined) || /^\/(healthz|readyz)$/.test(request.url);
    if (isOpen || (secret !== undefined && mayRead(request.headers.authorization, secret))) return undefined;
    return reply
      .code(401)
      .header('www-authenticate', 'Basic realm="dismand"')
      .send('Give the token, as a bearer token or as the password.\n');
  });
  app.get('/healthz', async () => 'ok\n');
  app.get('/readyz', async (_request, reply) =>
    reply.code(whyNotReady() ? 503 : 200).send(`${whyNotReady() ?? 'ready'}\n`),
  );
  app.get('/metrics', async (_request, reply) => reply.type(metrics.contentType).send(await metrics.metrics()));
  addRoutes?.(app);
  await app.listen({ host: endpoint.host, port: endpoint.port }).catch((error: unknown) => {
    throw bindError(endpoint, error);
  });
  const { address, port } = app.server.address() as AddressInfo;
  return { url: `http://${address.includes(':') ? `[${address}]` : address}:${port}/`, close: () => app.close() };
}
