import { allVariables, compile } from '../../round/expression/compile.js';
import { ExpressionError } from '../../round/expression/errors.js';
import { type Evaluated, Evaluator } from '../../round/expression/evaluator.js';
import type { Operand } from '../../round/expression/operand.js';
import { arc, EMPTY_OID } from '../../snmp/oid.js';
import { type Reading, readingOf } from '../../snmp/sampling/sample.js';
import { bind, type Octets, type Value } from '../../snmp/value.js';
import { MAX_EXPRESSION_BYTES } from './tables.js';

/** With `values` for $1, $2 and so on. */
export function evaluateOnce(text: Octets, values: readonly Value[]): Operand {
  if (text.length > MAX_EXPRESSION_BYTES) {
    throw new ExpressionError(
      'invalidSyntax',
      MAX_EXPRESSION_BYTES + 1,
      `an expression has ${MAX_EXPRESSION_BYTES} bytes at most`,
    );
  }
  const program = compile(text);
  const missing = allVariables(program).find(({ number }) => number > values.length);
  if (missing)
    throw new ExpressionError('undefinedObjectIndex', missing.position, `no value is given for $${missing.number}`);
  const queries = values.map((_, at) => ({ oid: arc(at + 1), wildcard: false }));
  const objects = Object.fromEntries(
    values.map((_, query) => [query + 1, { query, sampleType: 'absoluteValue' } as const]),
  );
  const reading = (query: number): Reading => readingOf(EMPTY_OID, [bind(EMPTY_OID, values[query] as Value)]);
  const pass = { reading, continuous: false, elapsedMs: 0, room: 0 };
  const evaluator = new Evaluator(program, { objects, queries });
  const outcomes: Evaluated[] = [];
  evaluator.evaluate(pass, evaluator.sheetFor(pass, undefined), evaluator.totals(pass, [], []), (_, outcome) =>
    outcomes.push(outcome),
  );
  if (outcomes[0] instanceof ExpressionError) throw outcomes[0];
  const { type, value, octets } = outcomes[0] as Operand;
  return { type, value, octets };
}
