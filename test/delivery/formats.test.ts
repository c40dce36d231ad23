import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { parseConfig } from '../../src/config/load.js';
import { testAlarm } from '../../src/delivery/batched/channel.js';
import { channelOf } from '../../src/delivery/batched/channels.js';
import { greetingOf } from '../../src/delivery/batched/smtp.js';
import { selects } from '../../src/delivery/selection.js';
import { httpSink } from '../support/http-sink.js';
import { certificate, mailServer, smtpError } from '../support/mail-server.js';
import { Rig } from '../support/rig.js';
import { reload } from '../support/switch.js';

const read = (text) => parseConfig(text, 'test.conf');
const channel = async (text) => channelOf((await read(text)).receivers[0]);
const alarms = (count, more, at = Date.now()) =>
  Array.from({ length: count }, (_, id) => ({ ...testAlarm(at), id: `${id}`, label: `Gi0/${id}`, ...more }));

async function posted(format, batch, path = '/') {
  const { host, requests } = await httpSink();
  await (await channel(`webhook --format ${format} http://${host}${path}`)).send(batch);
  return JSON.stringify(requests[0].json);
}

test.each(['"port down",refused', 'refused,"port down"', '"port down, refused"', "'port down', refused"])(
  '--rule %s selects those rules',
  async (list) => {
    const [receiver] = (await read(`webhook --rule ${list} https://example.com/`)).receivers;
    const wants = (rule) => selects(receiver, { severity: 'major', rule });
    expect(['port down', 'refused', 'port', 'cpu'].filter(wants)).toEqual(['port down', 'refused']);
  },
);

test('only a rule that no line gives is warned of, wherever the lines stand', async () => {
  const { warnings } = await read(
    [
      'alertmanager --rule "port down,port dwon,gw,alive,unreachable" https://example.com/',
      'target sw1 core -v2c -c public 127.0.0.1',
      'use -T sw1 interfaces',
      'ping gw 127.0.0.1',
      'ping -T sw1 alive',
    ].join('\n'),
  );
  expect(warnings.filter((one) => one.includes('no rule'))).toEqual([expect.stringMatching(/dwon.*mean.*port down/)]);
});

test.each([1, 18, 5000])('%i long alarms fit Discord and Teams', async (count) => {
  const batch = alarms(count, { text: '漢'.repeat(500) });
  const discord = JSON.parse(await posted('discord', batch));
  expect(discord.allowed_mentions).toEqual({ parse: [] });
  for (const text of [discord.content, JSON.parse(await posted('slack', batch, '/api/webhooks/1/x/slack')).text]) {
    expect(text).toContain('Gi0/0');
    expect(text.length).toBeLessThanOrEqual(2000);
  }
  const card = await posted('teams', batch);
  expect(JSON.parse(card).attachments[0].content.body.some(({ text }) => text.includes('Gi0/0'))).toBe(true);
  expect(Buffer.byteLength(card)).toBeLessThan(28_000);
});

test.each(['teams', 'discord'])("a device's text is inert in %s", async (format) => {
  const bait = ['@everyone', '<@1>', '<at>', '[a](b)', '**b**', '{{DATE(x)}}', 'https://a.example'];
  const body = await posted(format, alarms(1, { text: `start ${bait.join(' ')}` }));
  expect(['start', ...bait].filter((one) => body.includes(one))).toEqual(['start']);
});

test.each([
  ['https://discord.com/api/webhooks/1/x', 'discord'],
  ['https://discord.com/api/webhooks/1/x/slack', 'slack'],
  ['https://a.logic.azure.com:443/workflows/1/triggers/manual/paths/invoke?sig=x', 'teams'],
])('%s warns of any format but %s', async (url, format) => {
  expect((await read(`webhook ${url}`)).warnings).toEqual([expect.stringContaining(`--format ${format}`)]);
  expect((await read(`webhook --format ${format} ${url}`)).warnings).toEqual([]);
});

test.each(['slack', 'teams', 'discord'])('only a late message to %s says when it happened', async (format) => {
  expect(await posted(format, alarms(1))).not.toContain('ago');
  for (const count of [1, 100])
    expect(await posted(format, alarms(count, {}, Date.now() - 36e6))).toMatch(/\d\d:\d\d UTC, 10 h ago/);
});

test.each([
  ['noc1', 'noc1.example.com'],
  ['noc1.example.net', 'noc1.example.net'],
  ['localhost.localdomain', 'dismand.example.com'],
])('the machine %s greets as %s', (host, name) => expect(greetingOf('a@example.com', host)).toBe(name));

test('each refused password brings a longer pause', async () => {
  const box = await mailServer({ onAuth: (_auth, _session, done) => done(smtpError(535, 'no')) });
  const mail = await channel(`mail --server smtp://noc:wrong@127.0.0.1:${box.port} --from a@example.com b@example.com`);
  expect(await mail.send(alarms(1))).toMatchObject({ kind: 'refused', afterMs: 300_000 });
  expect(await mail.send(alarms(1))).toMatchObject({ kind: 'refused', afterMs: 2_100_000 });
});

test('reloads do not try a wrong password until the account is locked, and a new one is tried at once', async () => {
  const tried = [];
  const box = await mailServer({
    onAuth: ({ password }, _session, done) => done(tried.push(password) && smtpError(535, 'no')),
  });
  const line = (password) =>
    `mail --wait 0 --server smtp://noc:${password}@127.0.0.1:${box.port} --from a@example.com b@example.com`;
  const rule = ['alarm big', 'on lab', 'every 1', 'when ifMtu > 5'];
  const rig = await Rig.with([{ 'ifMtu.1': 9 }], [line('wrong'), ...rule]);
  let sending = Promise.resolve();
  rig.tell = (mail, ...args) => (sending = mail.send(...args));
  for (const password of [...Array(6).fill('wrong'), 'other']) {
    await reload(rig, [line(password), ...rule]);
    await rig.seconds(2);
    await sending;
    await rig.seconds(2);
  }
  expect(tried).toEqual(['wrong', 'wrong', 'wrong', 'other']);
});

test('a self-signed relay needs --ca or --insecure, and that sends no password', async () => {
  const dir = mkdtempSync(join(tmpdir(), 'dismand-'));
  onTestFinished(() => rmSync(dir, { recursive: true }));
  const { path, tls } = await certificate({
    dir,
    run: (file, ...words) => execFileSync(file, words, { stdio: 'pipe' }),
  });
  const greetings = [];
  const onMailFrom = (_from, session, done) => done(void greetings.push(session.hostNameAppearsAs));
  const box = await mailServer({ ...tls, secure: true, onMailFrom });
  const line = (options, login = '') =>
    `mail ${options} --helo noc.example --server smtps://${login}127.0.0.1:${box.port} --from a@example.com b@example.com`;
  const send = async (options) => (await channel(line(options))).send(alarms(1, {}, Date.now() - 36e6));
  expect(await send('')).toMatchObject({ kind: 'retry', reason: expect.stringContaining('--ca') });
  for (const options of [`--ca ${path}`, '--insecure']) expect(await send(options)).toEqual({ kind: 'done' });
  expect(greetings).toEqual(['noc.example', 'noc.example']);
  expect(box.mails[0].headers.subject).toContain('10 h ago');
  await expect(read(line('--insecure', 'a:b@'))).rejects.toThrow(/a password goes only/);
});
