import { once } from 'node:events';
import { createServer } from 'node:http';
import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { postJson } from '../../src/delivery/http-post.js';
import { proxyFor } from '../../src/delivery/proxy.js';
import { Secret } from '../../src/delivery/secret.js';

afterEach(() => vi.unstubAllEnvs());

const post = (url) => postJson({ url: new Secret(url), secrets: [] }, {}, { timeoutMs: 3000 });

/** A proxy that answers all by itself. */
async function proxy(status) {
  const asked = [];
  const note = ({ method, url, headers }) =>
    asked.push(`${method} ${url} ${atob(headers['proxy-authorization'].slice(6))}`);
  const server = createServer((request, response) => {
    note(request);
    response.writeHead(status).end(asked.at(-1));
  }).on('connect', (request, socket) => {
    note(request);
    socket.end(status ? `HTTP/1.1 ${status} No\r\n\r\n` : '');
  });
  onTestFinished(() => void server.close());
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
  const asked = await proxy(0);
  expect((await post('https://chat.test/')).reason).toMatch(/^the proxy 127.0.0.1:\d+ failed/);
  expect(asked).toEqual(['CONNECT chat.test:443 me:s3/cret']);
});

test('loopback and NO_PROXY go direct', () => {
  const env = {
    HTTP_PROXY: 'p:3128',
    NO_PROXY: 'Corp.test, .lan,*.x.test a.test:81,10.0.0.0/8,fd00::/8,[2001:db8::1]:80,1.2.3.4/99,',
  };
  const isDirect = (host) => !proxyFor(new URL(`http://${host}`), env);
  const direct =
    'localhost 127.0.0.2 [::1] corp.test a.corp.test. b.lan y.x.test a.test:81 10.1.2.3 [fd00::1] [2001:db8::1]';
  expect(direct.split(' ').filter((host) => !isDirect(host))).toEqual([]);
  expect('notcorp.test a.test 11.0.0.1 1.2.3.4 [2001:db8::2]'.split(' ').filter(isDirect)).toEqual([]);
  expect(proxyFor(new URL('http://a.test'), { ...env, no_proxy: '*' })).toBeUndefined();
});

test.each(['socks5://me:secret@p', 'http://me:secret@', 'http://me:1/secret@p', 'me:secret%@p'])(
  '%s is refused by name',
  (text) => {
    const choose = (url) => () => proxyFor(new URL(url), { HTTPS_PROXY: text });
    expect(choose('https://a.test')).toThrow(/^HTTPS_PROXY (?!.*secret)/);
    expect(choose('https://localhost')()).toBeUndefined();
  },
);
