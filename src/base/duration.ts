// Durations as people write them: 30, 5m, 1h30m, 1.5 hours, 250ms.

/** What the MIBs' Unsigned32 columns hold. */
const MAX_SECONDS = 2 ** 32 - 1;

const UNITS: readonly (readonly [RegExp, number])[] = [
  [/^(ms|msecs?|milliseconds?)$/, 1],
  [/^(s|secs?|seconds?)$/, 1000],
  [/^(m|mins?|minutes?)$/, 60_000],
  [/^(h|hrs?|hours?)$/, 3_600_000],
  [/^(d|days?)$/, 86_400_000],
  [/^(w|weeks?)$/, 604_800_000],
];

/** NaN if the text is no duration. Only a number that stands alone may lack its unit: 1h30 could mean two things. */
export function millisecondsIn(text: string, bareUnit: 's' | 'ms' = 's'): number {
  const pieces = [...text.toLowerCase().matchAll(/(\d+\.?\d*|\.\d+)\s*([a-z]*)\s*/gy)];
  if (text === '' || pieces.map(([piece]) => piece).join('').length !== text.length) return Number.NaN;
  return pieces.reduce((sum, [, count, written]) => {
    const unit = written || (pieces.length === 1 ? bareUnit : '');
    return sum + Number(count) * (UNITS.find(([words]) => words.test(unit))?.[1] ?? Number.NaN);
  }, 0);
}

/** A duration that comes to whole seconds. The error leaves the text out, because a misplaced word may be a secret. */
export function seconds(text: string, what: string, { min = 1, max = MAX_SECONDS } = {}): number {
  const value = Math.round(millisecondsIn(text)) / 1000;
  if (!(Number.isInteger(value) && value >= min && value <= max))
    throw new Error(`${what} must be from ${min} to ${max} whole seconds, written as 30, 30s, 5m, 1h30m, 1d or 1w`);
  return value;
}
