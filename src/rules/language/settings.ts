// The clauses that hold a word or a duration, not an expression.
import { seconds } from '../../base/duration.js';
import { wholeNumberIn } from '../../base/whole-number.js';
import { nearest, quoted } from '../../smi/spelling.js';
import { type Octets, toOctets } from '../../snmp/value.js';
import { UINT32_MAX } from '../../tables/syntax.js';

const MAX_EVENT_NAME = 32;

/** Without a comment after it, or quotes around it. */
export const bare = (text: string): string =>
  /^["'“‘](.*?)["'”’](?:\s+#.*)?$/.exec(text)?.[1] ?? text.replace(/\s#.*/, '').trim();

export const secondsOf = (clause: string, text: string): number => seconds(text, `${clause} ${quoted(text)}`);

/** A duration runs from the first sample to the last, so it takes one more than it has periods. */
export function samplesOf(clause: string, text: string, periodMs: number): number {
  const count = /^([-+.\d]+)(?:\s*samples?)?$/i.exec(text)?.[1];
  const samples = count
    ? wholeNumberIn(count.replace(/\.0*$/, ''), 1, UINT32_MAX)
    : Math.ceil((secondsOf(clause, text) * 1000) / periodMs) + 1;
  if (samples === undefined || samples > UINT32_MAX)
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
