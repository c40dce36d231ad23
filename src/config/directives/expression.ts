import { seconds } from '../../base/duration.js';
import { isExpressionValue } from '../../mibs/expression/definition.js';
import { expExpressionTable, expObjectTable, valueColumnOid } from '../../mibs/expression/tables.js';
import { accumulates, compile, type Program } from '../../round/expression/compile.js';
import { ExpressionError } from '../../round/expression/errors.js';
import { VALUE_TYPES, type ValueType } from '../../round/expression/operand.js';
import { quoted } from '../../smi/spelling.js';
import { concat, type Oid, ZERO_DOT_ZERO } from '../../snmp/oid.js';
import { type Octets, toText } from '../../snmp/value.js';
import { rowRequest } from '../../tables/row-request.js';
import { encodeIndex } from '../../tables/table-index.js';
import type { Directives, Draft } from '../draft.js';
import { resultOf } from '../expression/result.js';
import { scopeOf, type Translation, translate } from '../expression/translate.js';
import { ruleName, tagOf, warnIfNowhere } from '../rules/rule-words.js';
import { chosen, type Line, limited } from '../text/line.js';
import { readArguments } from '../text/options.js';

const DEFAULT_INTERVAL = 60;

interface Options {
  readonly tag: Octets;
  readonly interval?: number;
  readonly type?: ValueType;
}

const withoutColumn = (name: Oid): string => name.slice(valueColumnOid('counter32').length);

function programOf(text: Octets): Program {
  try {
    return compile(text);
  } catch (error) {
    if (!(error instanceof ExpressionError)) throw error;
    throw new Error(
      `${error.code} in the expression, at ${quoted(toText(text.slice(Math.max(0, error.position - 1))))}: ${error.message}`,
    );
  }
}

/** Makes the rows, or makes them anew, and returns what there is to warn of. */
function define(
  line: Line,
  draft: Draft,
  name: Octets,
  translation: Translation,
  options: Options,
): string | undefined {
  const { tag } = options;
  const { operands, warnings } = translation;
  const plain = limited(translation.text, 'the expression', 1024);
  const program = programOf(plain);
  const isSampled =
    tag !== '' || accumulates(program) || operands.some(({ sampleType }) => sampleType !== 'absoluteValue');
  const foreign = operands.find(({ oid }) => !oid.startsWith(valueColumnOid('counter32').slice(0, -1)));
  if (foreign) warnIfNowhere(line, draft, tag, foreign.oid);
  const own = draft.expressions.get(toText(name));
  const comparands = draft.comparands.filter(({ object }) => draft.expressionNamed(object)?.root === own?.root);
  const isOperand =
    own !== undefined && draft.operands.some((oid) => withoutColumn(oid).startsWith(withoutColumn(own.root)));
  draft.operands.push(...operands.map(({ oid }) => oid).filter(isExpressionValue));
  const { text, type, isCapped, warning } = resultOf(plain, operands, options.type, comparands, isOperand);
  const interval = options.interval ?? (isSampled ? DEFAULT_INTERVAL : 0);
  const keys = [draft.owner, name];
  const values = {
    expExpression: text,
    expExpressionValueType: type,
    expExpressionDeltaInterval: interval,
    dismandExpTargetTag: tag || undefined,
  };
  const row = rowRequest(expExpressionTable, keys, values);
  if (draft.isFirst(options)) draft.add(line, row, `the expression ${quoted(toText(name))}`);
  else draft.replace(line, row);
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
  const isScalar = program.variables.every(({ number }) => !operands[number - 1]?.wildcard);
  draft.expressions.set(toText(name), { root, isScalar, type, tag, interval, isCapped });
  return warnings[0] ?? warning;
}

export const expressionDirectives: Directives = {
  expression(line, draft) {
    const options: Options = { tag: draft.defaultTarget };
    const [first, ...words] = readArguments(line, {
      '-T': (value) => Object.assign(options, { tag: tagOf(value(), line, draft) }),
      '-r': (value) => Object.assign(options, { interval: seconds(value(), '-r', { max: 86_400 }) }),
      '-t': (value) => Object.assign(options, { type: chosen(value(), '-t', VALUE_TYPES) }),
    });
    const name = ruleName(first);
    if (words.length === 0) throw new Error('the expression is missing');
    const scope = scopeOf(draft);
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
    const source = words.join(' ');
    define(line, draft, name, translate(source, scope), options);
    // Its type depends on the limits of its monitors, which may come further down.
    draft.sooner(line, () => {
      const warning = define(line, draft, name, translate(source, scope), options);
      if (warning) draft.warn(line, warning);
    });
  },
};
