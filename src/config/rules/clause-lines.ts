// The lines below `alarm` and `reading`.
import { CLAUSE_WORDS, READING_WORDS } from '../../rules/language/parse-rule.js';
import { nearest, unknown } from '../../smi/spelling.js';
import type { Clause } from '../draft.js';
import type { Statement } from '../text/files.js';
import { unknownDirective } from '../text/problems.js';

export const isClause = (word: string): boolean =>
  CLAUSE_WORDS.includes(word.toLowerCase()) || READING_WORDS.includes(word.toLowerCase());

const homeOf = (word: string): string => (CLAUSE_WORDS.includes(word.toLowerCase()) ? 'an alarm' : 'a reading');

export const strayClause = (word: string): Error =>
  new Error(`${word.toLowerCase()} is a clause, and belongs below ${homeOf(word)} line, before the next directive`);

/** `words` are those of its block. It may as well be a misspelt directive that was to end it. Only a near miss is quoted. */
export function unknownClause(word: string, words: readonly string[], directives: readonly string[]): Error {
  const [head = ''] = word.toLowerCase().split(/[=:("]/);
  if (words.includes(head)) return new Error(`unknown clause; did you mean ${head}, with a blank after it?`);
  if (isClause(head)) return new Error(`${head} belongs in ${homeOf(head)}; the clauses here are ${words.join(', ')}`);
  const guess = nearest(head, [...words, ...directives]);
  if (guess === undefined) return new Error(`unknown clause or directive; the clauses are ${words.join(', ')}`);
  return words.includes(guess) ? unknown('clause', head, words) : unknownDirective(word, directives);
}

const QUOTED_OR_COMMENT = /("(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|“[^”]*”|‘[^’]*’)|(?<=^|\s)#.*/g;

const withoutComment = (typed: string): string => typed.replace(QUOTED_OR_COMMENT, '$1').trimEnd();

/** `say` is free text to the end of its line. Elsewhere a `#` that begins a word, outside quotes, begins a comment. */
export function clauseOf({ name, line }: Statement): Clause {
  const word = name.toLowerCase();
  const typed = line.verbatim();
  const text = word === 'say' ? typed : withoutComment(typed);
  if (text === '') throw new Error(`nothing follows ${word}`);
  return { word, text, line };
}

export const textOf = (clauses: Iterable<Clause>): string =>
  [...clauses].map(({ word, text }) => `${word} ${text}`).join('\n');

const LET_NAME = /^[^\s=]*/;

/** The name that a `let` gives. */
export const letName = (text: string): string => LET_NAME.exec(text)?.[0] ?? '';

let excepts = 0;

/** A later clause replaces the one with its key: a `let` that of the same name, and an `except` none. */
export function keyOf({ word, text }: Clause): string {
  if (word === 'except') return `except ${++excepts}`;
  return word === 'let' ? `let ${letName(text)}` : word;
}

/** The words in its expressions that could be names. */
export function namesUsedBy({ word, text }: Clause): string[] {
  if (!/^(let|except|where|value|when|until|startup|label|say)$/.test(word)) return [];
  const inBraces = (): string => text.match(/\{[^{}]*\}/g)?.join(' ') ?? '';
  const expressions = word === 'say' ? inBraces() : word === 'let' ? text.replace(LET_NAME, '') : text;
  const words = expressions.replace(QUOTED_OR_COMMENT, ' ').match(/(?<![\w.])\w[\w-]*/g) ?? [];
  // A hyphen may be a minus.
  return words.flatMap((one) => [one, ...one.split('-')]);
}
