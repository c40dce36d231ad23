// Which of a rule's objects are read in every round, and which only when a round wants them.

import type { Formula } from '../round/rule/formula.js';
import { firstChoicesIn, keyOf, type ObjectFormula, objectsIn, ownObjectsIn } from '../round/rule/program.js';
import type { RuleQuery, RuleWork } from '../round/rule/work.js';
import type { Names } from '../smi/names.js';
import type { Query } from '../snmp/sampling/sample.js';

/** Not what is only in a fallback. The branches of an if() are among them where nothing else would give rows. */
export function regularObjectsIn(formulas: readonly Formula[]): ObjectFormula[] {
  const surely = formulas.flatMap((formula) => firstChoicesIn(formula));
  const columns = formulas.flatMap((formula) => ownObjectsIn(formula)).filter(({ wildcard }) => wildcard);
  const hasRows = columns.length > 0 ? columns.some((column) => surely.includes(column)) : surely.length > 0;
  return formulas.flatMap((formula) => firstChoicesIn(formula, !hasRows));
}

/** The subject comes first. */
export function queriesOf(
  subject: Query,
  regular: readonly Query[],
  formulas: readonly Formula[],
  names: Names,
): RuleWork['queries'] {
  // A round that reads nothing does not ask the device, and rebooted() names no object.
  const eager = new Set((regular.length > 0 ? regular : [subject]).map(keyOf));
  const all = [subject, ...formulas.flatMap((formula) => objectsIn(formula))];
  const queries = [...new Map(all.map((query) => [keyOf(query), query])).values()].map(({ oid, wildcard }) => ({
    oid,
    wildcard,
    syntax: names.holding(oid)?.syntax,
    ...(!eager.has(keyOf({ oid, wildcard })) && { isSpare: true as const }),
  }));
  return queries as [RuleQuery, ...RuleQuery[]];
}
