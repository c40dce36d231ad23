import { once } from 'node:events';
import { createServer } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { isLoopbackPeer, submit } from '../../src/delivery/batched/smtp.js';
import { Secret } from '../../src/delivery/secret.js';
import { Lab, until } from '../support/lab.js';
import { certificate, mailServer, smtpError } from '../support/mail-server.js';

const ENVELOPE = { from: 'dismand@example.com', to: ['noc@example.com'] };
const MESSAGE = Buffer.from('Subject: test\r\n\r\ntext\r\n');
const login = { user: new Secret('me'), password: new Secret('hunter2-secret') };

test.each([
  [451, false],
  [554, true],
  [530, false],
])('%i to a message is final: %s', async (code, isFinal) => {
  const server = Object.assign(await mailServer(), { refuse: () => smtpError(code, 'not this one') });
  expect(await submit(server, ENVELOPE, MESSAGE)).toEqual([
    {
      recipient: 'noc@example.com',
      isFinal,
      isOfLogin: code === 530,
      reason: expect.stringContaining(`${code} not this one`),
    },
  ]);
});

test('a refused password is not final, and is not shown though the server quotes it', async () => {
  const onAuth = ({ password }, _, done) => done(smtpError(535, `${password} ${btoa(`\0me\0${password}`)} is wrong`));
  const [refusal] = await submit({ ...(await mailServer({ onAuth })), login }, ENVELOPE, MESSAGE);
  expect(refusal).toMatchObject({
    isFinal: false,
    reason: expect.stringMatching(/535 \[secret] \[secret]=* is wrong/),
  });
});

test('no password goes to a distant server that lacks STARTTLS', async () => {
  const tried = [];
  const onAuth = ({ username }, _, done) => done(null, { user: tried.push(username) });
  const server = { ...(await mailServer({ onAuth })), login };
  const refusals = await submit(server, ENVELOPE, MESSAGE, { isLocal: () => false });
  expect([refusals, tried]).toMatchObject([[{ isFinal: false, reason: expect.stringContaining('STARTTLS') }], []]);
  expect([await submit(server, ENVELOPE, MESSAGE), tried]).toEqual([[], ['me']]);
  const peers = ['127.0.0.2', '::1', '::ffff:127.0.0.1', '192.0.2.127', '::12', undefined];
  expect(peers.filter((remoteAddress) => isLoopbackPeer({ remoteAddress }))).toEqual(peers.slice(0, 3));
});

test.each([false, true])('a certificate that nobody vouches for is refused (smtps: %s)', async (secure) => {
  const server = await mailServer({ ...(await certificate(new Lab())).tls, secure });
  expect(await submit(server, ENVELOPE, MESSAGE, { isLocal: () => false })).toMatchObject([
    { isFinal: false, reason: expect.stringMatching(/self.signed/) },
  ]);
  expect(server.seen).toEqual([]);
});

const chatter = (socket) => {
  socket.write('220 hello\r\n');
  const timer = setInterval(() => socket.write('250-and more\r\n'), 10);
  socket.on('close', () => clearInterval(timer));
};

test.each([
  ['says nothing', () => {}, { stepMs: 300 }, /Greeting|Timeout/],
  ['stops after its greeting', (socket) => socket.write('220 hello\r\n'), { stepMs: 300 }, /Timeout/],
  ['never stops talking', chatter, { sessionMs: 300 }, /did not finish/],
  ['sends an endless line', (socket) => socket.write('2'.repeat(100_000)), {}, /size/],
  ['hangs up', (socket) => socket.end(), {}, /closed/],
])('a server that %s is cut off', async (_, behave, limits, reason) => {
  const server = createServer((socket) => {
    socket.on('error', () => {}).on('close', () => Object.assign(server, { isClosed: true }));
    behave(socket.resume());
  }).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  expect(await submit({ host: '127.0.0.1', port: server.address().port }, ENVELOPE, MESSAGE, limits)).toMatchObject([
    { isFinal: false, reason: expect.stringMatching(reason) },
  ]);
  await until(() => server.isClosed);
});
