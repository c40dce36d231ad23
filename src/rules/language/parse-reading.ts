// From the text of a reading's block to what it gives a rule.
import { type Formula, isLookback } from '../../round/rule/formula.js';
import { columnsIn, objectsIn, partsOf } from '../../round/rule/program.js';
import type { Names } from '../../smi/names.js';
import type { Remark } from '../clauses.js';
import { Block } from './block.js';
import { Lines, READING_WORDS, tooLong } from './lines.js';
import { asCondition, type Indexed, type Term } from './term.js';

export interface ReadingClauses {
  readonly device: Formula | undefined;
  readonly where: Formula | undefined;
  readonly value: Term | undefined;
  readonly label: Formula | undefined;
  readonly descriptions: readonly Formula[] | undefined;
  readonly lets: ReadonlyMap<string, Term>;
  readonly columns: readonly Indexed[];
}

interface ParsedReading {
  /** Undefined if there is any mistake. */
  readonly reading: ReadingClauses | undefined;
  readonly mistakes: readonly Remark[];
  readonly warnings: readonly Remark[];
}

/** A condition on a whole device. */
export function asDeviceCondition(term: Term, warnings: string[]): Term {
  const { formula } = asCondition(term);
  if (partsOf(formula).some(({ op }) => isLookback(op) || op === 'rebooted'))
    throw new Error('"device" is judged on one sample, so it cannot look back; put that in where');
  if (columnsIn(formula).length > 0)
    warnings.push(
      '"device" is about a whole device, and this names a column; write count(COLUMN) > 0, or put it in where',
    );
  return term;
}

export function parseReading(text: string, names: Names): ParsedReading {
  const excess = tooLong(text, 'reading');
  if (excess.length > 0) return { reading: undefined, mistakes: excess, warnings: [] };
  const block = new Block(new Lines(text, READING_WORDS), names, {
    isValueWrittenOut: true,
    value: () => {
      throw new Error('"value" has no meaning in this reading; add a value clause');
    },
  });
  const value = block.value();
  const [where, label, lets] = [block.where(), block.label(undefined), block.lets()];
  const descriptions = block.descriptions();
  const device = block.clause(
    'device',
    (text) => asDeviceCondition(block.reader.read(text), block.reader.warnings).formula,
  );
  const formulas = [value?.formula, where, label, ...[...lets.values()].map(({ formula }) => formula)];
  block.checkIndexObjects(formulas);
  const isEmpty = block.lines.mistakes.length === 0 && !formulas.some((one) => one && objectsIn(one).length > 0);
  const remarks = block.remarks(
    isEmpty ? ['the reading names no object; add a clause such as: value hrProcessorLoad'] : [],
  );
  const reading = { device, where, value, label, descriptions, lets, columns: block.columns };
  return { reading: remarks.mistakes.length === 0 ? reading : undefined, ...remarks };
}
