import { inspect } from 'node:util';
import { expect, test, vi } from 'vitest';
import { parseConfig } from '../../src/config/load.js';

const read = async (...lines) => (await parseConfig(lines.join('\n'), 'test.conf')).receivers;
const env = (name) => `\${${name}}`;

test('the three lines, with their options and defaults', async () => {
  const receivers = await read(
    'webhook https://h.example/hush',
    'webhook https://h.example/hush2 –format=slack --severity Major -Tcore --wait 2m --token hush',
    'alertmanager http://a.example:9093, http://b.example:9093,https://me:hush@c.example',
    'mail --server smtps://me:hush@[::1] --from d@example.com a@example.com, b@example.com',
  );
  expect(receivers).toMatchObject([
    { kind: 'webhook', name: 'h.example', format: 'json', severity: 'warning', tag: undefined, waitMs: 1000 },
    { name: 'h.example #2', format: 'slack', severity: 'major', tag: 'core', waitMs: 120_000 },
    ...['a.example:9093', 'b.example:9093', 'c.example'].map((name) => ({ kind: 'alertmanager', name })),
    { server: { host: '::1', port: 465, isTls: true }, to: ['a@example.com', 'b@example.com'], waitMs: 30_000 },
  ]);
  expect(JSON.stringify(receivers) + inspect(receivers, { depth: 9, showHidden: true })).not.toContain('hush');
});

test('a URL, or any part of it, may come from the environment', async () => {
  vi.stubEnv('WHOLE', 'https://h.example/a?b=c').stubEnv('PART', 'T1/B2').stubEnv('WORD', 'p@s:s/#%41');
  const [whole, part, mail] = await read(
    `webhook ${env('WHOLE')}`,
    `webhook https://h.example/services/${env('PART')}`,
    `mail --server smtp://me@example.com:${env('WORD')}@m.example:587 --from a@b c@d`,
  );
  vi.unstubAllEnvs();
  const secrets = [whole.address.url, part.address.url, mail.server.login.user, mail.server.login.password];
  expect(secrets.map((secret) => secret.reveal())).toEqual([
    'https://h.example/a?b=c',
    'https://h.example/services/T1/B2',
    'me@example.com',
    'p@s:s/#%41',
  ]);
});

test.each([
  ['webhook', /URL is missing/],
  ['webhook h.example/hush', /must begin with https/],
  ['webhook https://h.example:99999/hush', /bad host or port/],
  ['webhook https://me:hush/x@h.example/', /%2F/],
  ['webhook https://h.example/a hush', /one URL/],
  ['webhook --token hush http://h.example/', /token goes only over TLS or loopback/],
  ['alertmanager http://me:hush@h.example/', /password goes only over TLS or loopback/],
  ['webhook --token hush https://me:hush@h.example/', /not both/],
  ['webhook --token "Bearer hush" https://h.example/', /one word/],
  ['webhook --tokn=hush https://h.example/', /--token/],
  ['webhook --tokenhush https://h.example/', /unknown option/],
  ['webhook --format hush https://h.example/', /json, slack/],
  ['webhook --wait 2h https://h.example/', /3600/],
  [`webhook https://h.example/hush/${env('NO_SUCH_VARIABLE')}`, /NO_SUCH_VARIABLE is not set/],
  ['mail --from a@b c@d', /server is missing/],
  ['mail --server smtp://hush@m.example --from a@b c@d', /both USER and PASSWORD/],
  ['mail --server smtp://m.example --from a@b hush', /plain address/],
])('%s is refused, and no secret is quoted', async (line, cause) => {
  const { message } = await read(line).catch((error) => error);
  expect(message).toMatch(cause);
  expect(message).not.toContain('hush');
});
