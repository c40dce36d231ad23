// How the tables of a rule's columns stand to each other, by their INDEX clauses.

import type { Formula } from '../round/rule/formula.js';
import { columnsIn, isAggregated, type ObjectFormula, partsOf } from '../round/rule/program.js';
import type { IndexObject } from '../smi/definition.js';
import { indexWords } from '../smi/indexes.js';
import type { Names } from '../smi/names.js';
import { type Oid, suffix } from '../snmp/oid.js';

/** Makers have names of their own for these two. */
function meaningOf({ name, syntax }: IndexObject): string {
  const said = [name, ...(syntax?.conventions ?? [])];
  if (said.some((one) => /ifI(nde|d)x$|InterfaceIndex|^dot3StatsIndex$|^dsx[13]LineIndex$/i.test(one)))
    return 'ifIndex';
  return said.some((one) => /(Phy(sical)?|Ent(ity)?)Index(OrZero)?$/.test(one)) ? 'entPhysicalIndex' : name;
}

const formOf = ({ syntax }: IndexObject): string =>
  syntax && ['octetString', 'ipAddress', 'objectId'].includes(syntax.type) ? syntax.type : 'number';

export class Tables {
  readonly #keys = new Map<Oid, string>();

  constructor(private readonly names: Names) {}

  /** What a column's instances are made of. Undefined without its MIB. */
  indexOf({ oid }: ObjectFormula): readonly IndexObject[] | undefined {
    const definition = this.names.holding(oid);
    const index = definition?.syntax && definition.index;
    const rest = definition && index?.slice(indexWords(index, suffix(oid, definition.oid)).length);
    return rest?.length ? rest : undefined;
  }

  keyOf(column: ObjectFormula): string {
    const key = this.#keys.get(column.oid) ?? this.indexOf(column)?.map(meaningOf).join() ?? '';
    this.#keys.set(column.oid, key);
    return key;
  }

  /** NaN without its MIB. */
  depthOf(column: ObjectFormula): number {
    return this.indexOf(column)?.length ?? Number.NaN;
  }

  /** Without a MIB, equal instances are all there is to go by. */
  areSame(one: ObjectFormula, other: ObjectFormula): boolean {
    const keys = [this.keyOf(one), this.keyOf(other)];
    return keys[0] === keys[1] || keys.includes('');
  }

  /** Whether the one's INDEX is known to be the beginning of the other's. A MIB may repeat an index under a new name. */
  isAbove(one: ObjectFormula, other: ObjectFormula): boolean {
    const [upper, lower] = [this.names.holding(one.oid), this.names.holding(other.oid)];
    const isRepeated = ({ name }: IndexObject): boolean =>
      upper?.module === lower?.module && this.names.get(name)?.oid.slice(0, -1) === lower?.oid.slice(0, -1);
    return this.#begins(
      one,
      other,
      (a, b) => meaningOf(a) === meaningOf(b) || (formOf(a) === formOf(b) && isRepeated(b)),
    );
  }

  /**
   * Whether `column` joins on the beginning of the INDEX of `rows`. To be used with them says that it does, whatever
   * the names, unless it is an alternative to them: then each has its own rows.
   */
  isParent(column: ObjectFormula, rows: ObjectFormula, formulas: readonly Formula[]): boolean {
    if (this.isAbove(column, rows)) return true;
    if (!this.#begins(column, rows, (a, b) => formOf(a) === formOf(b))) return false;
    return !formulas
      .flatMap((formula) => partsOf(formula, isAggregated))
      .filter(({ op }) => op === 'first' || op === '||')
      .some((choice) =>
        [column, rows].every((one) => columnsIn(choice).some((it) => this.keyOf(it) === this.keyOf(one))),
      );
  }

  /** The first of the columns that is no parent of another. It stands for the rows of the formulas. */
  rowsOf(formulas: readonly Formula[]): ObjectFormula | undefined {
    const all = [...new Map(formulas.flatMap(columnsIn).map((column) => [column.oid, column])).values()];
    const isIndexOfOther = (one: ObjectFormula): boolean =>
      all.some((other) => !this.areSame(one, other) && this.placeIn(other, one) >= 0);
    const columns = all.filter((one) => !isIndexOfOther(one));
    return columns.find((one) => !columns.some((other) => this.isParent(one, other, formulas))) ?? all[0];
  }

  /** Where an object is in the INDEX of `rows`, or -1. */
  placeIn(rows: ObjectFormula, object: ObjectFormula | string): number {
    const definition = typeof object === 'string' ? undefined : this.names.holding(object.oid);
    const name = typeof object === 'string' ? object : definition?.oid === object.oid && definition.name;
    const index = this.indexOf(rows) ?? [];
    const at = index.findIndex((one) => one.name === name);
    return at >= 0 || typeof object !== 'string' ? at : index.findIndex((one) => meaningOf(one) === name);
  }

  #begins(one: ObjectFormula, other: ObjectFormula, agree: (a: IndexObject, b: IndexObject) => boolean): boolean {
    const [short, long = []] = [this.indexOf(one), this.indexOf(other)];
    return (
      short !== undefined && short.length < long.length && short.every((a, at) => agree(a, long[at] as IndexObject))
    );
  }
}
