// The evaluator works a column at a time. A plain model works one value at a time, and they must agree.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { objectsIn } from '../../src/round/rule/program.js';
import { evaluateFormula } from '../../src/rules/evaluate-once.js';
import { parseFormula } from '../../src/rules/language/parse-rule.js';
import { Names } from '../../src/smi/names.js';
import { Tag } from '../../src/snmp/value.js';

const names = new Names();
const OBJECTS = ['ifMtu', 'ifSpeed', 'ifHighSpeed'];

/** A node is its text, and what gives its value in a row of a table. Undefined is no value. */
const node = (text, run) => ({ text, run });
const strict = (text, parts, apply) =>
  node(text, (table, row) => {
    const values = parts.map(({ run }) => run(table, row));
    const result = values.includes(undefined) ? undefined : Number(apply(...values));
    return Number.isFinite(result) ? result + 0 : undefined;
  });
const infix = (operators, left, right) =>
  fc
    .tuple(fc.constantFrom(...Object.entries(operators)), left, right)
    .map(([[op, apply], a, b]) => strict(`(${a.text} ${op} ${b.text})`, [a, b], apply));

const column = fc.constantFrom(...OBJECTS).map((name) => node(name, (table, row) => table[name][row]?.[1]));
const delta = fc
  .constantFrom(...OBJECTS)
  .map((name) => node(`delta(${name})`, (table, row) => table[name][row] && table[name][row][1] - table[name][row][0]));
const constant = fc
  .constantFrom(['0', 0], ['2', 2], ['0.5', 0.5], ['1k', 1000])
  .map(([text, n]) => node(text, () => n));

const { number, condition } = fc.letrec((tie) => ({
  number: fc.oneof(
    { maxDepth: 3 },
    fc.oneof(column, delta, constant),
    infix(
      { '+': (a, b) => a + b, '-': (a, b) => a - b, '*': (a, b) => a * b, '/': (a, b) => a / b, '%': (a, b) => a % b },
      tie('number'),
      tie('number'),
    ),
    tie('number').map((a) => strict(`abs(-${a.text})`, [a], Math.abs)),
    fc.tuple(tie('number'), tie('number')).map(([a, b]) => strict(`max(${a.text}, ${b.text})`, [a, b], Math.max)),
    fc
      .tuple(column, tie('number'))
      .map(([a, b]) => node(`first(${a.text}, ${b.text})`, (table, row) => a.run(table, row) ?? b.run(table, row))),
    column.map((a) =>
      node(`highest(${a.text})`, (table) => {
        const values = table[a.text].map((pair) => pair[1]);
        return values.length > 0 ? Math.max(...values) : undefined;
      }),
    ),
  ),
  condition: fc.oneof(
    { maxDepth: 2 },
    infix({ '<': (a, b) => a < b, '>=': (a, b) => a >= b, '==': (a, b) => a === b }, tie('number'), tie('number')),
    tie('condition').map((a) => strict(`(not ${a.text})`, [a], (value) => !value)),
    fc.tuple(fc.boolean(), tie('condition'), tie('condition')).map(([isOr, a, b]) =>
      node(`(${a.text} ${isOr ? '||' : 'and'} ${b.text})`, (table, row) => {
        const values = [a.run(table, row), b.run(table, row)];
        return values.includes(Number(isOr)) ? Number(isOr) : values.includes(undefined) ? undefined : Number(!isOr);
      }),
    ),
  ),
}));

const pair = fc.tuple(fc.integer({ min: -3, max: 3 }), fc.integer({ min: -3, max: 3 }));
/** A column is missing, or has two or three rows. */
const values = fc.oneof(fc.constant([]), fc.array(pair, { minLength: 2, maxLength: 3 }));
const tables = fc.record(Object.fromEntries(OBJECTS.map((name) => [name, values])));

test('formulas have the values that a plain model gives them', () => {
  const kinds = new Set();
  const property = fc.property(fc.oneof(number, condition), tables, ({ text, run }, table) => {
    const { formula, mistakes } = parseFormula(text, names);
    expect(mistakes).toEqual([]);
    const given = objectsIn(formula).map((object) => {
      const series = table[names.nameOf(object.oid)].map((one) => one.map((value) => ({ type: Tag.integer, value })));
      return { object, series };
    });
    const hasInstances = /(?<!highest\()if[A-Z]/.test(text);
    const rows = hasInstances ? Math.max(...given.map(({ series }) => series.length)) : 1;
    const expected = rows === 0 ? [undefined] : Array.from({ length: rows }, (_, row) => run(table, row));
    const results = evaluateFormula(formula, given, {}, names);
    // A row that only a fallback has is left out where it could have no value.
    expect([...results, ...expected.slice(results.length).fill(undefined)]).toEqual(expected);
    for (const value of expected) kinds.add(Math.sign(value));
  });
  fc.assert(property, { seed: 16, numRuns: 400 });
  expect(kinds.size).toBe(4);
});
