import { expect, test } from 'vitest';
import { ExpiringCache } from '../../src/base/expiring-cache.js';

test('peers that come and go leave nothing behind, and those that stay are remembered', () => {
  let now = 0;
  const cache = new ExpiringCache(() => now);
  cache.keep('wary', 'lesson', 1e9);
  for (; now < 20_000; now++) {
    cache.keep(`passing ${now}`, now, 100);
    if (now % 50 === 0) cache.keep('steady', cache.get('steady') ?? now, 100);
  }
  const left = Array.from({ length: now }, (_, at) => cache.get(`passing ${at}`)).filter((one) => one !== undefined);
  expect(left.length).toBeLessThanOrEqual(1024);
  expect([left.at(-100), cache.get('steady'), cache.get('wary')]).toEqual([19_900, 0, 'lesson']);
});
