// The text of `say`: {EXPRESSION} is filled in, and {{ and }} are the braces themselves.
import type { Formula } from '../../round/rule/formula.js';
import { quoted } from '../../smi/spelling.js';
import type { Template } from '../clauses.js';

/** A brace in an expression's quotes does not end it. */
const PIECE = /\{\{|\}\}|\{((?:"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|[^{}"'])*)\}|[{}]|[^{}]+/gs;

export function templateOf(written: string, read: (expression: string) => Formula): Template {
  const text = /^["“]([^"“”]*)["”]$/.exec(written)?.[1] ?? written;
  const parts: (string | Formula)[] = [];
  for (const { 0: piece, 1: expression, index } of text.matchAll(PIECE)) {
    if (piece === '{')
      throw new Error(
        `the brace at ${quoted(text.slice(index))}, or a quote in it, is never closed; a brace itself is written {{`,
      );
    if (piece === '}') throw new Error('a "}" closes nothing; a brace itself is written }}');
    if (expression !== undefined) parts.push(read(expression));
    else {
      const plain = piece === '{{' || piece === '}}' ? piece.slice(1) : piece;
      parts.push(typeof parts.at(-1) === 'string' ? `${parts.pop()}${plain}` : plain);
    }
  }
  return parts;
}
