// The clauses that hold a word or a duration, not an expression.

import { seconds } from '../../base/duration.js';
import { wholeNumberIn } from '../../base/whole-number.js';
import type { HoldDown } from '../../round/rule/work.js';
import { nearest, quoted } from '../../smi/spelling.js';
import { type Octets, toOctets } from '../../snmp/value.js';
import { UINT32_MAX } from '../../tables/syntax.js';

const MAX_EVENT_NAME = 32;
const LEAST_JITTER_MS = 300;

/** Without a comment after it, or quotes around it. */
export const bare = (text: string): string =>
  /^["'“‘](.*?)["'”’](?:\s+#.*)?$/.exec(text)?.[1] ?? text.replace(/\s#.*/, '').trim();

export const secondsOf = (clause: string, text: string): number => seconds(text, `${clause} ${quoted(text)}`);

export const AT_ONCE: HoldDown = { samples: 1, ms: 0 };

/** Samples begin a little early or late, and a duration must not take one more for that. */
export function holdDownOf(clause: string, text: string, periodMs: number): HoldDown {
  const count = /^([-+.\d]+)(?:\s*samples?)?$/i.exec(text)?.[1];
  if (!count) {
    const ms = secondsOf(clause, text) * 1000;
    return { samples: 1, ms: ms - Math.min(periodMs * 0.4, Math.max(LEAST_JITTER_MS, ms / 10)) };
  }
  const samples = wholeNumberIn(count.replace(/\.0*$/, ''), 1, UINT32_MAX);
  if (samples === undefined)
    throw new Error(`${clause} ${quoted(text)}: write from 1 to ${UINT32_MAX} samples, or a duration such as 5m`);
  return { samples, ms: 0 };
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
