import { once } from 'node:events';
import { createServer } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';

/** A real HTTP server on loopback that keeps each request. `sink.answer` may be replaced. */
export async function httpSink(answer = (response) => response.end('ok'), tls = undefined) {
  const sink = { requests: [], answer };
  const serve = async (request, response) => {
    const body = await text(request);
    sink.requests.push({
      url: request.url,
      headers: request.headers,
      size: Buffer.byteLength(body),
      json: body ? JSON.parse(body) : undefined,
    });
    sink.answer(response, request);
  };
  const server = (tls ? createTlsServer(tls, serve) : createServer(serve)).listen(0, '127.0.0.1');
  await once(server, 'listening');
  sink.close = () => server.close().closeAllConnections();
  onTestFinished(sink.close);
  sink.host = `127.0.0.1:${server.address().port}`;
  sink.url = `http${tls ? 's' : ''}://${sink.host}/hooks/hush-hush?key=open%20sesame`;
  return sink;
}
