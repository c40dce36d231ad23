// Numbers, windows, texts and patterns.
import { RE2JS } from 're2js';
import { millisecondsIn } from '../../base/duration.js';
import type { Syntax } from '../../smi/definition.js';
import { quoted } from '../../smi/spelling.js';
import { isAddress } from '../../smi/values.js';
import { ipToOctets, octetsToIp } from '../../snmp/address.js';
import { MAX_PATTERN_LENGTH, MAX_PATTERN_SIZE, MAX_WINDOW_DAYS } from './limits.js';

const POWERS: Partial<Record<string, number>> = { '': 0, k: 3, K: 3, M: 6, G: 9, T: 12 };

export function numberOf(word: string): number {
  const [, digits, exponent = '0', suffix = ''] = /^([\d.]+)(?:[eE]([-+]?\d+))?(.*)$/.exec(word) ?? [];
  const power = Object.hasOwn(POWERS, suffix) ? POWERS[suffix] : undefined;
  const isHex = /^0x[\da-f]+$/i.test(word);
  if (power === undefined && !isHex)
    throw new Error(`${quoted(word)} is not a number; write one as 0.5, 1e9, 10k, 1M or 40G, without a unit`);
  // A multiplication would round: 1.005 * 1000 is not 1005.
  const number = Number(isHex ? word : `${digits}e${Number(exponent) + (power ?? 0)}`);
  if (!Number.isFinite(number)) throw new Error(`${quoted(word)} is too large a number`);
  return number;
}

export function windowMsOf(word: string): number {
  if (/\dM$/.test(word))
    throw new Error(`the window ${quoted(word)} is in millions; for minutes, write ${word.toLowerCase()}`);
  const ms = Math.round(millisecondsIn(word));
  if (!(ms >= 1000 && ms <= MAX_WINDOW_DAYS * 86_400_000))
    throw new Error(`the window ${quoted(word)} must be a duration from 1s to ${MAX_WINDOW_DAYS}d, such as 10m or 1h`);
  return ms;
}

/** A backslash is special only before a quote or another backslash. */
export const textOf = (word: string): string => word.slice(1, -1).replace(/\\([\\"'“”‘’])/g, '$1');

/** A MAC or IPv6 address, however a device's console spells it, as such an object is shown. */
export function asShown(text: string, syntax: Syntax | undefined): string {
  const address = isAddress(syntax) ? ipToOctets(text) : undefined;
  if (address) return octetsToIp(address);
  const digits = text.replace(/[-:. ]/g, '').toLowerCase();
  return syntax?.hint === '1x:' && /^[\da-f]{12}$/.test(digits) ? digits.replace(/..(?!$)/g, '$&:') : text;
}

/** Counts atoms with their repeats written out, since compiling a huge pattern just to measure it is slow. */
function atomsIn(pattern: string): number {
  const outer: number[] = [];
  let [total, last] = [0, 0];
  for (const [atom, least, most] of pattern.matchAll(/\\.|\[\^?\]?(?:\\.|[^\]\\])*\]|\{(\d+)(?:,(\d*))?\}|./gs)) {
    if (atom === '(') {
      outer.push(total);
      total = 0;
    } else if (atom === ')') [total, last] = [total + (outer.pop() ?? 0), total];
    else if (least) total += last * Math.max(0, Number(most || least) - 1);
    else [total, last] = [total + 1, 1];
  }
  return total;
}

/** RE2's instructions for a pattern that it accepts. */
export function sizeOfPattern(pattern: string): number {
  if (pattern.length > MAX_PATTERN_LENGTH) throw new Error(`a pattern has ${MAX_PATTERN_LENGTH} characters at most`);
  if (atomsIn(pattern) > 2 * MAX_PATTERN_SIZE) return Number.POSITIVE_INFINITY;
  try {
    return RE2JS.compile(pattern).programSize();
  } catch (error) {
    const cause = (error as Error).message.replace(/^error parsing regexp: /, '').replace(/: `.*/s, '');
    const advice = /\(\?<?[=!]/.test(pattern)
      ? '; RE2 does not look ahead or behind, so use !~ or a second pattern'
      : pattern.startsWith('*')
        ? '; any text is written .*'
        : '';
    throw new Error(`the pattern ${quoted(pattern)} is wrong: ${cause}${advice}`);
  }
}
