import { expect, test } from 'vitest';
import { parseAddress } from '../../workers/redis/address.js';

test.each([
  ['redis://db', { hosts: [{ host: 'db', port: 6379 }], database: 0, tls: false, login: undefined }],
  [
    'rediss://:a%2Fb@c:d@[::1]:7/3/\n',
    { hosts: [{ host: '::1', port: 7 }], database: 3, login: { password: 'a/b@c:d' } },
  ],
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
      tls: true,
      login: { username: 'me', password: 'one' },
      sentinelLogin: { username: 'you', password: 't+w@o=' },
    },
  ],
])('%j is read', (url, address) => expect(parseAddress(url)).toMatchObject(address));

test.each([
  ...['/one', '/1x', '/-1', '/1.5', '/1/2', '?db=one'].map((end) => [`redis://:hush@db${end}`, /must be a number/]),
  ['redis+sentinel://:hush@a/main/one', /must be a number/],
  ['redis+sentinel://:hush@a', /name of the master/],
  ['redis+sentinel://a/main?password=hush', /only sentinelUsername and sentinelPassword/],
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
