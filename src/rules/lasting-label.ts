// Whether a rule's `label` can name its rows. One that changes with a fault would make each fault a new row.

import { argumentsOf, type Formula } from '../round/rule/formula.js';
import { needsEverySample, objectsIn, partsOf } from '../round/rule/program.js';
import type { Names } from '../smi/names.js';
import type { Clauses } from './clauses.js';
import { sameAs } from './descriptions.js';
import { typeOf } from './language/objects.js';

/** Itself and what it is made of, but not what only chooses a branch or leads to a row. */
function shownIn(formula: Formula): Formula[] {
  const args = argumentsOf(formula);
  return [
    formula,
    ...(formula.op === 'link' ? args.slice(0, 1) : args.slice(Number(formula.op === 'if'))).flatMap(shownIn),
  ];
}

export function hasLastingLabel({ label, value, when, until, descriptions = [] }: Clauses, names: Names): boolean {
  if (!label || partsOf(label).some((part) => needsEverySample(part) || part.op === 'value')) return false;
  const states = [value, when, ...(until ? [until] : [])]
    .flatMap((test) => objectsIn(test))
    .filter((object) => {
      const { name, syntax, index } = names.holding(object.oid) ?? {};
      const isFixed = index?.some((one) => one.name === name) || descriptions.some(sameAs(object));
      return !isFixed && typeOf(syntax).kind === 'number';
    });
  const changing = [value, ...states].map(sameAs);
  // A target may be renamed, and its labels edited.
  return !shownIn(label).some((part) => part.op === 'target' || changing.some((is) => is(part)));
}
