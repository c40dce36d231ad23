// The command line of a fault run, and the one seed behind all its random choices.
import { createHash, randomInt } from 'node:crypto';
import { parseArgs } from 'node:util';

const { values, positionals } = parseArgs({ options: { seed: { type: 'string' } }, allowPositionals: true });

export const OPERANDS = positionals;
export const SEED = values.seed ?? String(randomInt(1_000_000_000));
if (!/^\d+$/.test(SEED)) throw new Error(`--seed must be a whole number, not "${SEED}"`);

/**
 * Mulberry32. Each purpose has its own sequence, so its choices do not depend on how many another has made.
 * The result gives a whole number below its argument, or a fraction without one.
 */
export function randomFor(purpose) {
  let state = createHash('sha256').update(`${SEED} ${purpose}`).digest().readInt32BE();
  return (below) => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    const fraction = ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
    return below === undefined ? fraction : Math.floor(fraction * below);
  };
}
