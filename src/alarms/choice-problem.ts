import { folded, termsOf } from '../fleet/targets/choice.js';
import type { Targets } from '../fleet/targets/targets.js';
import { nearest } from '../smi/spelling.js';
import { type Octets, toText } from '../snmp/value.js';

const MAX_GUESSES = 2000;

function guess(targets: Targets, term: string): string | undefined {
  const choices = new Set<string>();
  const wanted = folded(term.slice(term.indexOf('=') + 1));
  for (const name of targets.contexts('')) {
    for (const [key, value] of Object.entries(targets.labelsOf(name))) {
      if (folded(value) === wanted) return `${key}=${value}`;
      if (choices.size < MAX_GUESSES) choices.add(`${key}=${value}`);
    }
    if (choices.size < MAX_GUESSES)
      for (const tag of [targets.titleOf(name), ...targets.tagsOf(name)]) choices.add(toText(tag));
  }
  return nearest(term, choices);
}

/** Names the terms of a choice that take no target, with a guess for the first. Empty if there are none. */
export function choiceProblem(targets: Targets, choice: Octets): string {
  const idle = termsOf(choice, ({ tag }) => !tag.includes(',') || isOneLabel(targets, tag))
    .filter(({ tag }) => targets.tagged(tag).size === 0)
    .map(({ tag }) => toText(tag));
  if (idle[0] === undefined) return '';
  const meant = guess(targets, idle[0]);
  const outcome = meant ? `; did you mean ${meant}?` : ', so that matches nothing but a ping or lookup of such a host.';
  return `No target has the name, tag or label ${idle.join(' or ')}${outcome}`;
}

/** As `site=Lyon, France` is: the whole takes targets, and no part does. */
const isOneLabel = (targets: Targets, choice: Octets): boolean =>
  targets.tagged(choice).size > 0 && choice.split(',').every((part) => targets.tagged(part.trim()).size === 0);
