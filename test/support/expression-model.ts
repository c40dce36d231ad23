// Random integer expressions, with their values by C's rules and RFC 2982's. It shares no code with the product.
import fc from 'fast-check';

const LEVELS = [
  ['||'],
  ['&&'],
  ['|'],
  ['^'],
  ['&'],
  ['==', '!='],
  ['<', '<=', '>', '>='],
  ['<<', '>>'],
  ['+', '-'],
  ['*', '/', '%'],
];
const levelOf = (node) => (node.right ? LEVELS.findIndex((operators) => operators.includes(node.operator)) : 99);

function typed(bits, signed, exact) {
  const modulus = 1n << BigInt(bits);
  const value = ((exact % modulus) + modulus) % modulus;
  return { bits, signed, value: signed && value >= modulus / 2n ? value - modulus : value };
}

const leaf = fc
  .tuple(
    fc.constantFrom([32, true, ''], [32, false, 'U'], [64, true, 'L'], [64, false, 'UL']),
    fc.oneof(fc.bigInt(0n, 40n), fc.bigInt(0n, 2n ** 64n)),
    fc.constantFrom([10, ''], [8, '0'], [16, '0x']),
  )
  .map(([[bits, signed, suffix], random, [base, prefix]]) => {
    const value = random % (1n << BigInt(signed ? bits - 1 : bits));
    return { text: prefix + value.toString(base) + suffix, bits, signed, value };
  });

export const trees = fc.letrec((tie) => ({
  tree: fc.oneof(
    { maxDepth: 5, depthSize: 'large' },
    leaf,
    fc.record({ operator: fc.constantFrom('-', '~', '!'), left: tie('tree') }),
    {
      weight: 5,
      arbitrary: fc.record({ operator: fc.constantFrom(...LEVELS.flat()), left: tie('tree'), right: tie('tree') }),
    },
  ),
})).tree;

/** With only the parentheses that precedence calls for. */
export function spell(node) {
  if (node.text) return node.text;
  const side = (child, least) => (levelOf(child) < least ? `(${spell(child)})` : spell(child));
  if (!node.right) return `${node.operator} ${side(node.left, 99)}`;
  return `${side(node.left, levelOf(node))} ${node.operator} ${side(node.right, levelOf(node) + 1)}`;
}

export function model(node) {
  if (node.text) return node;
  const { operator } = node;
  const flag = (holds) => typed(32, false, holds ? 1n : 0n);
  const left = model(node.left);
  if (!node.right)
    return {
      '-': typed(32, true, -left.value),
      '~': typed(left.bits, left.signed, -left.value - 1n),
      '!': flag(!left.value),
    }[operator];
  if (operator === '&&') return flag(left.value && model(node.right).value);
  if (operator === '||') return flag(left.value || model(node.right).value);
  const right = model(node.right);
  if (operator === '<<' || operator === '>>') {
    const count = right.value < 0n || right.value > 99n ? 99n : right.value;
    return typed(left.bits, left.signed, operator === '<<' ? left.value * 2n ** count : left.value >> count);
  }
  const bits = Math.max(left.bits, right.bits);
  const signed = [left, right].every((side) => side.signed || side.bits < bits);
  const [a, b] = [left, right].map(({ value }) => typed(bits, signed, value).value);
  const tests = { '==': a === b, '!=': a !== b, '<': a < b, '<=': a <= b, '>': a > b, '>=': a >= b };
  if (operator in tests) return flag(tests[operator]);
  if (operator === '/' || operator === '%') return typed(bits, signed, operator === '/' ? a / b : a - (a / b) * b);
  return typed(bits, signed, { '+': a + b, '-': a - b, '*': a * b, '&': a & b, '|': a | b, '^': a ^ b }[operator]);
}
