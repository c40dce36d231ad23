import { expect, test } from 'vitest';
import { parseAddress } from '../../workers/redis/address.js';

test.each([
  ['redis://db', { hosts: [{ host: 'db', port: 6379 }], database: 0, tls: undefined, login: undefined }],
  [
    'rediss://:a%2Fb@c:d@[::1]:7/3/\n',
    { hosts: [{ host: '::1', port: 7 }], database: 3, login: { password: 'a/b@c:d' } },
  ],
  ...['true', '1', '{}'].map((value) => [`redis://db?tls=${value}`, { tls: {} }]),
  ['rediss://db?tls=false', { tls: {} }],
  ['redis://db?tls=false&noDelay=true', { tls: undefined }],
  ['redis://me@db?port=7&password=x', { hosts: [{ port: 7 }], login: { username: 'me', password: 'x' } }],
  ['redis://db?db=2&family=6&password=x', { database: 2, family: 6, login: { username: '', password: 'x' } }],
  [
    'rediss+sentinel://me:one@a,[2001:db8::1]:5/main/4?sentinelUsername=you&sentinelPassword=t+w@o=',
    {
      hosts: [
        { host: 'a', port: 26379 },
        { host: '2001:db8::1', port: 5 },
      ],
      master: 'main',
      database: 4,
      tls: {},
      login: { username: 'me', password: 'one' },
      sentinelLogin: { username: 'you', password: 't+w@o=' },
    },
  ],
])('%j is read', (url, address) => expect(parseAddress(url)).toMatchObject(address));

test.each([
  ...['/one', '/1x', '/-1', '/1.5', '/1/2', '?db=one'].map((end) => [`redis://:hush@db${end}`, /must be a number/]),
  ['redis+sentinel://:hush@a/main/one', /must be a number/],
  ['redis+sentinel://:hush@a', /name of the master/],
  ['redis+sentinel://a/main?path=hush', /option path .*not supported/],
  ['redis://db?password=hush&keyPrefix=a', /option keyPrefix .*--redis-prefix/],
  ['redis://db?pasword=hush', /option pasword .*not supported/],
  ['redis://db?password=a&hush=b', /option number 2 .*%26/],
  ['redis://me:12?hush=a@db', /option number 1 .*%3F/],
  ['redis://:hush@db?ssl=true', /option ssl .*rediss/],
  ['redis://:hush@db?tls', /option tls .*true or false/],
  ['redis://db?tls=true&tls=false', /option tls .*twice/],
  ['redis://:a@db?password=hush', /option password .*contradicts/],
  ['redis://db?cert=hush', /option cert .*needs TLS/],
  ['redis://db?family=hush', /option family /],
  ['redis://db?enableReadyCheck=false', /option enableReadyCheck /],
  ['redis+sentinel://a,,b/main', /must be redis:/],
  [`redis+sentinel://${'a,'.repeat(16)}a/main`, /16 sentinels at most/],
  ['redis://a,b', /must be redis:/],
  ['redis://me:12/hush@db', /%2F/],
  ['redis://:hush%@db', /%25/],
  ['redis://db:70000', /port/],
  ['http://:hush@db', /must be redis:/],
])('%s is refused, and not repeated', (url, cause) => {
  expect(() => parseAddress(url)).toThrow(cause);
  expect(() => parseAddress(url)).not.toThrow(/hush/);
});
