// A receiver's `--rule NAME[,…]`.

import { quoted } from '../smi/spelling.js';
import { type Octets, toText } from '../snmp/value.js';
import type { Draft } from './draft.js';
import { guessRule, rulesIn } from './row-checks.js';
import { cut, distinctName } from './rules/long-names.js';
import { Line } from './text/line.js';

const NAME = /"[^"]*"|'[^']*'|“[^”]*”|‘[^’]*’|(?:\\.|[^\s,"'“‘#-])(?:\\.|[^\s,])*/.source;
const LIST = new RegExp(`(?<=^|\\s)([-–—]+rule)(?:=|\\s+)((?:${NAME})(?:,\\s*(?:${NAME}))*)(?=\\s|$)`, 'g');

/** The rest of a line, with a list such as `"port down",unreachable` made one word. */
export function withListsJoined(line: Line): Line {
  const text = line.verbatim().replace(LIST, (_, flag: string, list: string) => {
    const names = (list.match(new RegExp(NAME, 'g')) ?? []).map((name) => new Line(name, '', 0).word('the rule'));
    return `${flag} "${names.join().replace(/["\\]/g, '\\$&')}"`;
  });
  return new Line(text, line.file, line.number);
}

function namesIn(list: string): string[] {
  const names = list.split(',').map((name) => name.trim());
  if (names.includes('')) throw new Error('--rule takes names with commas between them');
  return names;
}

/** As alarms carry it: a long name is shortened in one of two ways. */
const formsOf = (name: string): Octets[] => [distinctName(name), cut(name)];

/** The list may be one name that holds a comma. */
export const rulesOf = (list: string): Octets[] => [...new Set([...namesIn(list), list].flatMap(formsOf))];

/** A rule may yet be added by SET, so one that no line gives is only a warning. */
export function warnOfUnknownRules(list: string, line: Line, draft: Draft): void {
  const warn = (): void => {
    const known = rulesIn(draft.config.rows);
    const exists = (word: string): boolean => formsOf(word).some((name) => known.has(name));
    if (exists(list)) return;
    for (const name of namesIn(list).filter((one) => !exists(one))) {
      const guess = guessRule(name, known);
      const advice = guess ? `; did you mean ${guess}?` : '';
      draft.warn(line, `no rule is named ${quoted(toText(cut(name, 64)))}${advice}`, `rule ${name}`);
    }
  };
  // Twice, since later lines put off making their rows too.
  draft.later(line, () => draft.later(line, warn));
}
