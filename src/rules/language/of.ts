// What a rule with `of` sees of its readings.
import { memoized } from '../../base/memoized.js';
import type { Names } from '../../smi/names.js';
import { nearest, quoted } from '../../smi/spelling.js';
import { type ReadingBlock, type Readings, STANDARD } from '../readings.js';
import { Consequence, type Outer } from './block.js';
import { Lines, READING_WORDS } from './lines.js';
import { parseReading, type ReadingClauses } from './parse-reading.js';
import { absent, constant, type Term } from './term.js';

/** No enumeration has it. */
const NO_LABEL = 0.5;

const given = (term: Term): Term => ({ ...term, isOfReading: true });

const letsIn = memoized(({ text }: ReadingBlock) =>
  [...new Lines(text, READING_WORDS).lets.keys()].map((word) => [word, absent(word)] as const),
);

/** The names that any block of a reading gives, without a value. It reads no expression. */
const namesGiven = (name: string, readings: Readings | undefined): Map<string, Term> =>
  new Map(readings?.familiesOf(name).flatMap(({ blocks }) => blocks.flatMap(letsIn)));

/** One block. `readings` tells the names of other blocks from their labels. */
export function oneBlock(reading: ReadingClauses, name: string, readings: Readings | undefined): Outer {
  const term = reading.value ? given(reading.value) : absent('value');
  return {
    value: () => ({ term, isWrittenOut: true }),
    lets: new Map([
      ...namesGiven(name, readings),
      ...[...reading.lets].map(([word, one]) => [word, given(one)] as const),
    ]),
    columns: reading.columns,
    // Another maker's label is unequal, not without a value: `state == a || state == b` must be able to end.
    foreign: (word, beside, isOrdered) => {
      if (!beside?.isOfReading || isOrdered) return absent(word);
      if (beside.labels) return constant(NO_LABEL, 'number', word);
      return beside.kind === 'text' ? constant(word, 'text', word) : absent(word);
    },
  };
}

/** All blocks of a name, to check a rule's words. Makers' blocks are many, so their expressions are not read. */
export function anyBlock(
  name: string,
  names: Names,
  readings: Readings | undefined,
  warn: (message: string) => void,
): Outer {
  const lets = namesGiven(name, readings);
  const families = readings?.familiesOf(name) ?? [];
  let labels: string[] | undefined;
  const readLabels = (): string[] =>
    families
      .flatMap(({ id, device, blocks }) => (id === STANDARD || device === undefined ? blocks : []))
      .flatMap(({ text }) => parseReading(text, names).reading ?? [])
      .flatMap(({ value, lets }) => [value, ...lets.values()].flatMap((term) => Object.keys(term?.labels ?? {})));
  const isQuoted = (word: string): boolean =>
    families.some(({ blocks }) => blocks.some(({ text }) => text.includes(`"${word}"`)));
  return {
    value: () => ({ term: absent('value'), isWrittenOut: true }),
    lets,
    foreign: (word, beside, isOrdered) => {
      if (!readings) return absent(word);
      if (families.length === 0) throw new Consequence();
      const guess = nearest(word, lets.keys());
      if (beside?.isOfReading) {
        labels ??= readLabels();
        if (labels.includes(word) || isQuoted(word)) return absent(word);
        if (!isOrdered && !guess) {
          const label = nearest(word, labels);
          warn(
            `${quoted(word)} is no known label of ${quoted(beside.word)}; ${label ? `did you mean ${label}?` : "it matches only where a maker's MIB has it"}`,
          );
          return absent(word);
        }
      }
      return undefined;
    },
    hint: `the reading ${quoted(name)} gives ${['value', ...lets.keys()].join(', ')}`,
  };
}
