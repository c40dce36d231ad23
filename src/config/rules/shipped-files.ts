// The files under rules/.
import { join } from 'node:path';
import { PACKAGE_ROOT } from '../../package.js';
import type { Clause } from '../draft.js';
import { Files, type Statement } from '../text/files.js';
import type { Line } from '../text/line.js';
import { clauseOf, isClause, keyOf } from './clause-lines.js';

export const RULES_FOLDER = join(PACKAGE_ROOT, 'rules');

function damaged({ where }: Line, problem: string): never {
  throw new Error(`a shipped file is damaged (${where}: ${problem}); install dismand again`);
}

/** `head` is the word that begins the file's blocks. */
export function shippedStatements(file: string, head: string): Statement[] {
  const reports = { isHopeless: false, config: { warnings: [] }, fail: damaged, warn: damaged };
  const files = new Files(reports, (word) => word === head, isClause);
  files.addFile(join(RULES_FOLDER, file));
  return files.statements;
}

/** By their names. Their mistakes and warnings are told at `line`, since nobody is to edit the shipped files. */
export function shippedRules(file: string, line: Line): Map<string, Map<string, Clause>> {
  return new Map(
    shippedStatements(file, 'alarm').map(({ line: head, clauses = [] }) => [
      head.word('the name'),
      new Map(clauses.map(clauseOf).map((clause) => [keyOf(clause), { ...clause, line, isShipped: true }])),
    ]),
  );
}
