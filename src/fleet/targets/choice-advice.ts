import { nearest, quoted } from '../../smi/spelling.js';
import { toText } from '../../snmp/value.js';
import { type ChoiceTerm, folded, type Labels } from './choice.js';

const MAX_GUESSES = 500;

/** The label that a term which matches nothing may have meant, such as `site=Lyon` for `Lyon` or `site=Lion`. */
export function guessLabel({ tag, label }: ChoiceTerm, known: Iterable<Labels>): string | undefined {
  const value = label?.value ?? folded(toText(tag));
  const pairs = new Set<string>();
  let withValue: string | undefined;
  for (const labels of known) {
    for (const [key, other] of Object.entries(labels)) {
      if (withValue === undefined && other.toLowerCase() === value) withValue = `${key}=${other}`;
      if (key === label?.key && pairs.size < MAX_GUESSES) pairs.add(other);
    }
  }
  const near = nearest(value, pairs);
  const guess = near === undefined ? withValue : `${label?.key}=${near}`;
  return guess?.includes(' ') ? quoted(guess) : guess;
}
