import { rowRequest } from '../../agent/row-request.js';
import { encodeIndex } from '../../agent/table-index.js';
import { evaluateOnce } from '../../mibs/expression/evaluate-once.js';
import { accumulates, compile } from '../../mibs/expression/language/compile.js';
import { ExpressionError } from '../../mibs/expression/language/errors.js';
import { FUNCTION_NAMES } from '../../mibs/expression/language/functions.js';
import { VALUE_TAGS, VALUE_TYPES, type ValueType } from '../../mibs/expression/language/operand.js';
import { expExpressionTable, expObjectTable, type ObjectValues, valueColumnOid } from '../../mibs/expression/tables.js';
import { concat, type Oid, ZERO_DOT_ZERO } from '../../snmp/oid.js';
import { type Octets, toText, type Value } from '../../snmp/value.js';
import type { Directives, Draft } from '../draft.js';
import { chosen, type Line, limited } from '../line.js';
import { quoted, unknown } from '../problems.js';
import { instanceOf, readArguments, ruleName, seconds, tagOf, warnIfNowhere } from '../rule-words.js';

const DEFAULT_INTERVAL = 60;
const SAMPLE_TYPES = { delta: 'deltaValue', changed: 'changedValue' } as const;

const NAME = String.raw`(?:[A-Z][\w-]*::)?[A-Za-z]\w*(?:\.(?:\w+|"[^"]*"|'[^']*'))*`;
const NUMERIC = String.raw`\.?\d+(?:\.\d+){3,}`;
/** What is left as it is (constants, and OIDs after a comma), a function's name, and an object. */
const TOKEN = new RegExp(
  String.raw`"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|,\s*${NUMERIC}|(?:(delta|changed)\s*\(\s*(${NAME}|${NUMERIC})\s*\))|([A-Za-z]\w*)(?=\s*\()|(${NAME}|${NUMERIC})|[\d.$][\w.]*`,
  'g',
);

interface Operand {
  readonly oid: Oid;
  readonly wildcard: boolean;
  readonly sampleType: ObjectValues['expObjectSampleType'];
  readonly type: ValueType | undefined;
}

function objectOf(word: string, draft: Draft): Omit<Operand, 'sampleType'> {
  const expression = draft.expressionNamed(word);
  if (expression) return expression;
  const named = draft.names.resolve(word, { others: draft.expressions.keys() });
  const oid = instanceOf(named);
  const exact = named.isInstance || oid !== named.oid || (!named.definition?.type && oid.endsWith('\0'));
  return { oid, wildcard: !exact, type: named.definition?.type };
}

/** Turns names into the MIB's $1, $2 and so on. */
function translate(text: string, draft: Draft): { text: Octets; operands: Operand[] } {
  const operands: Operand[] = [];
  const translated = text.replace(
    TOKEN,
    (token, sampled?: keyof typeof SAMPLE_TYPES, inner?: string, call?: string, bare?: string) => {
      if (token.startsWith('$')) throw new Error('write objects by name or OID, not as $1');
      if (call && Object.hasOwn(SAMPLE_TYPES, call)) throw new Error(`${call}() takes one object`);
      if (call && !FUNCTION_NAMES.includes(call))
        throw unknown('function', call, [...FUNCTION_NAMES, ...Object.keys(SAMPLE_TYPES)]);
      const word = inner ?? bare;
      if (word === undefined) return token;
      const { oid, wildcard, type } = objectOf(word, draft);
      const sampleType = sampled ? SAMPLE_TYPES[sampled] : 'absoluteValue';
      const known = operands.findIndex((one) => one.oid === oid && one.sampleType === sampleType);
      return `$${known < 0 ? operands.push({ oid, wildcard, sampleType, type: sampled === 'changed' ? 'unsigned32' : type }) : known + 1}`;
    },
  );
  return { text: limited(translated, 'the expression', 1024), operands };
}

/** What the expression gives on stand-in values of its objects' types. An unknown type counts as the widest. */
function naturalType(text: Octets, operands: readonly Operand[]): ValueType {
  const standIn = ({ type = 'counter64' }: Operand, at: number): Value => ({
    type: VALUE_TAGS[type],
    value:
      type === 'octetString' || type === 'objectId' || type === 'ipAddress'
        ? '\x01\x01\x01\x01'
        : 1_000_003 * (at + 1) ** 2,
  });
  try {
    const { type } = evaluateOnce(text, operands.map(standIn));
    // The result of a calculation on counters does not itself count up.
    return type === 'counter32' ? 'unsigned32' : type === 'long' || type === 'opaque' ? 'counter64' : type;
  } catch (error) {
    if (!(error instanceof ExpressionError)) throw error;
    return 'counter64';
  }
}

function addExpression(
  line: Line,
  draft: Draft,
  name: Octets,
  source: string,
  options: { tag: Octets; interval?: number; type?: ValueType },
): void {
  const { tag } = options;
  const { text, operands } = translate(source, draft);
  let isSampled = tag !== '' || operands.some(({ sampleType }) => sampleType !== 'absoluteValue');
  try {
    const program = compile(text);
    isSampled ||= accumulates(program);
  } catch (error) {
    if (!(error instanceof ExpressionError)) throw error;
    throw new Error(
      `${error.code} in the expression, at ${quoted(toText(text.slice(Math.max(0, error.position - 1))))}: ${error.message}`,
    );
  }
  const foreign = operands.find(({ oid }) => !oid.startsWith(valueColumnOid('counter32').slice(0, -1)));
  if (foreign) warnIfNowhere(line, draft, tag, foreign.oid);
  const type = options.type ?? naturalType(text, operands);
  const interval = options.interval ?? (isSampled ? DEFAULT_INTERVAL : 0);
  const keys = [draft.owner, name];
  const values = {
    expExpression: text,
    expExpressionValueType: type,
    expExpressionDeltaInterval: interval,
    dismandExpTargetTag: tag || undefined,
  };
  draft.add(line, rowRequest(expExpressionTable, keys, values), `the expression ${quoted(toText(name))}`);
  for (const [at, { oid, wildcard, sampleType }] of operands.entries()) {
    draft.replace(
      line,
      rowRequest(expObjectTable, [...keys, at + 1], {
        expObjectID: oid,
        expObjectIDWildcard: wildcard,
        expObjectSampleType: sampleType,
      }),
    );
  }
  const root = concat(concat(valueColumnOid(type), encodeIndex(expExpressionTable.index, keys)), ZERO_DOT_ZERO);
  const isScalar = compile(text).variables.every(({ number }) => !operands[number - 1]?.wildcard);
  draft.expressions.set(toText(name), { root, isScalar, type, tag, interval });
}

export const expressionDirectives: Directives = {
  expression(line, draft) {
    const options: Parameters<typeof addExpression>[4] = { tag: draft.defaultTarget };
    const [first, ...words] = readArguments(line, {
      '-T': (value) => Object.assign(options, { tag: tagOf(value(), line, draft) }),
      '-r': (value) => Object.assign(options, { interval: seconds(value(), '-r', 86_400) }),
      '-t': (value) => Object.assign(options, { type: chosen(value(), '-t', VALUE_TYPES) }),
    });
    const name = ruleName(first);
    if (words.length === 0) throw new Error('the expression is missing');
    // Stands in if the rest has a mistake, so that the monitors on it are not blamed too.
    if (!draft.expressions.has(toText(name))) {
      draft.expressions.set(toText(name), {
        root: ZERO_DOT_ZERO,
        isScalar: false,
        type: 'counter64',
        tag: options.tag,
        interval: 0,
      });
    }
    addExpression(line, draft, name, words.join(' '), options);
  },
};
