import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, onTestFinished, test, vi } from 'vitest';
import { postJson } from '../../src/delivery/http-post.js';
import { hasProxy, proxyFor } from '../../src/delivery/proxy.js';
import { Secret } from '../../src/delivery/secret.js';
import { httpSink } from '../support/http-sink.js';

// Only the names below `site.test` resolve.
vi.mock('node:dns/promises', () => ({
  async lookup(host) {
    if (!host.endsWith('.site.test')) throw new Error('ENOTFOUND');
    return [{ address: '127.0.0.1', family: 4 }];
  },
}));

const post = (url, timeoutMs = 3000) => postJson({ url: new Secret(url), secrets: [] }, {}, { timeoutMs });

/** A proxy that answers all by itself. */
async function proxy(status) {
  const asked = [];
  const note = ({ method, url, headers }) =>
    asked.push(`${method} ${url} ${atob(headers['proxy-authorization'].slice(6))}`);
  const server = createServer((request, response) => {
    note(request);
    if (status === 'hangs up') response.destroy();
    else if (status !== 'hangs') response.writeHead(status).end(asked.at(-1));
  }).on('connect', (request, socket) => {
    note(request);
    socket.end(status === 'hangs up' ? '' : `HTTP/1.1 ${status} No\r\n\r\n`);
  });
  onTestFinished(() => server.close().closeAllConnections());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  for (const name of ['http_proxy', 'https_proxy']) vi.stubEnv(name, `me:s3%2Fcret@127.0.0.1:${server.address().port}`);
  vi.stubEnv('no_proxy', 'other.test');
  return asked;
}

test('plain HTTP goes to the proxy with its login, and without a tunnel', async () => {
  const asked = await proxy(200);
  expect(await post('http://chat.test/hook')).toEqual({ kind: 'done' });
  expect(asked).toEqual(['POST http://chat.test/hook me:s3/cret']);
});

test.each([407, 403, 502])("a proxy's %i is told without the login", async (status) => {
  await proxy(status);
  for (const scheme of ['http', 'https']) {
    const { reason } = await post(`${scheme}://chat.test/hook`);
    expect(reason).toContain(String(status));
    expect(reason).not.toContain('cret');
  }
});

test('a proxy that hangs up is asked once', async () => {
  const asked = await proxy('hangs up');
  expect((await post('https://chat.test/')).reason).toMatch(/^the proxy 127.0.0.1:\d+ failed/);
  expect(asked).toEqual(['CONNECT chat.test:443 me:s3/cret']);
});

/** A receiver that can be reached without the proxy. Each has a name of its own, since its way is remembered. */
async function inside(name) {
  const sink = await httpSink();
  return Object.assign(sink, { url: sink.url.replace('127.0.0.1', `${name}.site.test`) });
}

test('a proxy that works is not passed by', async () => {
  const [asked, sink] = [await proxy(200), await inside('reached')];
  await post(sink.url);
  expect([asked.length, sink.requests]).toEqual([1, []]);
});

test.each([403, 407, 503, 'hangs up'])('a receiver is reached past a proxy that fails: %s', async (status) => {
  const [asked, sink] = [await proxy(status), await inside(`past-${Number.parseInt(status, 10)}`)];
  expect([await post(sink.url), await post(sink.url)]).toEqual([{ kind: 'done' }, { kind: 'done' }]);
  expect([asked.length, sink.requests.length]).toEqual([1, 2]);
});

test('a proxy that hangs costs one try, and is asked again when the direct way fails', async () => {
  const [, sink] = [await proxy('hangs'), await inside('slow')];
  expect([await post(sink.url, 200), await post(sink.url)]).toMatchObject([{ isTimeout: true }, { kind: 'done' }]);
  sink.close();
  const asked = await proxy(200);
  expect([await post(sink.url), asked.length]).toEqual([{ kind: 'done' }, 1]);
});

test("where both ways fail, the receiver's answer is told and not the proxy's", async () => {
  const [, sink] = [await proxy(403), await inside('unwell')];
  sink.answer = (response) => response.writeHead(413).end();
  expect(await post(sink.url)).toMatchObject({ reason: 'HTTP 413' });
});

test('a variable that cannot be read stops only what needs a proxy', async () => {
  const sink = await inside('socks');
  vi.stubEnv('http_proxy', 'socks5://127.0.0.1');
  vi.stubEnv('no_proxy', 'other.test');
  expect(await post(sink.url)).toEqual({ kind: 'done' });
  expect((await post('http://chat.test/')).reason).toMatch(/^http_proxy must name/);
});

test('loopback and NO_PROXY go direct', () => {
  const env = {
    HTTP_PROXY: 'p:3128',
    NO_PROXY: 'Corp.test, .lan,*.x.test a.test:81,10.0.0.0/8,fd00::/8,[2001:db8::1]:80,1.2.3.4/99,',
  };
  const isDirect = (host) => !hasProxy(new URL(`http://${host}`), env);
  const direct =
    'localhost 127.0.0.2 [::1] corp.test a.corp.test. b.lan y.x.test a.test:81 10.1.2.3 [fd00::1] [2001:db8::1]';
  expect(direct.split(' ').filter((host) => !isDirect(host))).toEqual([]);
  expect('notcorp.test a.test 11.0.0.1 1.2.3.4 [2001:db8::2]'.split(' ').filter(isDirect)).toEqual([]);
  expect(hasProxy(new URL('http://a.test'), { ...env, no_proxy: '*' })).toBe(false);
});

test.each(['socks5://me:secret@p', 'http://me:secret@', 'http://me:1/secret@p', 'me:secret%@p'])(
  '%s is refused by name',
  (text) => {
    expect(() => proxyFor(new URL('https://a.test'), { HTTPS_PROXY: text })).toThrow(/^HTTPS_PROXY (?!.*secret)/);
  },
);
