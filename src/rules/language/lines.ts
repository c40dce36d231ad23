// The text of a rule or a reading, by clause.
import { nearest, quoted } from '../../smi/spelling.js';
import type { Remark } from '../clauses.js';
import { MAX_MISTAKES, MAX_RULE_BYTES } from './limits.js';

export const CLAUSE_WORDS: readonly string[] =
  'on every where value when until for settle startup severity label say remind event clear of let except descriptions prompt'.split(
    ' ',
  );

export const READING_WORDS: readonly string[] = 'device where except let value label descriptions'.split(' ');

export interface Line {
  readonly word: string;
  readonly line: number;
  readonly text: string;
}

const RESERVED = /^(value|label|target|true|false|and|or|not|in)$/i;

export function tooLong(text: string, what = 'rule'): Remark[] {
  const bytes = Buffer.byteLength(text);
  return bytes > MAX_RULE_BYTES
    ? [{ line: 0, message: `a ${what} has ${MAX_RULE_BYTES} bytes at most, not ${bytes}` }]
    : [];
}

export class Lines {
  readonly mistakes: Remark[] = [];
  /** The clauses that stand once. */
  readonly given = new Map<string, Line>();
  readonly lets = new Map<string, Line>();
  readonly excepts: Line[] = [];
  /** Clauses that an unknown word was probably meant to be. */
  readonly misspelt = new Set<string | undefined>();

  constructor(
    text: string,
    private readonly words: readonly string[],
  ) {
    for (const [at, written] of text.split(/\r\n?|\n/).entries()) {
      const [, word, rest = ''] = /^([^\s#]\S*)\s*(.*)$/s.exec(written.trim()) ?? [];
      const message = word && this.#add(word, rest, at + 1);
      if (message && this.mistakes.push({ line: at + 1, message }) >= MAX_MISTAKES) break;
    }
  }

  /** Gives the mistake, if there is one. */
  #add(written: string, text: string, line: number): string | undefined {
    const word = written.toLowerCase();
    if (!this.words.includes(word)) return this.#unknown(written);
    if (word === 'on') return '"on" is not part of a rule\'s text; the tag goes in dismandRuleTargetTag';
    if (word === 'let') return this.#let(text, line);
    if (this.given.has(word))
      return `"${word}" is given twice; ${/^(when|where|until|device)$/.test(word) ? 'join the conditions with && or ||' : 'keep one'}`;
    if (word === 'except') this.excepts.push({ word, line, text });
    else this.given.set(word, { word, line, text });
    return undefined;
  }

  #unknown(written: string): string {
    const word = written.toLowerCase();
    if (CLAUSE_WORDS.includes(word))
      return `"${word}" is not part of a reading; put it in an alarm that says "of" this reading`;
    if (READING_WORDS.includes(word)) return `"${word}" is part of a reading; in a rule, write where`;
    const guess = nearest(written, this.words);
    this.misspelt.add(guess);
    const advice = /^(and|or|&&|\|\|)$/.test(word)
      ? 'a clause must stay on one line'
      : guess
        ? `did you mean ${guess}?`
        : `a line begins with one of ${this.words.filter((one) => one !== 'on').join(', ')}`;
    return `unknown clause ${quoted(written)}; ${advice}`;
  }

  #let(written: string, line: number): string | undefined {
    const [, name = '', sign, text = ''] = /^([^\s=:]*)\s*(:?=|:)?\s*(.*)$/s.exec(written) ?? [];
    if (!/^[a-z_]\w*(-\w+)*$/i.test(name))
      return `"let" needs a name of letters and digits, and then an expression, as in: let used hrStorageUsed * 100 / hrStorageSize`;
    if (RESERVED.test(name)) return `${quoted(name)} has a meaning of its own; give this "let" another name`;
    if (this.lets.has(name)) return `"let ${name}" is given twice; keep one, or give this one another name`;
    this.lets.set(name, { word: `let ${name}`, line, text });
    return sign && `leave out the "${sign}"; write let ${name} EXPRESSION`;
  }
}
