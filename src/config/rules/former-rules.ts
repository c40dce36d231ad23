// A block that was written for a shipped rule of 0.2.0 keeps its meaning, though that rule is now about a reading.
import type { Formula } from '../../round/rule/formula.js';
import { objectsIn, partsOf } from '../../round/rule/program.js';
import type { Clauses } from '../../rules/clauses.js';
import { parseRule } from '../../rules/language/parse-rule.js';
import { quoted } from '../../smi/spelling.js';
import type { AlarmBlock, Clause, Draft } from '../draft.js';
import { letName, namesUsedBy, textOf } from './clause-lines.js';
import { withoutIdleLets } from './let-order.js';
import { shippedRules } from './shipped-files.js';

const NEW_WORDS = ['of', 'let', 'except'];
const TESTS = ['where', 'when', 'until'];

const formulasOf = ({ value, where, when, until, label, say = [] }: Clauses, word: string): Formula[] =>
  Object.entries({ value, where, when, until, label, say })
    .flatMap(([its, given]) => (its === word ? [given ?? []].flat() : []))
    .filter((part) => typeof part !== 'string');

const parsed = (clauses: ReadonlyMap<string, Clause>, { names, config }: Draft): Clauses | undefined =>
  parseRule(textOf(withoutIdleLets(clauses).filter(({ word }) => word !== 'on')), names, config.readings).clauses;

/** Whether the clause is about the rows that the rule had then. Any device has SNMPv2-MIB, so words may use that. */
function needsFormer({ word }: Clause, former: Clauses, { names }: Draft): boolean {
  const objects = formulasOf(former, word).flatMap((formula) => objectsIn(formula));
  return (
    word === 'value' || objects.some(({ oid }) => TESTS.includes(word) || names.holding(oid)?.module !== 'SNMPv2-MIB')
  );
}

function newNamesIn(own: readonly Clause[], { clauses }: AlarmBlock, reading: string, { config }: Draft): string[] {
  const blocks = config.readings.familiesOf(reading).flatMap((family) => family.blocks.map(({ text }) => text));
  const lets = [...blocks, textOf(clauses.values())].join('\n').match(/(?<=^let ).*/gm) ?? [];
  const known = new Set(['label', ...lets.map(letName)]);
  return own.flatMap(namesUsedBy).filter((name) => known.has(name));
}

/** A clause of the site's may rest on a shipped one that has changed since. */
function withFormerClauses({ clauses, shippedName }: AlarmBlock, own: readonly Clause[]): ReadonlyMap<string, Clause> {
  const kept = own
    .flatMap(({ word, line }) => [...(shippedRules('former.conf', line).get(`${shippedName}, given ${word}`) ?? [])])
    .filter(([key]) => clauses.get(key)?.isShipped);
  return new Map([...clauses, ...kept]);
}

/** The rule's clauses, on the text of 0.2.0 where the blocks that change it need that. */
export function clausesInForce(block: AlarmBlock, draft: Draft): ReadonlyMap<string, Clause> {
  const { clauses, shippedName } = block;
  const of = clauses.get('of');
  const own = [...clauses.values()].filter(({ isShipped }) => !isShipped);
  if (!of && shippedName) return withFormerClauses(block, own);
  if (!of || !shippedName || own.length === 0 || own.some(({ word }) => NEW_WORDS.includes(word))) return clauses;
  const former = shippedRules('former.conf', of.line).get(shippedName);
  if (!former) return clauses;
  for (const [key, clause] of clauses)
    if (!clause.isShipped || key === 'every' || key === 'prompt') former.set(key, clause);

  const read = parsed(former, draft);
  const newNames = newNamesIn(own, block, of.text, draft);
  // It is a mistake either way, and is told of the text that was meant.
  if (!read) return own.some(({ word }) => word === 'value') && newNames.length === 0 ? former : clauses;
  const parts = own.flatMap(({ word }) => formulasOf(read, word)).flatMap((formula) => partsOf(formula));
  // A maker's object, which 0.2.0 did not know, may be called like a name that the reading gives.
  const isNew = (part: Formula): boolean =>
    part.op === 'label' || (part.op === 'object' && newNames.includes(draft.names.holding(part.oid)?.name ?? ''));
  if (parts.some(isNew)) return clauses;
  const cause = own.find((clause) => needsFormer(clause, read, draft)) ?? (parsed(clauses, draft) ? undefined : own[0]);
  if (!cause) return clauses;
  draft.warn(
    cause.line,
    `this ${cause.word} keeps ${quoted(shippedName)} on the standard MIB, as in 0.2.0, so it misses the devices that only the ${of.text} readings know; to watch all, give no value clause and name no MIB object here, and put the objects in a "reading ${of.text}" block`,
    'former',
  );
  return former;
}
