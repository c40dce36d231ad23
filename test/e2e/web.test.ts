import { get } from 'node:http';
import { chromium } from 'playwright-core';
import { expect, test } from 'vitest';
import { oid } from '../../src/snmp/oid.js';
import { Tag } from '../../src/snmp/value.js';
import { BIN, eventually, freePort, Lab } from '../support/lab.js';

const MARKUP = '<img src=x onerror=alert(1)>';
const MTU = oid('1.3.6.1.2.1.2.2.1.4.1');
const statusOf = (url, headers) =>
  new Promise((resolve) => get(url, { headers }, (response) => resolve(response.resume().statusCode)));

async function served(lines) {
  const lab = new Lab();
  const address = `127.0.0.1:${await freePort()}`;
  const [live, dead] = [await lab.device(), await lab.device()];
  dead.quirk = () => [];
  live.values.set(oid('1.3.6.1.2.1.2.2.1.2.1'), { type: Tag.octetString, value: MARKUP });
  live.values.set(MTU, { type: Tag.integer, value: 9000 });
  live.values.set(oid('1.3.6.1.2.1.2.2.1.2.2'), { type: Tag.octetString, value: 'eth2' });
  live.values.set(oid('1.3.6.1.2.1.2.2.1.4.2'), { type: Tag.integer, value: 1500 });
  const targets = Object.entries({ live, dead }).map(
    ([name, { port }]) => `target ${name} lab -c x -t 0.5 -r 0 127.0.0.1:${port}`,
  );
  await lab.start([
    `httpAddress ${address}`,
    ...targets,
    'monitor -T lab -r 1 -o ifDescr jumbo ifMtu > 1500',
    ...lines(dead),
  ]);
  return { lab, live, url: `http://${address}/` };
}

async function promtool(lab, url) {
  const text = await (await fetch(`${url}metrics`)).text();
  expect(await lab.run('sh', '-c', `promtool check metrics < ${lab.file('metrics', text)}`)).toEqual({
    code: 0,
    out: '',
  });
  return text;
}

test('the page shows what is wrong, keeps markup as text, keeps its state in the URL, and its focus', async () => {
  const { lab, live, url } = await served((dead) => [
    `ping -r 1 --type udp --port ${dead.port} p 127.0.0.1`,
    'cron 0 2 * * * sysServices = 1',
    'expression -T lab -r 1 e ifMtu',
    'lookup l 127.0.0.1',
  ]);
  const executablePath = (await lab.run('sh', '-c', 'command -v chromium')).out.trim();
  const browser = await chromium.launch({
    executablePath,
    args: ['--disable-background-networking', '--disable-component-update', '--disable-quic'],
  });
  lab.defer(() => browser.close());
  const page = await browser.newPage();
  const surprises = [];
  page
    .on('dialog', (dialog) => surprises.push(dialog.message()))
    .on('pageerror', (error) => surprises.push(error.message));
  page.on('request', (request) => request.url().startsWith(url) || surprises.push(request.url()));
  page.on('console', (message) => /Content Security/.test(message.text()) && surprises.push(message.text()));
  await page.goto(url);
  const text = (selector) => page.locator(selector).innerText({ timeout: 500 }).catch(String);
  const fitsPhone = async () => {
    await page.setViewportSize({ width: 390, height: 800 });
    await eventually(() => page.evaluate('document.documentElement.scrollWidth')).toBe(390);
  };
  await eventually(() => text('#alarms')).toMatch(/dead\s+critical\s+unreachable.*live\s+major\s+jumbo · <img.*9000/s);
  await fitsPhone();

  await page.locator('.what', { hasText: 'jumbo' }).focus();
  live.values.set(MTU, { type: Tag.integer, value: 9100 });
  await eventually(() => text('#alarms')).toContain('9100');
  await page.keyboard.press('Enter');
  await eventually(() => text('#alarm')).toMatch(/jumbo on live <img.*standing for.*9100/s);
  await eventually(() => page.locator('#charts canvas').count()).toBe(1);
  const link = page.url();
  await page.click('#alarm .device');
  await eventually(() => text('#values')).toMatch(/jumbo.*<img.*major\s+9100.*eth2\s+1500/s);
  await fitsPhone();

  await page.goto(url);
  await page.click('#counts .critical');
  await page.selectOption('[name=group]', 'rule');
  await page.reload();
  await eventually(() => page.locator('#alarms h3').allInnerTexts()).toEqual(['unreachable 1']);
  await page.goBack();
  await page.goBack();
  await eventually(() => text('#alarms')).toContain('jumbo');

  await page.click('nav >> text=Rules');
  await eventually(() => text('#down')).toMatch(/dead\snoResponse/);
  await eventually(() => text('#notifications')).toContain(MARKUP);
  await eventually(() => page.locator('#charts canvas').count()).toBe(2);
  expect(await text('#rules')).toMatch(/schedule.*0 runs\sin \d/);
  await page.keyboard.press('/');
  await page.keyboard.type('LOOKUP');
  await eventually(() => page.locator('#rules tbody tr').count()).toBe(1);

  live.values.set(MTU, { type: Tag.integer, value: 1 });
  await page.goto(link);
  await eventually(() => text('#alarm')).toMatch(/recovered at/);
  await page.click('nav >> text=History');
  await eventually(() => text('#history')).toMatch(/1 alarm ended.*jumbo/s);
  expect([surprises, await page.locator('img').count()]).toEqual([[], 0]);
  await lab.daemon.stop();
  await eventually(() => text('#trouble')).toMatch(/out of date/);
}, 90_000);

