// From the names in an expression line to RFC 2982's $1, $2 and constants.

import type { ObjectValues } from '../../mibs/expression/tables.js';
import { FUNCTION_NAMES } from '../../round/expression/functions.js';
import type { ValueType } from '../../round/expression/operand.js';
import { valueTypeOf } from '../../smi/definition.js';
import type { Named } from '../../smi/names.js';
import { quoted, unknown } from '../../smi/spelling.js';
import { dotted, type Oid } from '../../snmp/oid.js';
import type { Draft } from '../draft.js';
import { instanceOf, integerOf } from '../rules/rule-words.js';

const SAMPLE_TYPES = { delta: 'deltaValue', changed: 'changedValue' } as const;

const QUOTED = String.raw`"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'`;
const NAME = String.raw`(?:[A-Z][\w-]*::)?[A-Za-z]\w*(?:\.(?:\w+|"[^"]*"|'[^']*'))*`;
const NUMERIC = String.raw`\.?\d+(?:\.\d+){3,}`;
/** What is left as it is (constants, and OIDs after a comma), a function's name, and an object. */
const TOKEN = new RegExp(
  String.raw`${QUOTED}|,\s*${NUMERIC}|(?:(delta|changed)\s*\(\s*(${NAME}|${NUMERIC})\s*\))|([A-Za-z]\w*)(?=\s*\()|(${NAME}|${NUMERIC})|[\d.$][\w.]*`,
  'g',
);

/** An object, an OID, or a label such as `up`, `if-gsn` or `down(2)`. */
const SIDE = String.raw`[a-z]\w*\(-?\d+\)|[a-z]\w*(?:-\w+)+(?![\w.])|${NAME}|\.?\d+(?:\.\d+)+`;
/** Two such words around a comparison, or a name that ends the arguments of a function. */
const PAIR = new RegExp(
  String.raw`${QUOTED}|(?<![\w.])(${SIDE})\s*([=!<>]=|[<>])\s*(${SIDE})(?![\w.]|\s*\()|,\s*(${NAME})(?=\s*\))|${NAME}`,
  'g',
);

/** The names that a line may use. */
export interface Scope extends Pick<Draft, 'names' | 'expressionNamed'> {
  /** The expressions above it. */
  readonly above: ReadonlySet<string>;
}

/** Keeps to the expressions that there are so far, so that a later one hides no object or label. */
export function scopeOf(draft: Draft): Scope {
  const above = new Set(draft.expressions.keys());
  const isAbove = (word: string): boolean => above.has(word) || above.has(word.replace(/\.[\d.]+$/, ''));
  return {
    names: draft.names,
    above,
    expressionNamed: (word) => (isAbove(word) ? draft.expressionNamed(word) : undefined),
  };
}

export interface Operand {
  readonly oid: Oid;
  readonly wildcard: boolean;
  readonly sampleType: ObjectValues['expObjectSampleType'];
  readonly type: ValueType | undefined;
  /** The values of an enumeration. */
  readonly codes?: readonly number[];
}

export interface Translation {
  readonly text: string;
  /** The first is $1. */
  readonly operands: readonly Operand[];
  readonly warnings: readonly string[];
}

/** Undefined for what names no OID; the mistake is reported where the word is taken for an object. */
function namedBy(word: string, scope: Scope): Named | undefined {
  try {
    return scope.expressionNamed(word) ? undefined : scope.names.resolve(word);
  } catch {
    return undefined;
  }
}

const isNode = (word: string, named: Named | undefined): named is Named =>
  named !== undefined && !valueTypeOf(named.definition) && named.instance === '' && /^[A-Za-z]/.test(word);

const typeOf = (word: string, scope: Scope): ValueType | undefined =>
  scope.expressionNamed(word)?.type ?? valueTypeOf(namedBy(word, scope)?.definition);

