import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compile } from '../../src/round/expression/compile.js';
import { ERROR_CODES } from '../../src/round/expression/errors.js';
import { parses } from '../../src/round/expression/parse.js';
import { oid } from '../../src/snmp/oid.js';
import { model, spell, trees } from '../support/expression-model.js';

const variables = [
  { type: 'timeTicks', value: 500 },
  { type: 'ipAddress', value: 0x0a010203 },
];

function outcome(text) {
  try {
    const program = compile(text);
    const { type, value } = program.run({
      variables: program.variables.map(({ number }) => variables[number - 1]),
      sums: [],
      accumulated: [],
    });
    return [type, typeof value === 'number' ? BigInt(value) : value];
  } catch (error) {
    return [error.code, error.position];
  }
}

test('random integer expressions agree with the model', () => {
  const property = fc.property(trees, (tree) => {
    let expected = ['divideByZero', expect.any(Number)];
    try {
      const { bits, signed, value } = model(tree);
      expected = [{ 32: ['unsigned32', 'integer32'], 64: ['counter64', 'long'] }[bits][+signed], value];
    } catch (error) {
      expect(error).toBeInstanceOf(RangeError);
    }
    expect(outcome(spell(tree))).toEqual(expected);
  });
  fc.assert(property, { seed: 2982, numRuns: 1500 });
});

test('random text gives one parse or one of the MIB’s errors', () => {
  const pieces = fc.constantFrom(...'1 1 1 $1 $1 0x 1.3 . - - + < = & | ! ( ) , " \' \\ sum( frob é'.split(' '), ' ');
  let parsed = 0;
  const property = fc.property(fc.array(pieces, { maxLength: 7 }), (list) => {
    const text = list.join('');
    let count = 1;
    try {
      count = parses(text).length;
      compile(text);
      parsed++;
    } catch (error) {
      expect(ERROR_CODES).toContain(error.code);
      expect(error.position).toBeLessThanOrEqual(text.length + 1);
    }
    expect(count).toBe(1);
  });
  fc.assert(property, { seed: 2982, numRuns: 5000 });
  expect(parsed).toBeGreaterThan(100);
});

test.each([
  ["'A' + '\\n' + '\\377'", 'integer32', 330n],
  ['2147483648', 'long', 2147483648n],
  ['0x80000000', 'unsigned32', 2147483648n],
  ['$1 / 100 + counter32(1)', 'timeTicks', 6n],
  ['$2 & 0xffff0000', 'ipAddress', 0x0a010000n],
  ['"ab" + 0x0043', 'octetString', 'ab\0C'],
  ['"\\x01\\x80" << 1', 'octetString', '\x03\0'],
  ['"ab" & "\\xdf"', 'octetString', 'A\0'],
  ['arraySection("abc", 0, 1) + arraySection("abc", 2, 2) + arraySection("abc", 3, 0)', 'octetString', 'ac'],
  ['arraySection(1.3.70000.4, 2, 3) + 0. + .5', 'objectId', oid('3.70000.0.5')],
  ['oidContains(1.70000.2.3, 2.3) * 10 + oidBegins(1.3, 3.)', 'unsigned32', 30n],
  ['stringBegins("ab", "a") + stringEnds("aab", "ab")', 'unsigned32', 3n],
  ['0 && 1 / 0', 'unsigned32', 0n],
  [`${'-'.repeat(1023)}1`, 'integer32', -1n],
  ['1 % 0', 'divideByZero', 3],
  ['$1 == 1', 'invalidOperandType', 4],
  ['$9 + "a" * 2', 'invalidOperandType', 10],
  ['1 = 2', 'unrecognizedOperator', 3],
  ['1) + (2', 'unmatchedParenthesis', 2],
  ['08', 'invalidSyntax', 1],
  ['1 +', 'invalidSyntax', 4],
  ['counter32(1, 2)', 'invalidSyntax', 1],
  [`${'('.repeat(500)}1${')'.repeat(500)}`, 'resourceUnavailable', 201],
])('case %#', (text, ...expected) => {
  expect(outcome(text)).toEqual(expected);
});
