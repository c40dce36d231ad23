import { chromium } from 'playwright-core';
import { expect, test } from 'vitest';
import { oid } from '../../src/snmp/oid.js';
import { Tag } from '../../src/snmp/value.js';
import { WriteGuard } from '../../src/web/tokens.js';
import { eventually, freePort, Lab } from '../support/lab.js';

const MARKUP = '<img src=x onerror=alert(1)>';
const TOKENS = ['httpToken reader', 'httpWriteToken writer'];

async function served() {
  const lab = new Lab();
  const address = `127.0.0.1:${await freePort()}`;
  const device = await lab.device();
  for (const port of [1, 2, 3]) {
    device.values.set(oid(`1.3.6.1.2.1.2.2.1.2.${port}`), { type: Tag.octetString, value: `eth${port}` });
    device.values.set(oid(`1.3.6.1.2.1.2.2.1.4.${port}`), { type: Tag.integer, value: 9000 });
  }
  const lines = [
    `httpAddress ${address}`,
    `target sw1 lab -c x 127.0.0.1:${device.port}`,
    'monitor -T lab -r 1 -o ifDescr jumbo ifMtu > 1500',
  ];
  await lab.start([...lines, ...TOKENS]);
  const url = `http://${address}/`;
  const board = async () => (await fetch(`${url}api/alarms`, { headers: { authorization: 'Bearer reader' } })).json();
  await eventually(async () => (await board()).view.loud.total).toBe(3);
  return { lab, lines, url, board };
}

test('only the token for writing writes, bad requests change nothing, and what is answered is stored', async () => {
  const { lab, lines, url, board } = await served();
  const [{ id }] = (await board()).view.loud.rows;
  const post = async (route, body, headers = {}, method = 'POST') => {
    const all = { authorization: 'Bearer writer', 'content-type': 'application/json', ...headers };
    const response = await fetch(`${url}api/alarms/${route}`, { method, headers: all, body });
    expect(response.headers.get('access-control-allow-origin')).toBeNull();
    return response.status;
  };
  const [ack, silence] = [`${id}/ack`, `${id}/silence`];
  for (const [status, ...request] of [
    [401, ack, '{}', { authorization: 'Bearer reader' }],
    [401, silence, '{"duration":60}', { authorization: 'Bearer reader' }],
    [401, ack, '{}', { authorization: `Basic ${btoa('me:writer')}` }],
    [401, ack, '{}', { authorization: '' }, 'DELETE'],
    [401, ack, undefined, { authorization: '', origin: 'http://other.example' }, 'OPTIONS'],
    [415, ack, '{}', { 'content-type': 'text/plain' }],
    [413, ack, JSON.stringify({ comment: 'x'.repeat(5000) })],
    [400, ack, JSON.stringify({ comment: 'é'.repeat(128) })],
    ...['{', '[]', 'null', '{"comment":1}', '{"coment":""}'].map((body) => [400, ack, body]),
    ...['{}', '{"duration":"soon"}', '{"duration":60,"scope":"all"}'].map((body) => [400, silence, body]),
    [404, 'none/ack', '{}'],
  ])
    expect(await post(...request), JSON.stringify(request).slice(0, 100)).toBe(status);
  expect((await board()).view.loud.total).toBe(3);

  expect(await post(ack, '{"comment":"mine"}')).toBe(200);
  lab.file('dismand.conf', [...lines, 'httpToken reader', 'httpWriteToken next']);
  lab.daemon.kill('SIGHUP');
  await lab.daemon.prints(/is reloaded/);
  expect(await post(ack, '{}')).toBe(401);
  expect(await post(ack, '{"comment":"mine"}', { authorization: 'Bearer next' })).toBe(200);
  await lab.daemon.stop();
  await lab.start(lines);
  expect(await post(ack, '{}', {}, 'DELETE')).toBe(403);
  expect(await board()).toMatchObject({
    canWrite: false,
    view: { acknowledged: { rows: [{ id, acknowledged: { who: 'the status page', comment: 'mine' } }] } },
  });
  expect(await lab.dismand('check', lab.file('same', 'httpWriteToken hush\nhttpToken hush'))).toEqual({
    code: 1,
    out: expect.stringMatching(/must differ from httpToken/),
  });
});

test('after ten wrong tokens an address waits out the minute, and others do not', () => {
  let now = 0;
  const guard = new WriteGuard(
    () => 'writer',
    () => now,
  );
  for (let tries = 0; tries < 10; tries++) expect(() => guard.check('Bearer guess', 'a')).toThrow(/not the token/);
  now = 59_000;
  expect(() => guard.check('Bearer writer', 'a')).toThrow(/again in 1 s/);
  expect(() => guard.check('Bearer writer', 'b')).not.toThrow();
  now = 60_000;
  expect(() => guard.check('Bearer writer', 'a')).not.toThrow();
});

test('on a phone, the buttons acknowledge, take back and silence a port, with the token given once', async () => {
  const { lab, lines, url } = await served();
  const browser = await chromium.launch({
    executablePath: (await lab.run('sh', '-c', 'command -v chromium')).out.trim(),
    args: ['--disable-background-networking', '--disable-component-update', '--disable-quic'],
  });
  lab.defer(() => browser.close());
  const page = await browser.newPage({
    viewport: { width: 375, height: 700 },
    hasTouch: true,
    httpCredentials: { username: 'me', password: 'reader' },
  });
  const tap = (port, name) => page.locator('li.alarm', { hasText: port }).getByRole('button', { name }).tap();
  const submit = () => page.tap('#action [type=submit]');
  const texts = (selector) => page.locator(selector).allTextContents();
  await page.goto(url);

  await tap('eth1', 'Acknowledge');
  await page.fill('[name=comment]', `a/b ${MARKUP}`);
  await page.fill('[name=by]', 'Kari');
  await page.fill('[name=token]', 'reader');
  await submit();
  await eventually(() => texts('#action [role=alert]')).toEqual(['That is not the token for writing.']);
  await page.fill('[name=token]', 'writer');
  await submit();
  await eventually(() => texts('#acknowledged em')).toEqual([expect.stringMatching(/by Kari at .*: a\/b <img src=x/)]);
  expect(await page.locator('img').count()).toBe(0);

  await tap('eth2', 'Silence');
  expect(await page.isVisible('[name=token]')).toBe(false);
  await page.fill('[name=comment]', 'recabling');
  await submit();
  await eventually(() => texts('#silenced .what')).toEqual([expect.stringMatching(/eth2.*silenced until .*recabling/)]);
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(375);

  await tap('eth1', 'Take back');
  await submit();
  await eventually(() => page.locator('#alarms li').count()).toBe(2);
  expect([page.url(), await page.context().cookies()]).toEqual([url, []]);

  await page.goto(`${url}?device=sw1`);
  await tap('eth3', 'Acknowledge');
  await submit();
  await eventually(() => texts('#standing em')).toContainEqual(expect.stringMatching(/^acknowledged by Kari/));
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(375);

  await lab.daemon.stop();
  await lab.start(lines);
  await eventually(() => page.locator('#view button').count()).toBe(0);
  expect(await page.locator('li.alarm').count()).toBe(3);
});
