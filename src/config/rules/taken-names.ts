// A file for 0.2.0 may have a rule of its own under a name that has been shipped since. That rule stays as it is.
import type { Formula } from '../../round/rule/formula.js';
import { partsOf } from '../../round/rule/program.js';
import { compileRule } from '../../rules/compile.js';
import { parseRule } from '../../rules/language/parse-rule.js';
import { quoted } from '../../smi/spelling.js';
import type { AlarmBlock, Draft } from '../draft.js';
import { textOf } from './clause-lines.js';
import { isOwnObject } from './rule-words.js';

// What 0.2.0 did not have.
const NEW_SETS = ['system', 'optics', 'printer'];
const NEW_IN_OLD_SETS = ['port flapping', 'part failed'];
const NEW_WORDS = ['of', 'let', 'except', 'descriptions', 'prompt'];
const NEW_OPERATORS: readonly Formula['op'][] = ['if', 'changes', 'rebooted', 'before', 'log10', 'label', 'link'];

/** Whether the same `use` line left the name free in 0.2.0. `isNamed` is false where the set came by `all`. */
export const wasFree = (name: string, set: string, isNamed: boolean): boolean =>
  NEW_SETS.includes(set) ? !isNamed : NEW_IN_OLD_SETS.includes(name);

/** Whether 0.2.0 could run the block by itself, and it had something to watch. */
function stoodAlone({ clauses, defaultTag }: AlarmBlock, { names, config }: Draft): boolean {
  const given = [...clauses.values()].filter(({ word }) => word !== 'on');
  if (given.some(({ word }) => NEW_WORDS.includes(word))) return false;
  const rule = parseRule(textOf(given), names, config.readings).clauses;
  if (!rule) return false;
  const { where, value, when, until, label, say = [] } = rule;
  const parts = [where, value, when, until, label, ...say].flatMap((one) =>
    typeof one === 'object' ? partsOf(one) : [],
  );
  if (rule.startupIf || parts.some((part) => NEW_OPERATORS.includes(part.op) || ('windowMs' in part && part.windowMs)))
    return false;
  return clauses.has('on') || defaultTag !== '' || isOwnObject(compileRule(rule, names).subject.oid);
}

/** Whether the site's block runs in place of the shipped one of its name, and not as a change to it. Warns if so. */
export function displaces(own: AlarmBlock, shipped: AlarmBlock, draft: Draft): boolean {
  const isUnchanged = [...shipped.clauses.values()].every(({ isShipped }) => isShipped);
  if (!shipped.wasFree || !isUnchanged || !stoodAlone(own, draft)) return false;
  draft.warn(
    own.line,
    `this is a whole rule, so it runs in place of the ${quoted(own.name)} that ${shipped.line.where} would bring in; to have both, give it another name`,
    'taken',
  );
  return true;
}
