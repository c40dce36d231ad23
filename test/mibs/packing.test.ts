import fc from 'fast-check';
import { expect, test } from 'vitest';
import { pack, unpack } from '../../src/round/packing.js';

const bytesOf = (words) => new Uint8Array(Int32Array.from(words).buffer);

test('any words come back as they were', () => {
  const run = fc
    .tuple(fc.integer(), fc.constantFrom(0, 1, 2 ** 31 - 1), fc.nat(12))
    .map(([first, step, length]) => Array.from({ length }, (_, at) => first + at * step));
  const property = fc.property(fc.array(run), (runs) => {
    const bytes = bytesOf(runs.flat());
    expect(unpack(pack(bytes))).toEqual(bytes);
  });
  fc.assert(property, { seed: 13, numRuns: 300 });
});

test('runs of any length are packed, and noise of any length survives', () => {
  const counting = bytesOf(Array.from({ length: 200_000 }, (_, at) => at));
  const noise = bytesOf(Array.from({ length: 200_000 }, (_, at) => Math.imul(at * at + 1, 0x9e3779b1)));
  expect(pack(counting).length).toBeLessThan(100);
  for (const bytes of [counting, noise]) expect(Buffer.compare(unpack(pack(bytes)), bytes)).toBe(0);
});
