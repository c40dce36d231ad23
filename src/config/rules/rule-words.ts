// The words that the rule directives have in common.

import { type ChoiceTerm, isChoice } from '../../fleet/targets/choice.js';
import { guessLabel } from '../../fleet/targets/choice-advice.js';
import { DISMAN_SUBTREES } from '../../mibs/mibs.js';
import { isScalar } from '../../smi/definition.js';
import type { Named } from '../../smi/names.js';
import { nearest, plainDashes, quoted, unknown } from '../../smi/spelling.js';
import { child, type Oid, oid } from '../../snmp/oid.js';
import { type Integer, narrow, type Octets, toText } from '../../snmp/value.js';
import type { Draft } from '../draft.js';
import { matchesAny, termsIn } from '../targets/choices.js';
import { type Line, limited } from '../text/line.js';
import { appearance } from '../text/typography.js';

/** A whole number, or a label of the object's enumeration. */
export function integerOf(word: string, object?: Named): Integer {
  const labels = object?.definition?.syntax?.labels ?? {};
  const text = plainDashes(word).replace(/^\w+\((-?\d+)\)$/, '$1');
  if (Object.hasOwn(labels, text)) return labels[text] as number;
  if (/^[a-z]/i.test(text) && Object.keys(labels).length > 0) throw unknown('value', text, Object.keys(labels));
  if (!/^([+-]?\d+|0x[\da-f]+)$/i.test(text)) throw new Error(`${quoted(word)} is not a whole number`);
  const value = BigInt(text);
  if (value < -(2n ** 63n) || value >= 2n ** 64n) throw new Error(`${quoted(word)} needs more than 64 bits`);
  return narrow(value);
}

export function ruleName(word: string | undefined): Octets {
  if (!word) throw new Error('the name is missing');
  return limited(word, 'the name', 32);
}

/** A scalar means its one instance. */
export const instanceOf = ({ oid: name, definition, instance }: Named): Oid =>
  isScalar(definition) && instance === '' ? child(name, 0) : name;

/** `OID = VALUE`, however it is spaced. */
export function assignment(words: readonly string[], draft: Draft): { object: Named; value: number } {
  const [, name, word] = /^(.+?)\s*(?:=|\s)\s*([^\s=]+)$/.exec(words.join(' ')) ?? [];
  if (name === undefined || word === undefined) throw new Error('the line must end with OID = VALUE');
  const object = draft.names.resolve(name);
  const value = integerOf(word, object);
  if (typeof value !== 'number' || value !== (value | 0)) throw new Error('the value must fit Integer32');
  return { object, value };
}

const OWN_SUBTREES = [
  ...DISMAN_SUBTREES,
  ...['1.3.6.1.6.3', '1.3.6.1.2.1.1', '1.3.6.1.2.1.11', '1.3.6.1.2.1.92'].map(oid),
];

export const isOwnObject = (name: Oid): boolean =>
  OWN_SUBTREES.some((root) => name.startsWith(root) || root.startsWith(name));

const MAX_GUESSED_TAGS = 500;

/** In a large fleet the guess leaves out the names, which would take too long to compare. */
function guessTag(tag: Octets, draft: Draft): string | undefined {
  const isLarge = draft.tags.size > MAX_GUESSED_TAGS;
  const known = isLarge ? new Set(draft.targets.flatMap(({ tags }) => tags.slice(1))) : draft.tags;
  const candidates = [...known].slice(0, MAX_GUESSED_TAGS);
  const look = appearance(toText(tag));
  const twin = candidates.map(toText).find((other) => appearance(other) === look);
  return twin === undefined ? nearest(tag, candidates) : quoted(twin);
}

function warnOfUnmatched(term: ChoiceTerm, line: Line, draft: Draft): void {
  const guess = guessLabel(term, draft.config.targetLabels.values()) ?? guessTag(term.tag, draft);
  const what = `${term.label ? 'no target has the label' : 'no target line has the tag'} ${quoted(toText(term.tag))}`;
  draft.warn(line, `${what}${guess ? `; did you mean ${guess}?` : ''}`, `choice ${term.tag}`);
}

/** A choice of targets. One may yet be added by SET, so a term that matches none in the file is only a warning. */
export function tagOf(word: string, line: Line, draft: Draft): Octets {
  // Quotes stay unless they only hold blanks together: they may guard a comma, or be part of a tag.
  const text = word.replace(/=[“‘]([^”’]*)[”’]/g, '="$1"').replace(/=(["'])([^"',]* [^"',]*)\1/g, '=$2');
  const choice = limited(text, 'the tag', 255);
  if (!isChoice(choice) || /^[, ]+$/.test(choice))
    throw new Error('a rule takes one tag or KEY=VALUE, or several with commas and no blanks between them');
  draft.later(line, () => {
    for (const term of choice === '' ? [] : termsIn(choice, draft))
      if (!matchesAny(term, draft)) warnOfUnmatched(term, line, draft);
  });
  return choice;
}

export function warnIfNowhere(line: Line, draft: Draft, tag: Octets, object: Oid, option = '-T'): void {
  if (tag !== '' || isOwnObject(object)) return;
  draft.warn(
    line,
    `dismand itself has no ${draft.names.nameOf(object)}; name the devices to watch with defaultTarget or ${option}`,
  );
}
