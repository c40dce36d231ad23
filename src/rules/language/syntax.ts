// From the text of an expression to its tree.
import { createRequire } from 'node:module';
import { join } from 'node:path';
import type { Lexer, Token } from 'moo';
import nearley from 'nearley';
import { PACKAGE_ROOT } from '../../package.js';
import type { Names } from '../../smi/names.js';
import { plainDashes, quoted } from '../../smi/spelling.js';
import { MAX_BRACKETS, MAX_TOKENS } from './limits.js';

type Leaf = 'name' | 'oid' | 'number' | 'text';
type Branch = 'or' | 'and' | 'not' | 'comparison' | 'match' | 'in' | 'arithmetic' | 'sign' | 'group' | 'call' | 'link';

/** As grammar/rule.ne builds it. */
export interface Node {
  readonly kind: Leaf | Branch;
  readonly word: string;
  readonly operands: readonly Node[];
}

type IsLet = (word: string) => boolean;

const rules: nearley.CompiledRules = createRequire(import.meta.url)(join(PACKAGE_ROOT, 'dist/rule-grammar.cjs'));
const grammar = nearley.Grammar.fromCompiled(rules);
const lexer = rules.Lexer as Lexer;

const PASTED: Partial<Record<string, string>> = { '≥': '>=', '≤': '<=', '≠': '!=', '×': '*', '÷': '/' };

const MEANT: Partial<Record<string, string>> = {
  '=': '==',
  '===': '==',
  '!==': '!=',
  '<>': '!=',
  '=>': '>=',
  '=<': '<=',
  '~=': '=~',
  '~': '=~',
  '&': '&&',
  '|': '||',
  '^': 'pow(a, b)',
  '**': 'pow(a, b)',
  '{': 'the expression without braces',
};

function tokensOf(text: string): Token[] {
  const tokens: Token[] = [];
  for (const token of lexer.reset(text))
    if (tokens.push(token) > MAX_TOKENS) throw new Error(`an expression has ${MAX_TOKENS} words and signs at most`);
  return tokens;
}

/** Where a hyphen in this word is a minus, as in ifMtu-1 and not in mib-2; -1 if none is. */
function minusIn(word: string, names: Names, isLet: IsLet): number {
  const [, module = '', head = ''] = /^([\w-]+::)?([\w-]*)/.exec(word) ?? [];
  if (isLet(word)) return -1;
  if (names.get(head)) {
    const [toMinus] = /^(?:"[^"]*"|'[^']*'|[^"'])*?(?:\.\d+|["'])(?=-)/.exec(word) ?? [];
    return toMinus?.length ?? -1;
  }
  for (let at = head.lastIndexOf('-', 256); at > 0; at = head.lastIndexOf('-', at - 1)) {
    const start = head.slice(0, at);
    if (start === 'value' || isLet(start) || names.get(start)?.syntax) return module.length + at;
  }
  return -1;
}

/** With pasted signs made plain, and a space before each minus that would pass for a hyphen. */
function tidied(text: string, names: Names, isLet: IsLet): string {
  let rest = tokensOf(text).reduceRight((whole, { type, text: sign, offset }) => {
    if (type !== 'stray') return whole;
    return whole.slice(0, offset) + (PASTED[sign] ?? plainDashes(sign)) + whole.slice(offset + sign.length);
  }, text);
  let done = '';
  for (let count = 0; count <= MAX_TOKENS; count++) {
    const token = lexer.reset(rest).next();
    if (!token) break;
    const minus = token.type === 'name' ? minusIn(token.text, names, isLet) : -1;
    const end = token.offset + (minus < 0 ? token.text.length : minus);
    done += rest.slice(0, end) + (minus < 0 ? '' : ' ');
    rest = rest.slice(end);
  }
  return done + rest;
}

