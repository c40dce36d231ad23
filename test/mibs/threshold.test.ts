import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FRESH, fires, HIGH, LOW, stepThreshold } from '../../src/round/trigger/tests.js';

/** RFC 2981's sentences for one side, read off the whole history. */
function model(values, reached, opposite, startup) {
  const firedAt = [];
  for (const [at, value] of values.entries()) {
    const crossed = reached(value) && (at === 0 ? startup : !reached(values[at - 1]));
    const armed =
      firedAt.length === 0 || values.slice(firedAt.at(-1), at).some((one) => !reached(one) && opposite(one));
    if (crossed && armed) firedAt.push(at);
  }
  return firedAt;
}

test('hysteresis agrees with a plain model, for any order of the two thresholds', () => {
  const small = fc.integer({ min: -4, max: 4 });
  const property = fc.property(
    small,
    small,
    fc.integer({ min: 1, max: 3 }),
    fc.array(small, { maxLength: 30 }),
    (rising, falling, startup, values) => {
      const rule = { rising, falling, startupRising: startup !== 2, startupFalling: startup !== 1 };
      const got = { rising: [], falling: [] };
      let state = FRESH;
      for (const [at, value] of values.entries()) {
        const next = stepThreshold(rule, state, value);
        if (fires(state, next, HIGH)) got.rising.push(at);
        if (fires(state, next, LOW)) got.falling.push(at);
        state = next;
      }
      const high = (value) => value >= rising;
      const low = (value) => value <= falling;
      expect(got).toEqual({
        rising: model(values, high, low, rule.startupRising),
        falling: model(values, low, high, rule.startupFalling),
      });
    },
  );
  fc.assert(property, { seed: 2981, numRuns: 3000 });
});
