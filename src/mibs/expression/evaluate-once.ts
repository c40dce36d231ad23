import { allVariables, compile } from '../../round/expression/compile.js';
import { ExpressionError } from '../../round/expression/errors.js';
import { Evaluator, type Source } from '../../round/expression/evaluator.js';
import type { Operand } from '../../round/expression/operand.js';
import { arc, EMPTY_OID } from '../../snmp/oid.js';
import type { Octets, Value } from '../../snmp/value.js';
import { Table } from '../../tables/table.js';
import { expObjectTable, MAX_EXPRESSION_BYTES } from './tables.js';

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
  const { initialValues } = new Table(expObjectTable);
  const byName = new Map(values.map((value, at) => [arc(at + 1), value]));
  const source: Source = { time: 0, moment: {}, get: (name) => byName.get(name), next: () => undefined };
  const unlimited = { take: () => undefined, release: () => undefined };
  const evaluator = new Evaluator(program, ({ number }) => ({ ...initialValues, expObjectID: arc(number) }), unlimited);
  return evaluator.evaluate(source, EMPTY_OID) as Operand;
}
