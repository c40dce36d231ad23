// The clauses that hold a word or a duration, not an expression.
import { nearest, quoted } from '../../smi/spelling.js';
import { type Octets, toOctets } from '../../snmp/value.js';
import { UINT32_MAX } from '../../tables/syntax.js';

const MAX_EVENT_NAME = 32;

const UNITS: readonly (readonly [RegExp, number])[] = [
  [/^(s|secs?|seconds?)?$/, 1],
  [/^(m|mins?|minutes?)$/, 60],
  [/^(h|hrs?|hours?)$/, 3600],
  [/^(d|days?)$/, 86_400],
  [/^(w|weeks?)$/, 604_800],
];

/** Without a comment after it, or quotes around it. */
export const bare = (text: string): string =>
  /^["'“‘](.*?)["'”’](?:\s+#.*)?$/.exec(text)?.[1] ?? text.replace(/\s#.*/, '').trim();

/** Such as 30, 5m, 1.5 hours or 1h30m. */
export function secondsOf(clause: string, text: string): number {
  const pieces = [...text.toLowerCase().matchAll(/(\d+(?:\.\d+)?)\s*([a-z]*)\s*/gy)];
  const isWhole = pieces.map(([piece]) => piece).join('').length === text.length;
  const total = pieces.reduce((sum, [, count, unit = '']) => {
    const size = unit === '' && pieces.length > 1 ? undefined : UNITS.find(([words]) => words.test(unit))?.[1];
    return sum + Number(count) * (size ?? Number.NaN);
  }, 0);
  const seconds = Math.round(total * 1000) / 1000;
  if (!(isWhole && Number.isInteger(seconds) && seconds >= 1 && seconds <= UINT32_MAX))
    throw new Error(`${clause} ${quoted(text)}: write whole seconds from 1 to ${UINT32_MAX}, as 30s, 5m, 2h, 1d or 1w`);
  return seconds;
}

/** A duration runs from the first sample to the last, so it takes one more than it has periods. */
export function samplesOf(clause: string, text: string, periodMs: number): number {
  const count = /^([-+.\d]+)(?:\s*samples?)?$/i.exec(text)?.[1];
  const samples = count ? Number(count) : Math.ceil((secondsOf(clause, text) * 1000) / periodMs) + 1;
  if (!(Number.isInteger(samples) && samples >= 1 && samples <= UINT32_MAX))
    throw new Error(`${clause} ${quoted(text)}: write from 1 to ${UINT32_MAX} samples, or a duration such as 5m`);
  return samples;
}

export function choiceOf<Word extends string>(clause: string, text: string, words: readonly Word[]): Word {
  const word = words.find((one) => one === text.toLowerCase());
  if (word) return word;
  const guess = nearest(text, words);
  throw new Error(
    `unknown ${clause} ${quoted(text)}; ${guess ? `did you mean ${guess}?` : `write ${words.join(', ')}`}`,
  );
}

export const isYes = (clause: string, text: string): boolean =>
  /^(true|on)$/i.test(text) || (!/^(false|off)$/i.test(text) && choiceOf(clause, text, ['yes', 'no']) === 'yes');

export function eventNameOf(clause: string, text: string): Octets {
  const name = toOctets(text);
  if (name.length === 0 || name.length > MAX_EVENT_NAME)
    throw new Error(`${clause} ${quoted(text)}: the name of an event has 1 to ${MAX_EVENT_NAME} bytes`);
  return name;
}
