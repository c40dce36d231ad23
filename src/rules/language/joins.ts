// Columns join on their index, which means something only if their tables number the same things.
import { argumentsOf, type Formula, isAggregate } from '../../round/rule/formula.js';
import { columnsIn, type ObjectFormula } from '../../round/rule/program.js';
import type { Names } from '../../smi/names.js';
import { quoted } from '../../smi/spelling.js';
import type { Indexed } from './term.js';

/** Index objects that have the value of ifIndex, by their MIBs or by the custom of their names. */
const IS_IF_INDEX = /^(?:dot3StatsIndex|dsx[13]LineIndex|\w+IfIndex)$/;

const keyOf = ({ index }: Indexed): string =>
  index.map((name) => `${IS_IF_INDEX.test(name) ? 'ifIndex' : name},`).join('');

/** One column for each kind of index. One that is the beginning of another joins on that, and is no kind of its own. */
export function distinct(columns: readonly Indexed[]): Indexed[] {
  const keys = columns.map(keyOf);
  const kinds = [...new Set(keys)];
  return kinds
    .filter((key) => !kinds.some((other) => other !== key && other.startsWith(key)))
    .map((key) => columns[keys.indexOf(key)] as Indexed);
}

export function doubtAbout(columns: readonly Indexed[]): string | undefined {
  const [one, other] = distinct(columns).map(({ name, index }) => `${name} (indexed by ${index.join(', ')})`);
  return (
    other &&
    `${one} and ${other} are columns of unrelated tables, and meet only where their indexes happen to be equal; name one instance, link them as in COLUMN[INDEX], or use sum, avg, highest or lowest`
  );
}

/** Refuses an index object that the rows of these columns do not have. */
export function checkIndexObjects(formula: Formula, columns: readonly ObjectFormula[], names: Names): void {
  if (formula.op === 'index') {
    const index = new Set(columns.flatMap(({ oid }) => names.holding(oid)?.index ?? []).map(({ name }) => name));
    if (index.has(formula.name)) return;
    const rows = index.size > 0 ? `, and these rows are indexed by ${[...index].join(', ')}` : '';
    throw new Error(
      `${quoted(formula.name)} is not-accessible: it is only an index${rows}; name another column of its table as well`,
    );
  }
  const operands = argumentsOf(formula);
  const within = isAggregate(formula.op) ? [...columns, ...operands.flatMap(columnsIn)] : columns;
  for (const operand of operands) checkIndexObjects(operand, within, names);
}
