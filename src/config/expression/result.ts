// Chooses the type of an expression's value, and the text that gives a true value of that type.
import { evaluateOnce } from '../../mibs/expression/evaluate-once.js';
import { MAX_EXPRESSION_BYTES } from '../../mibs/expression/tables.js';
import { ExpressionError } from '../../round/expression/errors.js';
import { VALUE_TAGS, type ValueType } from '../../round/expression/operand.js';
import type { Octets, Value } from '../../snmp/value.js';
import type { Comparand } from '../draft.js';
import { capped, exactly, RANGES, type Range, type Subexpression } from './arithmetic.js';
import type { Operand } from './translate.js';

/** Only a product of two readings is reckoned to be as large. */
const PRODUCT_SIZE = 2 ** 48;

export interface Result {
  readonly text: Octets;
  readonly type: ValueType;
  /** The type was not asked for, and may well be too narrow. */
  readonly isCapped?: boolean;
  readonly warning?: string;
}

/** What the RFC's rules give on stand-in values of the objects' types. An unknown type counts as the widest. */
function naturalType(text: Octets, operands: readonly Operand[]): ValueType | ExpressionError {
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
    return error;
  }
}

/** The values that the monitors must be able to tell from the others. */
function spanOf(comparands: readonly Comparand[]): Range {
  const values = comparands.flatMap(({ operator, limits }) =>
    limits.flatMap((limit) =>
      operator === '>' || operator === '<='
        ? [limit, limit + 1]
        : operator === '<' || operator === '>='
          ? [limit - 1, limit]
          : [limit - 1, limit + 1],
    ),
  );
  return [values.reduce((a, b) => Math.min(a, b), 0), values.reduce((a, b) => Math.max(a, b), 0)];
}

/** The type is part of the values' OIDs, so it is the RFC's own unless that would give a wrong value. */
function typeFor(term: Subexpression, natural: ValueType, [least, most]: Range, isUnsigned: boolean): ValueType {
  const isSigned = (term.isSigned && !isUnsigned) || (least < 0 && term.range[0] < 0);
  const type = isSigned ? 'integer32' : natural;
  const [, ceiling] = RANGES[type] as Range;
  return most > ceiling && term.range[1] > ceiling ? 'counter64' : type;
}

export function resultOf(
  plain: Octets,
  operands: readonly Operand[],
  given: ValueType | undefined,
  comparands: readonly Comparand[],
  isOperand: boolean,
): Result {
  const found = naturalType(plain, operands);
  const natural = found instanceof ExpressionError ? 'counter64' : found;
  if (!RANGES[given ?? natural]) return { text: plain, type: given ?? natural };
  const term = exactly(plain, operands);
  if (term.type && !RANGES[term.type]) return { text: plain, type: given ?? natural };

  const span = spanOf(comparands);
  const isCounter = given === 'counter32' || comparands.some(({ isDelta }) => isDelta);
  const asksFor64Bits = /counter64\s*\(/.test(plain) || (/\dL/i.test(plain) && term.size > PRODUCT_SIZE);
  // To a monitor that only looks upwards, a negative value is as good as 0.
  const ignoresSign = !isOperand && comparands.every(({ operator }) => operator === '>' || operator === '>=');
  const isUnsigned = ignoresSign || asksFor64Bits || (isCounter && term.isGuess === true);
  const type = given ?? typeFor(term, natural, span, isUnsigned);
  const [floor, ceiling] = RANGES[type] as Range;
  const isLarge = term.isGuess || term.size > ceiling;
  // Something that is watched for its increase may wrap, as a counter does.
  const high = type !== 'counter64' && !isCounter && isLarge && term.range[1] > ceiling;
  const low = given !== 'counter32' && term.range[0] < floor && (floor === 0 || high);
  const exact = low || high ? capped(term, floor, { low, high }) : term.text;
  const bare = (text: string): string => text.replace(/[\s()]/g, '');
  const fitting = [exact, term.text].find((text) => text.length <= MAX_EXPRESSION_BYTES) ?? plain;
  const text = bare(fitting) === bare(plain) ? plain : fitting;

  const isProduct = high && !given && !term.isGuess && term.size > PRODUCT_SIZE;
  const misfit = text === plain ? found : naturalType(text, operands);
  let warning: string | undefined;
  if (misfit instanceof ExpressionError && misfit.code === 'invalidOperandType' && operands.every((one) => one.type))
    warning = `the expression can have no value: ${misfit.message}`;
  else if (fitting !== exact)
    warning = 'the expression is too long to be guarded against overflow and negative values; split it in two';
  else if ((span[0] < floor && term.range[0] < floor) || (span[1] > ceiling && term.range[1] > ceiling))
    warning = `a monitor's limit lies beyond what the expression's type, ${type}, can hold; scale the value down, or give a type with -t`;
  else if (!given && !asksFor64Bits && term.isSigned && low && floor === 0 && comparands.length === 0)
    warning = `a negative value reads as 0 in ${type}; give -t integer32 if there can be one, and else -t ${type}`;
  else if (isProduct)
    warning = `the value stops at ${ceiling}, the end of ${type}; if it can be larger, add -t counter64`;
  return { text, type, isCapped: isProduct || (high && !given && term.isGuess), warning };
}