test('httpUrl lets a proxy’s Host header and path through', async () => {
  const { url } = await served(() => ['httpUrl https://NOC.example.net/dismand']);
  const asked = [
    ['', 'noc.example.net'],
    ['dismand/api/alarms', 'noc.example.net:443'],
    ['dismand/app.js', 'localhost'],
    ['', 'example.net'],
  ];
  expect(await Promise.all(asked.map(([path, host]) => statusOf(url + path, { host })))).toEqual([200, 200, 200, 403]);
});

test('metrics satisfy promtool, and the Host header and the token are checked', async () => {
  const { lab, url } = await served(() => []);
  await eventually(() => promtool(lab, url)).toMatch(
    /failures_total\{reason="noResponse"\} [1-9].*standing_alarms 2.*targets\{status="down"\} 1/s,
  );
  expect(await Promise.all([statusOf(url), statusOf(url, { host: 'evil.example' }), statusOf(`${url}readyz`)])).toEqual(
    [200, 403, 200],
  );
  await lab.daemon.stop();
  await lab.start([...lab.lines, 'httpToken hush']);
  const as = (authorization) => statusOf(`${url}api/status`, { authorization });
  expect(
    await Promise.all([
      as(''),
      as('Bearer guess'),
      as('Bearer hush'),
      as(`Basic ${btoa('me:hush')}`),
      statusOf(`${url}healthz`),
    ]),
  ).toEqual([401, 401, 200, 200, 200]);
  expect(await lab.dismand('check', lab.file('open', 'httpAddress 0.0.0.0:8161'))).toEqual({
    code: 1,
    out: expect.stringMatching(/needs httpToken/),
  });
});

test('a worker is ready only while it has Redis', async () => {
  const lab = new Lab();
  const [server, address] = [await lab.redis(), `127.0.0.1:${await freePort()}`];
  await lab
    .spawn(process.execPath, [BIN, 'worker', '--redis', lab.redisUrl, '--http-address', address])
    .prints(/is running/);
  expect([await promtool(lab, `http://${address}/`), await statusOf(`http://${address}/readyz`)]).toEqual([
    expect.stringMatching(/dismand_worker_jobs_total 0/),
    200,
  ]);
  await server.stop();
  await eventually(() => statusOf(`http://${address}/readyz`)).toBe(503);
});
