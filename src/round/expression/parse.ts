import { createRequire } from 'node:module';
import { join } from 'node:path';
import type { Lexer, Token } from 'moo';
import nearley from 'nearley';
import { PACKAGE_ROOT } from '../../package.js';
import { ExpressionError } from './errors.js';
import { FUNCTION_NAMES } from './functions.js';

const MAX_NESTING = 200;

/** As grammar/expression.ne builds it. */
export interface Node {
  readonly kind: 'binary' | 'unary' | 'call' | 'variable' | 'constant';
  readonly token: Token;
  readonly operands: readonly Node[];
}

const rules: nearley.CompiledRules = createRequire(import.meta.url)(join(PACKAGE_ROOT, 'dist/expression-grammar.cjs'));
const grammar = nearley.Grammar.fromCompiled(rules);

/** The mistakes that have codes of their own. */
function checkTokens(tokens: readonly Token[]): void {
  const open: number[] = [];
  for (const [at, { type, text, offset }] of tokens.entries()) {
    const position = offset + 1;
    if (type === 'stray')
      throw new ExpressionError('invalidSyntax', position, 'no token begins so, or its quote is not closed');
    if (type === 'foreignOperator')
      throw new ExpressionError('unrecognizedOperator', position, `${text} is not an operator`);
    if (type === 'name' && !FUNCTION_NAMES.includes(text)) {
      const code = tokens[at + 1]?.text === '(' ? 'unrecognizedFunction' : 'invalidSyntax';
      throw new ExpressionError(code, position, `no function is named ${text}`);
    }
    if (text === '(' && open.push(position) > MAX_NESTING) {
      throw new ExpressionError('resourceUnavailable', position, `parentheses nest ${MAX_NESTING} deep at most`);
    }
    if (text === ')' && open.pop() === undefined)
      throw new ExpressionError('unmatchedParenthesis', position, 'this closes nothing');
  }
  const unclosed = open.pop();
  if (unclosed !== undefined) throw new ExpressionError('unmatchedParenthesis', unclosed, 'this is never closed');
}

/** Every tree that the grammar gives for the text, which is exactly one. */
export function parses(text: string): Node[] {
  checkTokens([...(rules.Lexer as Lexer).reset(text)]);
  // nearley's own report lists every derivation, which can take seconds.
  const parser = Object.assign(new nearley.Parser(grammar), { reportError: () => '' });
  try {
    parser.feed(text);
  } catch (error) {
    throw new ExpressionError('invalidSyntax', (error as { token: Token }).token.offset + 1, 'this cannot stand here');
  }
  if (parser.results.length === 0)
    throw new ExpressionError('invalidSyntax', text.length + 1, 'the expression ends too soon');
  return parser.results;
}
