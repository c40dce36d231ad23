// From a tree to closures. Each part knows the types that it may have, so what can never work is refused at once.
import { MAX_ARC } from '../../snmp/oid.js';
import type { Integer } from '../../snmp/value.js';
import { constantOf } from './constants.js';
import { ExpressionError } from './errors.js';
import { PURE_FUNCTIONS, type PureFunction } from './functions.js';
import { asArray, isIntegral, type Operand, Register, TYPES, type Type, truth } from './operand.js';
import {
  applyUnary,
  binaryType,
  isPlain,
  onArray,
  onIntegers,
  onSmallIntegers,
  promoted,
  SMALL_OPERATORS,
  unaryType,
} from './operators.js';
import { type Node, parses } from './parse.js';

/** One instance's inputs, in the order of the program's lists. Undefined is "not instantiated". */
export interface Frame {
  readonly variables: readonly (Operand | undefined)[];
  readonly sums: readonly (Operand | undefined)[];
  readonly accumulated: readonly (Operand | undefined)[];
}

/** What it gives is good until it runs again. */
export type Run = (frame: Frame) => Operand | undefined;

export interface Variable {
  /** The n of $n. */
  readonly number: number;
  readonly position: number;
  /** There can be no result without it: it is used outside exists() and the right of && or ||. */
  required: boolean;
}

export interface Accumulator {
  readonly kind: 'average' | 'maximum' | 'minimum';
  readonly run: Run;
}

export interface Program {
  readonly run: Run;
  readonly variables: readonly Variable[];
  /** The argument of a sum() ranges over instances of its own. */
  readonly sums: readonly Program[];
  /** Inner ones first. */
  readonly accumulators: readonly Accumulator[];
}

interface Part {
  readonly types: readonly Type[];
  readonly run: Run;
}

/** Text that was cut from a longer one is compared by its contents, and a property's name by its address. */
const interned = (text: string): string => Object.keys({ [text]: true })[0] as string;

function misfit({ token }: Node, ...operands: Operand[]): ExpressionError {
  const what = operands.map(({ type }) => type).join(' and ') || 'operands of these types';
  return new ExpressionError('invalidOperandType', token.offset + 1, `${token.text} does not take ${what}`);
}

function part(node: Node, types: readonly (Type | undefined)[], run: Run): Part {
  const possible = TYPES.filter((type) => types.includes(type));
  if (possible.length === 0) throw misfit(node);
  return { types: possible, run };
}

/** The argument of a function that takes integers. */
function integers(call: Node, { types, run }: Part): Part {
  return part(call, types.filter(isIntegral), (frame) => {
    const operand = run(frame);
    if (operand && !isIntegral(operand.type)) throw misfit(call, operand);
    return operand;
  });
}

class Compiler {
  readonly variables: Variable[] = [];
  readonly sums: Program[] = [];
  readonly accumulators: Accumulator[] = [];

  program({ run }: Part): Program {
    return { run, variables: this.variables, sums: this.sums, accumulators: this.accumulators };
  }

  compile(node: Node, required: boolean): Part {
    if (node.kind === 'variable') return this.#variable(node, required);
    if (node.kind === 'unary') return this.#unary(node, required);
    if (node.kind === 'binary') return this.#binary(node, required);
    if (node.kind === 'call') return this.#call(node, required);
    const constant = constantOf(node.token);
    return { types: [constant.type, asArray(constant).type], run: () => constant };
  }