/** The code of `word`, if it is meant as a label of `object`. */
function labelCode(word: string, object: string, scope: Scope): string | undefined {
  const named = namedBy(object, scope);
  const labels = named?.definition?.syntax?.labels ?? {};
  if (Object.keys(labels).length === 0 || !/^[A-Za-z][\w-]*(\(-?\d+\))?$/.test(word) || typeOf(word, scope))
    return undefined;
  const [head = ''] = word.split(/[-(]/);
  const isCalculation = !Object.hasOwn(labels, word) && (typeOf(head, scope) || FUNCTION_NAMES.includes(head));
  return isCalculation ? undefined : String(integerOf(word, named));
}

/** What stands for `word` where it is compared, as an OID, with `object`. */
function oidComparedWith(word: string, object: string, scope: Scope): string | undefined {
  const named = namedBy(word, scope);
  const other = namedBy(object, scope);
  const type = typeOf(object, scope);
  if (type !== 'objectId')
    return !type && other && !isNode(object, other) && isNode(word, named) ? dotted(named.oid) : undefined;
  return typeOf(word, scope) === 'objectId' ? word : named && dotted(named.oid);
}

function withConstants(source: string, scope: Scope, warnings: string[]): string {
  return source.replace(PAIR, (token, left?: string, operator?: string, right?: string, argument?: string) => {
    if (argument !== undefined) {
      const named = namedBy(argument, scope);
      return isNode(argument, named) ? `, ${dotted(named.oid)}` : token;
    }
    if (left === undefined || right === undefined) return token;
    const [leftCode, rightCode] = [labelCode(left, right, scope), labelCode(right, left, scope)];
    if (leftCode ?? rightCode) return `${leftCode ?? left} ${operator} ${rightCode ?? right}`;
    if (operator !== '==' && operator !== '!=') return token;
    for (const [object, word] of [
      [left, right],
      [right, left],
    ] as const) {
      const other = oidComparedWith(word, object, scope);
      // The RFC has no == for OIDs, but one that ends with another from its first arc on is equal to it.
      if (other) return `(oidEnds(${object}, ${other}) ${operator} 1)`;
    }
    if ([left, right].every((word) => namedBy(word, scope) && !typeOf(word, scope)))
      warnings.push(
        `both ${quoted(left)} and ${quoted(right)} are polled; to compare with an OID as a constant, load the object's MIB or write oidEnds(OBJECT, OID) == 1`,
      );
    return token;
  });
}

function objectOf(word: string, scope: Scope): Omit<Operand, 'sampleType'> {
  const expression = scope.expressionNamed(word);
  if (expression) return expression;
  const named = scope.names.resolve(word, { others: scope.above });
  const oid = instanceOf(named);
  const exact = named.isInstance || oid !== named.oid || (!valueTypeOf(named.definition) && oid.endsWith('\0'));
  return {
    oid,
    wildcard: !exact,
    type: valueTypeOf(named.definition),
    codes: Object.values(named.definition?.syntax?.labels ?? {}),
  };
}

export function translate(source: string, scope: Scope): Translation {
  const operands: Operand[] = [];
  const warnings: string[] = [];
  const text = withConstants(source, scope, warnings).replace(
    TOKEN,
    (token, sampled?: keyof typeof SAMPLE_TYPES, inner?: string, call?: string, bare?: string) => {
      if (token.startsWith('$')) throw new Error('write objects by name or OID, not as $1');
      if (call && Object.hasOwn(SAMPLE_TYPES, call)) throw new Error(`${call}() takes one object`);
      if (call && !FUNCTION_NAMES.includes(call))
        throw unknown('function', call, [...FUNCTION_NAMES, ...Object.keys(SAMPLE_TYPES)]);
      const word = inner ?? bare;
      if (word === undefined) return token;
      const { oid, wildcard, type, codes } = objectOf(word, scope);
      if (scope.expressionNamed(word)?.isCapped)
        warnings.push(`${quoted(word)} stops at the ends of ${type}; if it goes beyond them, give it a type with -t`);
      const sampleType = sampled ? SAMPLE_TYPES[sampled] : 'absoluteValue';
      const known = operands.findIndex((one) => one.oid === oid && one.sampleType === sampleType);
      if (known >= 0) return `$${known + 1}`;
      return `$${operands.push({ oid, wildcard, sampleType, type: sampled === 'changed' ? 'unsigned32' : type, codes: sampled ? [] : codes })}`;
    },
  );
  return { text, operands, warnings };
}
