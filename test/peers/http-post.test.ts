import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parseConfig } from '../../src/config/load.js';
import { httpAddressOf } from '../../src/config/receiver-urls.js';
import { sendTestAlarm } from '../../src/delivery/batched/channels.js';
import { MAX_RETRY_AFTER_MS, postJson } from '../../src/delivery/http-post.js';
import { httpSink } from '../support/http-sink.js';
import { Lab, until } from '../support/lab.js';

const post = ({ url }, options) => postJson(httpAddressOf(url, 'the-token'), {}, options);
const tried = async (line) => sendTestAlarm((await parseConfig(line, 'test.conf')).receivers[0]);

test('a test alarm goes out as JSON or chat, with a token or Basic authentication', async () => {
  const sink = await httpSink();
  expect(await tried(`webhook --token abc ${sink.url}`)).toEqual({ kind: 'done' });
  await tried(`webhook --format slack http://me:p%40ss@${sink.host}/x`);
  expect(sink.requests).toMatchObject([
    {
      url: '/hooks/hush-hush?key=open%20sesame',
      headers: { authorization: 'Bearer abc', 'content-type': 'application/json' },
      json: { version: 1, alarms: [{ state: 'raised', rule: 'test' }] },
    },
    { headers: { authorization: `Basic ${btoa('me:p@ss')}` }, json: { text: expect.stringMatching(/^WARNING test/) } },
  ]);
});

const NOON = { date: 'Tue, 01 Jan 2030 12:00:00 GMT' };

test.each([
  [204, {}, { kind: 'done' }],
  [302, { location: '/elsewhere' }, { kind: 'dropped', reason: 'HTTP 302: a redirect, which is not followed' }],
  [400, {}, { kind: 'dropped', reason: 'HTTP 400: no' }],
  [401, {}, { kind: 'refused' }],
  [403, {}, { kind: 'refused' }],
  [413, {}, { kind: 'dropped', isTooLarge: true }],
  [429, { 'retry-after': '7' }, { kind: 'retry', afterMs: 7000 }],
  [429, { 'retry-after': '99999999' }, { afterMs: MAX_RETRY_AFTER_MS }],
  [503, { ...NOON, 'retry-after': 'Tue, 01 Jan 2030 12:01:00 GMT' }, { kind: 'retry', afterMs: 60_000 }],
  [500, { 'retry-after': 'soon' }, { kind: 'retry', afterMs: undefined }],
])('status %i with %j', async (status, headers, outcome) => {
  const sink = await httpSink((response) => response.writeHead(status, headers).end('no'));
  expect(await post(sink)).toMatchObject(outcome);
  expect(sink.requests).toHaveLength(1);
});

test('a reason is one printable line, without what the receiver echoed of the request', async () => {
  const sink = await httpSink((response, { url, headers }) =>
    response.writeHead(404).end(`\x1b[2JCannot POST ${url}\r\n${headers.authorization} HUSH-HUSH open sesame`),
  );
  expect((await post(sink)).reason).toBe('HTTP 404: [2JCannot POST [secret] Bearer [secret] [secret] [secret]');
});

test.each([
  [
    '{"ok":false,"error":"channel_not_found"}',
    { kind: 'dropped', reason: expect.stringContaining('channel_not_found') },
  ],
  ['{"ok":true}', { kind: 'done' }],
])('a 200 that says %s', async (body, outcome) => {
  expect(await post(await httpSink((response) => response.end(body)))).toMatchObject(outcome);
});

test('a 200 whose body never ends is taken', async () => {
  expect(await post(await httpSink((response) => response.writeHead(200).write('ok')))).toEqual({ kind: 'done' });
});

test('a reply without end is cut off', async () => {
  const sink = await httpSink((response) => response.writeHead(400).write('word '.repeat(100_000)));
  expect((await post(sink)).reason).toMatch(/^HTTP 400: [word ]{199}…$/);
});

test('silence, a stop and a closed port are tried again', async () => {
  const sink = await httpSink(() => undefined);
  expect(await post(sink, { timeoutMs: 50 })).toMatchObject({
    kind: 'retry',
    reason: 'no answer within 0.05 s',
    isTimeout: true,
  });
  expect(await post(sink, { signal: AbortSignal.abort() })).toEqual({ kind: 'retry', reason: 'dismand is stopping' });
  const closed = await httpSink();
  closed.close();
  expect(await post(closed)).toEqual({ kind: 'retry', reason: `connect ECONNREFUSED ${closed.host}` });
});

test('half a character is sent as a whole one', async () => {
  const sink = await httpSink();
  await postJson(httpAddressOf(sink.url), ['😀\ud83d']);
  expect(sink.requests[0].json).toEqual(['😀\ufffd']);
});

test('a certificate is verified, against the authorities that the daemon is given too', async () => {
  const lab = new Lab();
  const request = 'req -x509 -newkey ed25519 -nodes -keyout key -out cert -subj /CN=test -addext';
  await lab.run('openssl', ...request.split(' '), 'subjectAltName=IP:127.0.0.1');
  const [key, cert] = ['key', 'cert'].map((name) => readFileSync(join(lab.dir, name)));
  const sink = await httpSink(undefined, { key, cert });
  expect([await post(sink), sink.requests]).toEqual([
    { kind: 'retry', reason: expect.stringMatching(/certificate/) },
    [],
  ]);
  lab.env.NODE_EXTRA_CA_CERTS = join(lab.dir, 'cert');
  await lab.start([`webhook ${sink.url}`, 'monitor -r 1 awake sysUpTime.0 >= 0']);
  await until(() => sink.requests.length > 0);
  expect(sink.requests[0].json.alarms).toMatchObject([{ rule: 'awake' }]);
});