  #variable({ token }: Node, required: boolean): Part {
    const number = Number(token.text.slice(1));
    const position = token.offset + 1;
    if (number < 1 || number > MAX_ARC)
      throw new ExpressionError('invalidSyntax', position, 'no object can have this index');
    let slot = this.variables.findIndex((variable) => variable.number === number);
    if (slot < 0) slot = this.variables.push({ number, position, required }) - 1;
    (this.variables[slot] as Variable).required ||= required;
    return { types: TYPES, run: (frame) => frame.variables[slot] };
  }

  #unary(node: Node, required: boolean): Part {
    const operator = interned(node.token.text);
    const { types, run } = this.compile(node.operands[0] as Node, required);
    const result = new Register();
    return part(
      node,
      types.map((type) => unaryType(operator, type)),
      (frame) => {
        const operand = run(frame);
        if (!operand) return undefined;
        const type = unaryType(operator, operand.type);
        if (!type) throw misfit(node, operand);
        return result.holding(type, applyUnary(operator, type, operand.value as Integer));
      },
    );
  }

  #binary(node: Node, required: boolean): Part {
    const operator = interned(node.token.text);
    const position = node.token.offset + 1;
    const isLogical = operator === '&&' || operator === '||';
    const left = this.compile(node.operands[0] as Node, required);
    const right = this.compile(node.operands[1] as Node, required && !isLogical);
    const types = left.types.flatMap((a) => right.types.map((b) => binaryType(operator, a, b)));
    const byZero =
      operator === '/' || operator === '%'
        ? new ExpressionError('divideByZero', position, 'the divisor is zero')
        : undefined;
    const result = new Register();
    const code = SMALL_OPERATORS.indexOf(operator);
    // The types seldom differ from those of the instance before.
    let known: { left: Type; right: Type; type: Type | undefined; common: Type } | undefined;
    return part(node, types, (frame) => {
      let a = left.run(frame);
      if (!a) return undefined;
      if (isLogical && !isPlain(a.type)) throw misfit(node, a);
      if (isLogical && (a.value !== 0) === (operator === '||')) return truth(operator === '||');
      let b = right.run(frame);
      if (!b) return undefined;
      if (known?.left === a.type && known.right === b.type && known.type) {
        const small = onSmallIntegers(code, a.value, b.value);
        if (small >= 0) return result.holding(known.type, small);
      }
      if (b.type === 'octetString') a = asArray(a);
      else if (a.type === 'octetString' && operator !== '<<' && operator !== '>>') b = asArray(b);
      if (known?.left !== a.type || known.right !== b.type)
        known = {
          left: a.type,
          right: b.type,
          type: binaryType(operator, a.type, b.type),
          common: promoted(a.type, b.type),
        };
      const { type, common } = known;
      if (!type) throw misfit(node, a, b);
      if (typeof a.value === 'string') return result.holding(type, onArray(operator, type, a.value, b.value, position));
      if (byZero && b.value === 0) throw byZero;
      return result.holding(type, onIntegers(operator, type, common, a.value, b.value as Integer));
    });
  }

  #call(node: Node, required: boolean): Part {
    const { text: name, offset } = node.token;
    const pure = PURE_FUNCTIONS.get(name);
    const count = pure?.parameters.length ?? 1;
    if (node.operands.length !== count) {
      throw new ExpressionError('invalidSyntax', offset + 1, `${name} takes ${count} argument${count > 1 ? 's' : ''}`);
    }
    if (pure) return this.#pure(node, pure, required);
    const argument = node.operands[0] as Node;
    if (name === 'exists') {
      const { run } = this.compile(argument, false);
      return { types: ['unsigned32'], run: (frame) => truth(run(frame) !== undefined) };
    }
    if (name === 'sum') {
      const inner = new Compiler();
      const term = integers(node, inner.compile(argument, true));
      const slot = this.sums.push(inner.program(term)) - 1;
      return { types: term.types, run: (frame) => frame.sums[slot] };
    }
    const { types, run } = integers(node, this.compile(argument, required));
    const slot = this.accumulators.push({ kind: name as Accumulator['kind'], run }) - 1;
    return { types, run: (frame) => frame.accumulated[slot] };
  }

  #pure(node: Node, { parameters, result, apply }: PureFunction, required: boolean): Part {
    const parts = parameters.map((accepts, at) => {
      const { types, run } = this.compile(node.operands[at] as Node, required);
      return part(node, types.filter(accepts), (frame) => {
        const given = run(frame);
        const operand = given && !accepts(given.type) ? asArray(given) : given;
        if (operand && !accepts(operand.type)) throw misfit(node, operand);
        return operand;
      });
    });
    return part(node, result ? [result] : (parts[0] as Part).types, (frame) => {
      const operands = parts.map(({ run }) => run(frame));
      return operands.every((operand) => operand !== undefined) ? apply(operands) : undefined;
    });
  }
}

const MAX_CACHED = 256;
const cache = new Map<string, Program>();

/** Throws an ExpressionError. A SET checks the text and then uses it, so recent programs are kept. */
export function compile(text: string): Program {
  const known = cache.get(text);
  if (known) return known;
  const compiler = new Compiler();
  const program = compiler.program(compiler.compile(parses(text)[0] as Node, true));
  if (cache.size >= MAX_CACHED) cache.clear();
  cache.set(text, program);
  return program;
}

export const allVariables = ({ variables, sums }: Program): Variable[] => [...variables, ...sums.flatMap(allVariables)];

export const accumulates = ({ accumulators, sums }: Program): boolean =>
  accumulators.length > 0 || sums.some(accumulates);
