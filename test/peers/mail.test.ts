import { expect, test } from 'vitest';
import { parseConfig } from '../../src/config/load.js';
import { testAlarm } from '../../src/delivery/batched/channel.js';
import { MAX_DEFERRAL_MS, mailChannel } from '../../src/delivery/batched/mail.js';
import { mailServer, smtpError } from '../support/mail-server.js';

const START = Date.now();
const alarm = (id, more = {}) => ({
  ...testAlarm(START),
  id,
  rule: 'port down',
  target: 'sw5',
  label: `Gi0/${id}`,
  ...more,
});

async function setUp(options, to = 'noc@example.com', login = '') {
  const box = await mailServer(options);
  const line = `mail --server smtp://${login}127.0.0.1:${box.port} --from dismand@example.com ${to}`;
  const [settings] = (await parseConfig(line, 'test.conf')).receivers;
  const clock = { time: 0 };
  const open = () => mailChannel(settings, () => clock.time);
  return { box, clock, open, channel: open() };
}

test('alarms that come together are one mail, and a storm is a summary', async () => {
  const { box, channel } = await setUp();
  expect(await channel.send([alarm('1'), alarm('2')])).toEqual({ kind: 'done' });
  await channel.send(Array.from({ length: 10_000 }, (_, at) => alarm(`${at}`)));
  const [{ headers, text }, storm] = box.mails;
  expect(headers).toMatchObject({
    subject: expect.stringMatching(/port down on sw5/),
    'auto-submitted': 'auto-generated',
  });
  expect(text).toMatch(/Gi0\/1.*Gi0\/2/s);
  expect(storm.headers.subject).toContain('10,000');
  expect(storm.raw.length).toBeLessThan(50_000);
});

test.each([
  ['a\r\nBcc: x@example.com\r\n.\r\nQUIT', 'a Bcc: x@example.com . QUIT'],
  ['=?UTF-8?B?aGk=?=', '=?UTF-8?B?aGk=?='],
  ['港 Zürich 🔥\0\x1b\u202e\ud800', '港 Zürich 🔥'],
])('the label %j stays text', async (label, shown) => {
  const { box, channel } = await setUp();
  await channel.send([alarm('1', { label, text: label })]);
  expect(box.mails).toMatchObject([{ to: ['noc@example.com'], text: expect.stringContaining(shown) }]);
  const [{ headers, raw }] = box.mails;
  expect([headers.subject, headers.bcc]).toEqual([`WARNING port down on sw5 ${shown}`, undefined]);
  expect(raw).toMatch(/^([ -~]{0,998}\r\n)*$/);
});

test('a retry keeps its Message-ID and an end answers its raise, after a restart too', async () => {
  const { box, channel, open } = await setUp();
  box.refuse = () => box.seen.length === 0 && smtpError(451, 'later');
  expect(await channel.send([alarm('1')])).toMatchObject({ kind: 'retry' });
  await open().send([alarm('1')]);
  await open().send([alarm('1', { state: 'recovered' })]);
  await channel.send([alarm('2'), alarm('3')]);
  await channel.send([alarm('3', { state: 'withdrawn' })]);
  const ids = box.seen.map(({ headers }) => headers['message-id']);
  expect([ids[1], new Set(ids).size]).toEqual([ids[0], 4]);
  expect(box.mails.map(({ headers }) => headers['in-reply-to'])).toEqual([undefined, ids[0], undefined, ids[3]]);
});

test('a 5xx drops the mail with its reason, but a refused password keeps it', async () => {
  const { box, channel } = await setUp();
  box.refuse = () => smtpError(554, 'looks like spam');
  expect(await channel.send([alarm('1')])).toEqual({
    kind: 'dropped',
    isPartlyTaken: false,
    reason: expect.stringContaining('554 looks like spam'),
  });
  const locked = await setUp({ onAuth: (_auth, _session, done) => done(smtpError(535, 'no')) }, undefined, 'me:pass@');
  expect(await locked.channel.send([alarm('1')])).toMatchObject({ kind: 'refused' });
});

test('each recipient gets a mail once, and one that stays full holds up the others once', async () => {
  const codes = { gone: 550, grey: 450, full: 452 };
  const onRcptTo = ({ address }, _, done) => {
    const code = codes[address.split('@')[0]];
    done(code && smtpError(code, 'not now'));
  };
  const { box, channel, clock } = await setUp({ onRcptTo }, 'noc@x.test,gone@x.test,grey@x.test,full@x.test');
  expect(await channel.send([alarm('1')])).toMatchObject({ kind: 'retry' });
  codes.grey = undefined;
  expect(await channel.send([alarm('1')])).toMatchObject({ kind: 'retry', reason: expect.stringContaining('full@') });
  clock.time += MAX_DEFERRAL_MS;
  expect(await channel.send([alarm('1')])).toMatchObject({
    kind: 'dropped',
    reason: expect.stringMatching(/gone@.*550/),
  });
  expect(await channel.send([alarm('2')])).toMatchObject({ kind: 'dropped' });
  expect(box.mails.map(({ to }) => to.join())).toEqual(['noc@x.test', 'grey@x.test', 'noc@x.test,grey@x.test']);
});
