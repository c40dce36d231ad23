// Rewrites a rule that names its descriptions, so that a round asks a device for little.

import { argumentsOf, type Formula, isLookback } from '../round/rule/formula.js';
import {
  allOf,
  columnsIn,
  conjunctsOf,
  DESCRIPTIVE_TABLE,
  firstChoicesIn,
  isAggregated,
  looksBack,
  type ObjectFormula,
  objectsIn,
  partsOf,
  tableOf,
  withArguments,
} from '../round/rule/program.js';

/** Whether it has no value in a row that the column lacks. */
function requires(formula: Formula, column: ObjectFormula): boolean {
  if (formula.op === 'object') return formula.oid === column.oid && !formula.inIndex;
  if (isAggregated(formula) || ['described', 'label', 'above'].includes(formula.op)) return false;
  const does = (one: Formula): boolean => requires(one, column);
  const args = argumentsOf(formula);
  if (formula.op === 'if') return does(args[0] as Formula) || args.slice(1).every(does);
  if (formula.op === 'link') return args.slice(1).some(does);
  return ['first', '&&', '||'].includes(formula.op) ? args.every(does) : args.some(does);
}

/** A column that has every row in which the formula has a value. */
const requiredBy = (formula: Formula): ObjectFormula | undefined =>
  columnsIn(formula).find((column) => requires(formula, column));

/** A table that is opened for descriptions must not be the one that is read in every round. */
function apart(formula: Formula): Formula {
  const table = tableOf(formula);
  return withArguments(
    table === undefined ? formula : ({ ...formula, table: DESCRIPTIVE_TABLE + table } as Formula),
    apart,
  );
}

/** A rule's formulas, each in its place. */
export interface Formulas {
  readonly where: Formula | undefined;
  readonly value: Formula;
  readonly when: Formula;
  readonly until: Formula | undefined;
  readonly startupIf: Formula | undefined;
  readonly label: Formula | undefined;
  readonly said: readonly Formula[];
}

export function sameAs(formula: Formula): (other: Formula) => boolean {
  const text = JSON.stringify(formula);
  return (other) => other.op === formula.op && JSON.stringify(other) === text;
}

/** Undefined where nothing but descriptions would show which rows there are. */
export function withDescriptions(
  given: Formulas,
  descriptions: readonly Formula[],
  hasInstances: boolean,
): Formulas | undefined {
  const marking = new Marking(descriptions);
  const [value, when] = [marking.test(given.value), marking.test(given.when)];
  const [until, startupIf] = [given.until, given.startupIf].map((one) => one && marking.test(one));
  const where = given.where && marking.where(given.where);
  const words = (formula: Formula): Formula => marking.words(formula, sameAs(given.value), value);
  const live = hasInstances
    ? [value, when].flatMap(columnsIn)
    : [value, when].flatMap((one) => firstChoicesIn(one, true));
  if (live.length === 0) return undefined;
  return {
    where,
    value,
    when,
    until,
    startupIf,
    label: given.label && words(given.label),
    said: given.said.map(words),
  };
}

/** The one column that must be walked, since a row that it lacks can raise no alarm. */
export const leadingColumn = ({ where, when }: Formulas): ObjectFormula | undefined =>
  [...(where ? conjunctsOf(where) : []), ...conjunctsOf(when)].map(requiredBy).find(Boolean);

/** Marks what is made of descriptions alone, and so is `still`: it hardly changes from round to round. */
class Marking {
  constructor(private readonly descriptions: readonly Formula[]) {}

  /** With each largest part that is made of descriptions marked as such. */
  test(formula: Formula): Formula {
    if (this.#isStill(formula))
      return objectsIn(formula).length > 0 ? { op: 'described', args: [apart(formula)] } : formula;
    if (isLookback(formula.op)) return formula;
    if (formula.op === 'link')
      return { ...formula, args: formula.args.map((one, at) => (at === 0 ? one : this.test(one))) };
    const marked = withArguments(formula, (one) => this.test(one));
    // An aggregate needs a column that is read in every round, and has all of its rows.
    return isAggregated(formula) && !requiredBy(argumentsOf(marked)[0] as Formula) ? formula : marked;
  }

  /**
   * Each condition is judged for the rows that those before it leave. States come first, so that a row's descriptions
   * are read anew when it comes into use.
   */
  where(formula: Formula): Formula {
    const all = conjunctsOf(formula);
    const still = all.filter((one) => this.#isStill(one));
    const others = all.filter((one) => !still.includes(one)).map((one) => this.test(one));
    const states = others.filter(
      (one) => requiredBy(one) && !looksBack(one) && !partsOf(one).some(({ op }) => op === 'described'),
    );
    const together = allOf(still);
    return allOf([
      ...states,
      together && this.test(together),
      ...others.filter((one) => !states.includes(one)),
    ]) as Formula;
  }

  /** Words are read when they are needed, and keep the form that their MIB gives them. */
  words(formula: Formula, isValue: (part: Formula) => boolean, value: Formula): Formula {
    if (isValue(formula)) return value;
    return this.#isStill(formula) ? apart(formula) : withArguments(formula, (one) => this.words(one, isValue, value));
  }

  #isStill(formula: Formula): boolean {
    if (formula.op === 'object')
      return this.descriptions.some((one) => one.op === 'object' && formula.oid.startsWith(one.oid));
    if (formula.op === 'label') return !looksBack(formula) && !partsOf(formula).some(isAggregated);
    if (formula.op === 'target' || formula.op === 'rebooted' || isLookback(formula.op)) return false;
    // One over the rule's own table depends on which rows are watched.
    if (isAggregated(formula) && tableOf(formula) === undefined) return false;
    return argumentsOf(formula).every((one) => this.#isStill(one));
  }
}
