// The options of snmpcmd(1), as `target` and the sinks take them.
import type { Octets } from '../snmp/value.js';
import { chosen, type Line, limited, wholeNumber } from './line.js';
import { quoted } from './problems.js';

export interface SessionOptions {
  version?: '1' | '2c';
  community?: Octets;
  timeoutMs: number;
  retries: number;
}

export const defaultSession = (): SessionOptions => ({ timeoutMs: 1000, retries: 5 });

function timeout(word: string): number {
  const seconds = /^(\d+\.?\d*|\.\d+)s?$/.test(word) ? Number.parseFloat(word) : 0;
  if (seconds < 0.01 || seconds > 600) throw new Error('-t takes a timeout of 0.01 to 600 seconds');
  return seconds * 1000;
}

const OPTIONS: Partial<Record<string, (value: string) => Partial<SessionOptions>>> = {
  v: (value) => ({ version: chosen(value === '2' ? '2c' : value, '-v', ['1', '2c']) }),
  c: (value) => ({ community: limited(value, 'the community', 255) }),
  t: (value) => ({ timeoutMs: timeout(value) }),
  r: (value) => ({ retries: wholeNumber(value, '-r', 0, 255) }),
};

/** Takes the options that come next, as `-v 2c` or `-v2c`. */
export function readSessionOptions(line: Line, session: SessionOptions): void {
  while (line.atOption) {
    const word = line.word('an option');
    const flag = word.slice(0, 2);
    const option = OPTIONS[word[1] as string];
    if (!option) throw new Error(`unknown option ${quoted(flag)}; the options are -${Object.keys(OPTIONS).join(' -')}`);
    Object.assign(session, option(word.slice(2) || line.word(`the value of ${flag}`)));
  }
}
