// Reads `alarm NAME` and its clauses. They become a row only when the whole file is read.
import { CLAUSE_WORDS } from '../../rules/language/parse-rule.js';
import { nearest, quoted, unknown } from '../../smi/spelling.js';
import { messageOf } from '../../snmp/errors.js';
import type { AlarmBlock, Clause, Draft } from '../draft.js';
import type { Statement } from '../text/files.js';
import type { Line } from '../text/line.js';
import { unknownDirective } from '../text/problems.js';
import { addAlarmRow } from './alarm-row.js';

export const isClause = (word: string): boolean => CLAUSE_WORDS.includes(word.toLowerCase());

export const strayClause = (word: string): Error =>
  new Error(`${word.toLowerCase()} is a clause, and belongs below an alarm line, before the next directive`);

/** It may as well be a misspelt directive that was to end the block. Only a near miss is quoted. */
function unknownClause(word: string, directives: readonly string[]): Error {
  const [head = ''] = word.toLowerCase().split(/[=:("]/);
  if (isClause(head)) return new Error(`unknown clause; did you mean ${head}, with a blank after it?`);
  const guess = nearest(head, [...CLAUSE_WORDS, ...directives]);
  if (guess === undefined) return new Error(`unknown clause or directive; the clauses are ${CLAUSE_WORDS.join(', ')}`);
  return isClause(guess) ? unknown('clause', head, CLAUSE_WORDS) : unknownDirective(word, directives);
}

const QUOTED_OR_COMMENT = /("(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|“[^”]*”|‘[^’]*’)|(?<=^|\s)#.*/g;

/** `say` is free text to the end of its line. Elsewhere a `#` that begins a word, outside quotes, begins a comment. */
export function clauseOf({ name, line }: Statement): Clause {
  const word = name.toLowerCase();
  const typed = line.verbatim();
  const text = word === 'say' ? typed : typed.replace(QUOTED_OR_COMMENT, '$1').trimEnd();
  if (text === '') throw new Error(`nothing follows ${word}`);
  return { text, line };
}

export function defineAlarm(block: AlarmBlock, draft: Draft): void {
  draft.alarms.set(block.name, block);
  draft.later(block.line, () => addAlarmRow(block, draft));
}

/** If a shipped clause turns wrong, the block at `line` has made it so. */
function change({ clauses }: AlarmBlock, given: ReadonlyMap<string, Clause>, line: Line): void {
  for (const [word, clause] of clauses) if (clause.isShipped) clauses.set(word, { ...clause, line });
  for (const [word, clause] of given) clauses.set(word, clause);
}

/** A later block of the same name changes just the clauses that it gives. */
export function readAlarmBlock(
  { line, clauses: statements = [] }: Statement,
  draft: Draft,
  directives: readonly string[],
): void {
  const name = line.word('the name');
  if (name === '') throw new Error('the name is missing');
  if (line.hasMore) throw new Error('put a name with blanks in quotes, and each clause on a line of its own');
  const earlier = draft.alarms.get(name);
  const block: AlarmBlock = earlier ?? { name, line, defaultTag: draft.defaultTarget, clauses: new Map() };
  const given = new Map<string, Clause>();
  for (const statement of statements) {
    const word = statement.name.toLowerCase();
    try {
      if (!isClause(word)) throw unknownClause(statement.name, directives);
      const twin = given.get(word);
      if (twin) throw new Error(`the alarm ${quoted(name)} has its ${word} already, at ${twin.line.where}`);
      given.set(word, clauseOf(statement));
    } catch (error) {
      block.hasLostLine = true;
      if (!draft.isHopeless) draft.fail(statement.line, messageOf(error));
    }
  }
  change(block, given, line);
  // Each copy is there for its own tag.
  given.delete('on');
  for (const copy of block.copies ?? []) change(copy, given, line);
  if (!earlier) defineAlarm(block, draft);
}