const startsOperand = (token: Token | undefined): boolean =>
  token !== undefined && (['name', 'oid', 'number', 'text'].includes(token.type ?? '') || /^[(+-]$/.test(token.text));

function checkTokens(tokens: readonly Token[]): void {
  const open: number[] = [];
  let prefixes = 0;
  const from = (at: number): string => quoted(tokens.slice(at, at + 4).reduce((all, { text }) => all + text, ''));
  const closerOf = (at: number): string => (tokens[at]?.text === '[' ? ']' : ')');
  const neverClosed = (at: number): Error =>
    new Error(`the bracket at ${from(at)} is never closed; add a "${closerOf(at)}"`);
  for (const [at, { type, text }] of tokens.entries()) {
    const before = tokens[at - 1];
    if (type === 'stray' && /["'“”„‘’‚]/.test(text))
      throw new Error(`the quote at ${from(at)} is never closed; a backslash at the end of a text is written \\\\`);
    if (type === 'stray' || type === 'misspelt')
      throw new Error(`${quoted(text)} has no meaning here${MEANT[text] ? `; write ${MEANT[text]}` : ''}`);
    if (text === '%' && before?.type === 'number' && !startsOperand(tokens[at + 1]))
      throw new Error(
        `${quoted(`${before.text}%`)}: leave out the %, and compare with a percentage, such as used * 100 / size`,
      );
    if (type === 'among' && tokens[at + 1]?.text !== '(') throw new Error('"in" needs a list in brackets: x in (a, b)');
    if (text === '[' && before?.type !== 'name' && before?.type !== 'oid')
      throw new Error('"[" has no meaning here; write round brackets, or COLUMN[INDEX] for a row of another table');
    if (text === ']' && before?.text === '[')
      throw new Error('"[]" needs the index of a row, as in entPhysicalName[cpmCPUTotalPhysicalIndex]');
    prefixes = type === 'not' || /^[!+-]$/.test(text) ? prefixes + 1 : 0;
    if (prefixes > MAX_BRACKETS || (/^[([]$/.test(text) && open.push(at) > MAX_BRACKETS))
      throw new Error(`brackets and signs nest ${MAX_BRACKETS} deep at most`);
    if (text !== ')' && text !== ']') continue;
    const opened = open.pop();
    if (opened === undefined)
      throw new Error(`the "${text}" ${before ? `after ${quoted(before.text)}` : 'at the start'} closes nothing`);
    if (closerOf(opened) !== text) throw neverClosed(opened);
  }
  const unclosed = open.pop();
  if (unclosed !== undefined) throw neverClosed(unclosed);
}

function misplaced(token: Token, before: Token | undefined): Error {
  const word = quoted(token.text);
  if (!before) return new Error(`an expression cannot begin with ${word}`);
  const advice =
    before.type === 'number' && token.type === 'name'
      ? '; a number has no unit, but may end in k, M, G or T, as in 10M; a window has no space, as in 10m'
      : before.type === 'number' && token.text === ','
        ? '; write a number as 0.5 or 1000'
        : startsOperand(token)
          ? '; an operator such as == or && is missing, or the quotes around a text'
          : '';
  return new Error(`${word} cannot follow ${quoted(before.text)}${advice}`);
}

export function treeOf(written: string, names: Names, isLet: IsLet): Node {
  const text = tidied(written, names, isLet);
  const tokens = tokensOf(text);
  const last = tokens.at(-1);
  if (!last) throw new Error('the expression is missing');
  checkTokens(tokens);
  // nearley's own report lists every derivation, which can take seconds.
  const parser = Object.assign(new nearley.Parser(grammar), { reportError: () => '' });
  try {
    parser.feed(text);
  } catch (error) {
    const { token } = error as { token: Token };
    throw misplaced(
      token,
      tokens.findLast(({ offset }) => offset < token.offset),
    );
  }
  const [tree]: Node[] = parser.results;
  if (!tree) throw new Error(`something must follow ${quoted(last.text)}, on the same line`);
  return tree;
}
