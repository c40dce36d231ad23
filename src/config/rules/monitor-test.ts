// The EXPRESSION of a monitor line: an existence, boolean or threshold test.

import type { mteTriggerTable } from '../../mibs/event/tables.js';
import type { Comparison } from '../../round/trigger/work.js';
import type { Named } from '../../smi/names.js';
import { plainDashes, quoted } from '../../smi/spelling.js';
import { type Integer, narrow } from '../../snmp/value.js';
import { INT32_MAX, INT32_MIN } from '../../tables/syntax.js';
import type { ValuesOf } from '../../tables/table-spec.js';
import { integerOf } from './rule-words.js';

export type TriggerValues = Partial<ValuesOf<typeof mteTriggerTable>>;

const COMPARISONS: Partial<Record<string, Comparison>> = {
  '!=': 'unequal',
  '==': 'equal',
  '<': 'less',
  '<=': 'lessOrEqual',
  '>': 'greater',
  '>=': 'greaterOrEqual',
};
const EXISTENCE = { '': 'present', '!': 'absent', '!=': 'changed' } as const;

export interface Test {
  readonly object: string;
  readonly prefix: keyof typeof EXISTENCE;
  readonly operator: string;
  readonly operands: readonly string[];
}

export function splitTest(words: readonly string[]): Test {
  const text = words.join(' ');
  const [, prefix = '', object, operator = '', rest = ''] =
    /^(!=|!)?\s*((?:"[^"]*"|'[^']*'|[^\s!=<>"'])+)\s*([!=<>]*)\s*(.*)$/.exec(text) ?? [];
  if (object === undefined)
    throw new Error('a monitor needs a name, and then OID, ! OID, != OID, OID OP VALUE, or OID MIN MAX');
  // A name with a blank in it can only be an expression's.
  const isWhole = !prefix && /\s/.test(words[0] ?? '') && !/["'!=<>]/.test(words[0] ?? '');
  if (isWhole) return { ...splitTest(['x', ...words.slice(1)]), object: words[0] as string };
  return { object, prefix: prefix as Test['prefix'], operator, operands: rest.split(/\s+/).filter(Boolean) };
}

/** A value beyond Integer32 goes into DISMAND-MIB's column, and its nearest into the RFC's. */
function limit(column: string, value: Integer): TriggerValues {
  const nearest = Math.max(INT32_MIN, Math.min(INT32_MAX, Number(value)));
  return { [`mteTrigger${column}`]: nearest, ...(nearest === value ? {} : { [`dismandTrigger${column}`]: value }) };
}

/** A dash holds the place of a threshold that is not used. */
export const isUsed = (operand: string | undefined): operand is string =>
  operand !== undefined && plainDashes(operand) !== '-';

/** A threshold that stands alone is armed again as soon as the value is back on its good side. */
function thresholds(stem: string, [low, high]: readonly (Integer | undefined)[]): TriggerValues {
  const beside = (value: Integer | undefined, step: bigint): Integer | undefined =>
    value === undefined ? undefined : narrow(BigInt(value) + step);
  const [min, max] = [low ?? beside(high, -1n), high ?? beside(low, 1n)];
  if (min === undefined || max === undefined) return {};
  if (min > max) throw new Error('the lower threshold comes first');
  return { ...limit(`${stem}Falling`, min), ...limit(`${stem}Rising`, max) };
}

export function testValues(
  { prefix, operator, operands }: Test,
  object: Named | undefined,
  startup: boolean,
): TriggerValues {
  if (!operator && operands.length === 0) {
    const test = EXISTENCE[prefix];
    return {
      mteTriggerTest: ['existence'],
      mteTriggerExistenceTest: [test],
      mteTriggerExistenceStartup: startup && test !== 'changed' ? [test] : [],
    };
  }
  if (prefix) throw new Error(`nothing may follow ${prefix} OID`);
  const values = operands.map((word) => (operator || isUsed(word) ? integerOf(word, object) : undefined));
  if (!operator) {
    if (values.length !== 2 && values.length !== 4)
      throw new Error('a threshold test is OID MIN MAX [DMIN DMAX], and a comparison needs an operator');
    if (!operands.some(isUsed)) throw new Error('a threshold test needs one threshold at least');
    const limits = { ...thresholds('Threshold', values), ...thresholds('ThresholdDelta', values.slice(2)) };
    return {
      mteTriggerTest: ['threshold'],
      mteTriggerThresholdStartup: 'risingOrFalling',
      ...limits,
      ...(startup ? {} : { dismandTriggerThresholdStartup: false }),
    };
  }
  const comparison = COMPARISONS[operator];
  if (!comparison)
    throw new Error(`unknown operator ${quoted(operator)}; the operators are ${Object.keys(COMPARISONS).join(' ')}`);
  if (values.length !== 1) throw new Error(`one value must follow ${operator}`);
  return {
    mteTriggerTest: ['boolean'],
    mteTriggerBooleanComparison: comparison,
    mteTriggerBooleanStartup: startup,
    ...limit('BooleanValue', values[0] as Integer),
  };
}
