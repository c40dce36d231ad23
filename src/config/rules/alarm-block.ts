// Reads `alarm NAME` and its clauses. They become a row only when the whole file is read.
import { CLAUSE_WORDS } from '../../rules/language/lines.js';
import { quoted } from '../../smi/spelling.js';
import { messageOf } from '../../snmp/errors.js';
import type { AlarmBlock, Clause, Draft } from '../draft.js';
import type { Statement } from '../text/files.js';
import type { Line } from '../text/line.js';
import { addAlarmRow } from './alarm-row.js';
import { clauseOf, keyOf, unknownClause } from './clause-lines.js';
import { raiseLets } from './let-order.js';
import { displaces } from './taken-names.js';

/** Of `let` and `except` there may be many, but no more than a rule has room for. */
const MAX_CLAUSES = 1000;

export function defineAlarm(block: AlarmBlock, draft: Draft): void {
  draft.alarms.set(block.name, block);
  draft.later(block.line, () => {
    if (draft.alarms.get(block.name) === block) addAlarmRow(block, draft);
  });
}

/** If a shipped clause turns wrong, the block at `line` has made it so. */
function change({ clauses }: AlarmBlock, given: ReadonlyMap<string, Clause>, line: Line): void {
  const isLater = clauses.size > 0;
  for (const [key, clause] of clauses) if (clause.isShipped) clauses.set(key, { ...clause, line });
  for (const [key, clause] of given) clauses.set(key, clause);
  if (clauses.size > MAX_CLAUSES) throw new Error(`an alarm has ${MAX_CLAUSES} clauses at most`);
  if (isLater) raiseLets(clauses);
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
  const given = new Map<string, Clause>();
  const own: AlarmBlock = { name, line, defaultTag: draft.defaultTarget, clauses: given };
  for (const statement of statements) {
    const word = statement.name.toLowerCase();
    try {
      if (!CLAUSE_WORDS.includes(word)) throw unknownClause(statement.name, CLAUSE_WORDS, directives);
      const clause = clauseOf(statement);
      const key = keyOf(clause);
      const twin = given.get(key);
      if (twin)
        throw new Error(
          `the alarm ${quoted(name)} has its ${word === 'let' ? quoted(key) : word} already, at ${twin.line.where}`,
        );
      given.set(key, clause);
    } catch (error) {
      own.hasLostLine = true;
      if (!draft.isHopeless) draft.fail(statement.line, messageOf(error));
    }
  }
  const earlier = draft.alarms.get(name);
  const block = earlier && !displaces(own, earlier, draft) ? earlier : { ...own, clauses: new Map() };
  if (own.hasLostLine) block.hasLostLine = true;
  change(block, given, line);
  // Each copy is there for its own tag.
  given.delete('on');
  for (const copy of block.copies ?? []) change(copy, given, line);
  if (block !== earlier) defineAlarm(block, draft);
}
