import { expect, test } from 'vitest';
import { freePort, Lab, until } from '../support/lab.js';
import { certificate, mailServer, smtpError } from '../support/mail-server.js';

test('mail waits for the right password, and then goes over STARTTLS and over smtps', async () => {
  const lab = new Lab();
  const { tls, path } = await certificate(lab);
  lab.env.NODE_EXTRA_CA_CERTS = path;
  const onAuth = ({ username, password }, _, done) =>
    password === 'right-s3cr3t' ? done(null, { user: username }) : done(smtpError(535, `${password} is refused`));
  const boxes = await Promise.all(
    [false, true].map((secure) => mailServer({ ...tls, secure, onAuth, authOptional: false })),
  );
  const target = `target sw1 lab -v 2c -c public -t 0.2 -r 0 127.0.0.1:${await freePort()}`;
  const lines = (password) => [
    target,
    ...boxes.map(
      ({ port, isTls }) =>
        `mail --server smtp${isTls ? 's' : ''}://me:${password}@127.0.0.1:${port} --from d@example.com --wait 0 noc@example.com`,
    ),
    'monitor -T lab -r 1 jumbo ifMtu > 1500',
  ];
  await lab.start(lines('wrong-s3cr3t'));
  await lab.daemon.prints(/535 .* is refused/);
  expect(lab.log).not.toContain('s3cr3t');
  await lab.daemon.stop();
  await lab.start(lines('right-s3cr3t'));
  await until(() => boxes.every(({ mails }) => mails.length > 0));
  for (const { mails } of boxes)
    expect(mails).toMatchObject([{ secure: true, user: 'me', headers: { subject: 'CRITICAL unreachable on sw1' } }]);
});
