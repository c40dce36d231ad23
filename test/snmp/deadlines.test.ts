import { expect, onTestFinished, test, vi } from 'vitest';
import { Deadlines } from '../../src/snmp/transport/deadlines.js';

test('deadlines expire in order and on time, unless they are cancelled or moved', () => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'setImmediate', 'performance'] });
  onTestFinished(() => vi.useRealTimers());
  const deadlines = new Deadlines();
  const expired = [];
  const all = Array.from({ length: 200 }, (_, id) => ({
    position: -1,
    dueAt: 0,
    expire: () => expired.push([id, Math.floor(performance.now() / 10) * 10]),
  }));
  for (const [id, one] of all.entries()) deadlines.set(one, 20 + ((id * 73) % 200) * 20);
  for (const [id, one] of all.entries()) {
    if (id % 3 === 0) deadlines.cancel(one);
    else if (id % 3 === 1) deadlines.set(one, 10 + ((id * 37) % 200) * 20);
  }
  const expected = all.map(({ dueAt }, id) => [id, dueAt]).filter(([id]) => id % 3 !== 0);
  vi.runAllTimers();
  expect(expired).toEqual(expected.sort((left, right) => left[1] - right[1]));
});
