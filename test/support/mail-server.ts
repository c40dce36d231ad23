// A real SMTP server on loopback, and a reader for what it takes.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import smtp from 'smtp-server';
import { onTestFinished } from 'vitest';

export const smtpError = (responseCode, text) => Object.assign(new Error(text), { responseCode });

/** A self-signed certificate for 127.0.0.1. */
export async function certificate(lab) {
  const [key, cert] = [join(lab.dir, 'key.pem'), join(lab.dir, 'cert.pem')];
  const options = '-x509 -nodes -days 2 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -subj /CN=mail'.split(' ');
  await lab.run('openssl', 'req', ...options, '-addext', 'subjectAltName=IP:127.0.0.1', '-keyout', key, '-out', cert);
  return { path: cert, tls: { key: readFileSync(key), cert: readFileSync(cert) } };
}

const unquoted = (text) =>
  text.replace(/=\r\n/g, '').replace(/=([\dA-F]{2})/g, (_, hex) => String.fromCharCode(`0x${hex}`));
const utf8 = (octets) => Buffer.from(octets, 'latin1').toString();

export function parseMail(raw) {
  const [head, ...rest] = raw.split('\r\n\r\n');
  const lines = head.replace(/\r\n(?=[ \t])/g, '').split('\r\n');
  const decoded = (value) =>
    utf8(
      value.replace(/=\?UTF-8\?([QB])\?(.*?)\?=(?: (?==\?))?/g, (_, kind, text) =>
        kind === 'B' ? atob(text) : unquoted(text.replaceAll('_', ' ')),
      ),
    );
  const headers = Object.fromEntries(
    lines.map((line) => line.match(/^([^:]+): *(.*)$/)).map(([, name, value]) => [name.toLowerCase(), decoded(value)]),
  );
  const body = rest.join('\r\n\r\n');
  const decode = { base64: atob, 'quoted-printable': unquoted }[headers['content-transfer-encoding']] ?? String;
  return { raw, headers, text: utf8(decode(body)) };
}

/** `refuse` may return an error for a mail. `seen` has those too, and `mails` only the ones taken. */
export async function mailServer(options = {}) {
  const box = { mails: [], seen: [], refuse: () => undefined };
  const server = new smtp.SMTPServer({
    authOptional: true,
    disabledCommands: options.cert ? [] : ['STARTTLS'],
    allowInsecureAuth: !options.cert,
    disableReverseLookup: true,
    closeTimeout: 10,
    async onData(stream, { envelope, secure, user }, done) {
      const raw = Buffer.concat(await stream.toArray()).toString('latin1');
      const mail = { ...parseMail(raw), to: envelope.rcptTo.map(({ address }) => address), secure, user };
      const error = box.refuse(mail);
      box.seen.push(mail);
      if (!error) box.mails.push(mail);
      done(error);
    },
    ...options,
  }).on('error', () => {});
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => new Promise((closed) => server.close(closed)));
  return Object.assign(box, { host: '127.0.0.1', port: server.server.address().port, isTls: !!options.secure });
}
