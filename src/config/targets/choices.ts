// What a choice takes of the file's own targets. All of this is for after the last of them is declared.
import { memoized } from '../../base/memoized.js';
import { type ChoiceTerm, termsOf } from '../../fleet/targets/choice.js';
import { LabelIndex } from '../../fleet/targets/label-index.js';
import { rowNameOf } from '../../fleet/targets/row-name.js';
import type { Octets } from '../../snmp/value.js';
import type { Draft, TargetLine } from '../draft.js';

export const labelIndexOf = memoized((draft: Draft) => new LabelIndex(draft.config.targetLabels));

const labelled = (term: ChoiceTerm, draft: Draft): ReadonlySet<Octets> => labelIndexOf(draft).get(term);

export const matchesAny = (term: ChoiceTerm, draft: Draft): boolean =>
  draft.tags.has(term.tag) || labelled(term, draft).size > 0;

export const termsIn = (choice: Octets, draft: Draft): ChoiceTerm[] =>
  termsOf(choice, (whole) => matchesAny(whole, draft));

/** A test of whether any of these choices takes a target. */
export function chosenBy(choices: readonly Octets[], draft: Draft): (target: TargetLine) => boolean {
  const terms = choices.flatMap((choice) => termsIn(choice, draft));
  const wanted = new Set(terms.map(({ tag }) => tag));
  const rows = new Set(terms.flatMap((term) => [...labelled(term, draft)]));
  return ({ name, tags }) => tags.some((tag) => wanted.has(tag)) || (rows.size > 0 && rows.has(rowNameOf(name)));
}
