import { expect, test } from 'vitest';
import { localize, passwordToKey } from '../../src/snmp/usm/keys.js';

// RFC 3414 §A.3. RFC 7860 has no vectors; its protocols are checked against Net-SNMP.
test.each([
  ['md5', '9faf3283884e92834ebc9847d8edd963', '526f5eed9fcce26f8964c2930787d82b'],
  ['sha1', '9fb5cc0381497b3793528939ff788d5d79145211', '6695febc9288e36282235fc7151f128497b38f3f'],
])('keys by %s', (hash, master, local) => {
  const key = passwordToKey(hash, 'maplesyrup');
  expect([key.toString('hex'), localize(hash, key, `${'\0'.repeat(11)}\x02`).toString('hex')]).toEqual([master, local]);
});
