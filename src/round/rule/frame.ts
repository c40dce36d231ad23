// Evaluates formulas over one list of instances, a column at a time.

import type { Oid } from '../../snmp/oid.js';
import { SOLE_INSTANCE, splitInstances } from '../../snmp/sampling/instances.js';
import type { Reading } from '../../snmp/sampling/sample.js';
import { Joined, parentsIn } from '../join.js';
import type { Sheet } from '../sheet.js';
import { aggregated } from './aggregate.js';
import { branched, firstOf } from './choices.js';
import { described, forgetDescriptions } from './described.js';
import type { AggregateFormula, Formula, IndexPlace, LinkFormula, LookbackFormula } from './formula.js';
import { argumentsOf, isAggregate, isLookback } from './formula.js';
import { indexValue, RowFinder } from './links.js';
import { hasRebooted, lookBack } from './lookbacks.js';
import { areNone, instancesAmong, type Needed, narrowed, widened } from './needs.js';
import { valuesOf } from './object-values.js';
import type { ObjectFormula } from './program.js';
import type { Scope } from './scope.js';
import {
  AWAITED,
  applied,
  awaitedVector,
  cellAt,
  constantVector,
  cutOff,
  isTrue,
  matched,
  type Vector,
  valueAt,
  vectorOf,
} from './vectors.js';
import { concatenated, labelsOf } from './words.js';

/** In place of a row: the link's index is not known yet. */
const UNKNOWN_ROW = -2;

/** Where a link leads from each row. */
interface Followed {
  readonly rows: readonly number[];
  readonly instances: readonly Oid[];
}

/** Gives the frame of another table than the rule's own. `from` is the frame that asks. */
export type Opener = (table: string, from: Frame) => Frame;

export class Frame {
  /** False for another table than the rule's own, if the sample did not show all of its rows. */
  isWhole = true;
  /** The frame whose rows these are below. */
  above: Frame | undefined = undefined;
  #followed: Map<Formula, Followed> | undefined = undefined;
  /** Of `where`. Undefined while all instances are watched. */
  watched: Vector | undefined = undefined;
  /** 1 for each row that may be another than its record is about. Its past is left alone. */
  doubtful: Uint8Array | undefined = undefined;
  /** For the formula at hand; and for any, once `where` has been judged. */
  needed: Needed = undefined;
  #allNeeded: Needed = undefined;
  readonly #known = new Map<Formula, Vector>();
  /** In a rule that asks by the row, the rows for which each of those holds. */
  readonly #knownFor: Map<Formula, Needed> | undefined;

  /** Equal formulas are one object. */
  constructor(
    readonly scope: Scope,
    readonly sheet: Sheet,
    /** What aggregates range over, if not this. */
    private readonly table?: Frame,
    private readonly open?: Opener,
  ) {
    this.#knownFor = scope.layout.work.asksByRow && new Map();
  }

  /** Judges `where`. A row that waits for an object is asked for nothing more until that has been read. */
  filter(): void {
    let watched: Vector | undefined;
    for (const condition of this.scope.layout.filters) {
      const vector = this.evaluate(condition);
      watched = watched ? applied('&&', watched, vector) : vector;
      const { numbers, pending } = watched;
      const waits = this.#knownFor && this.scope.isWaiting ? pending : undefined;
      const isLeft = (row: number): boolean => isTrue(numbers[row] as number) || (numbers[row] !== 0 && !waits?.[row]);
      this.needed = narrowed(this.needed, numbers.length, isLeft);
    }
    [this.watched, this.#allNeeded] = [watched, this.needed];
  }

  /** A row that is needed again later is described anew, as a port may come up with another speed. */
  forgetUnneeded(): void {
    const known = this.#knownFor;
    if (known) forgetDescriptions(this.scope.layout, this.sheet, (one) => known.has(one) && known.get(one));
  }

  joined(object: ObjectFormula): Joined {
    const reading = this.scope.reading(object);
    const { instances } = this.sheet;
    if (object.isParent) return new Joined(reading, parentsIn(reading.instances, instances));
    return new Joined(reading, object.wildcard ? instances : undefined);
  }

  /** The cells behind a formula that gives a device's values as they are. */
  sourceOf(formula: Formula): Joined | undefined {
    if (formula.op === 'object') return this.joined(formula);
    if (formula.op !== 'link' || formula.args[0]?.op !== 'object') return undefined;
    const reading = this.#wanted(formula.args[0], false);
    return new Joined(reading, this.#follow(formula, reading.instances).rows);
  }

  /** The instance that a link has led to, if it was evaluated. */
  linkedAt(link: Formula, row: number): Oid | undefined {
    const followed = this.#followed?.get(link);
    return followed?.instances[followed.rows[row] as number];
  }

  /** Each formula counts as a sample once, however often it is asked for. */
  evaluate(formula: Formula): Vector {
    let vector = this.#known.get(formula);
    const before = this.#knownFor?.get(formula);
    const rows = vector ? widened(before, this.needed) : this.needed;
    if (vector && rows === before) return vector;
    this.#knownFor?.set(formula, rows);
    this.#followed?.delete(formula);
    if (vector && isLookback(formula.op)) this.evaluateFor(rows, argumentsOf(formula)[0] as Formula);
    else vector = rows === this.needed ? this.#compute(formula) : this.#among(rows, () => this.#compute(formula));
    this.#known.set(formula, vector);
    return vector;
  }

  evaluateFor(needed: Needed, formula: Formula): Vector {
    return this.#knownFor ? this.#among(needed, () => this.evaluate(formula)) : this.evaluate(formula);
  }

  #among(needed: Needed, compute: () => Vector): Vector {
    const outer = this.needed;
    this.needed = needed;
    const vector = compute();
    this.needed = outer;
    return vector;
  }

  /** `isOwn` is for a column that has this frame's rows. */
  #wanted(object: ObjectFormula, isOwn: boolean): Reading {
    const { scope, sheet, needed } = this;
    if (!this.#knownFor) return scope.wanted(object);
    if (sheet.count === 0 || areNone(needed)) return scope.reading(object);
    const isByRow = isOwn && sheet.instances !== SOLE_INSTANCE;
    return scope.wanted(object, isByRow ? instancesAmong(sheet.instances, needed) : undefined);
  }

  #compute(formula: Formula): Vector {
    const { count } = this.sheet;
    if (formula.op === 'constant') return constantVector(count, formula.value);
    if (formula.op === 'value') return constantVector(count, undefined);
    if (formula.op === 'object') return this.#object(formula);
    if (formula.op === 'target') {
      const { facts = {} } = this.scope.circumstances;
      return constantVector(count, Object.hasOwn(facts, formula.key) ? facts[formula.key] : undefined);
    }
    if (formula.op === 'match') return matched(formula.pattern, this.evaluate(formula.args[0]));
    if (formula.op === 'rebooted') return hasRebooted(this);
    if (formula.op === 'label') return labelsOf(this, formula);
    if (formula.op === 'index') return vectorOf(count, this.#inIndex(formula.inIndex));
    if (formula.op === 'link') return this.#link(formula);
    const { op, args } = formula;
    const first = args[0] as Formula;
    if (op === 'described') return described(this, formula);
    if (op === 'first') return firstOf(this, args);
    if (op === 'concat') return concatenated(this, args);
    // It takes its one step for all rows at once, so what chooses within it must do so for all.
    if (isLookback(op))
      return this.#among(first.op === 'object' ? this.needed : this.#allNeeded, () =>
        lookBack(this, formula as LookbackFormula),
      );
    if (op === 'if') return branched(this, args);
    if (op === 'above') return this.#fromAbove(first);
    if (isAggregate(op)) return this.#aggregate(formula as AggregateFormula);
    let result = this.evaluate(first);
    if (op === 'before') return cutOff(result, this.evaluate(args[1] as Formula));
    if (args.length === 1) return applied(op, result, result);
    for (let at = 1; at < args.length; at++) result = applied(op, result, this.evaluate(args[at] as Formula));
    return result;
  }

  #object(object: ObjectFormula): Vector {
    const { count, instances } = this.sheet;
    const reading = this.#wanted(object, object.wildcard && !object.isParent);
    const { cells } = reading;
    if (object.wildcard && reading.instances === instances && cells.areNumbers(count))
      return { numbers: cells.numbers.subarray(0, count), texts: undefined, pending: undefined };
    const vector = valuesOf(this.scope, object, this.joined(object), count);
    if (!object.inIndex) return vector;
    const inIndex = this.#inIndex(object.inIndex);
    return vectorOf(count, (row) => valueAt(vector, row) ?? inIndex(row));
  }

  #inIndex(place: IndexPlace | undefined): (row: number) => number | string | undefined {
    const instances = splitInstances(this.sheet.instances);
    return (row) => place && indexValue(place, instances[row] as Oid, this.scope.circumstances.facts?.charset);
  }

  #follow(link: LinkFormula, instances: Reading['instances']): Followed {
    this.#followed ??= new Map();
    const known = this.#followed.get(link);
    if (known) return known;
    const finder = new RowFinder(instances, link.index, this.scope.circumstances.facts?.charset);
    const vectors = link.args.slice(1).map((key) => this.evaluate(key));
    const rows = Array.from({ length: this.sheet.count }, (_, row) => {
      const keys = vectors.map((vector) => cellAt(vector, row));
      if (keys.includes(undefined)) return -1;
      return keys.includes(AWAITED) ? UNKNOWN_ROW : finder.find(keys as (number | string)[]);
    });
    const followed = { rows, instances: finder.instances };
    this.#followed.set(link, followed);
    return followed;
  }

  #link(link: LinkFormula): Vector {
    const target = link.args[0] as Formula;
    if (target.op === 'object') {
      const vector = valuesOf(this.scope, target, this.sourceOf(link) as Joined, this.sheet.count);
      const { rows } = this.#follow(link, this.scope.reading(target).instances);
      if (!rows.includes(UNKNOWN_ROW)) return vector;
      return vectorOf(rows.length, (row) => (rows[row] === UNKNOWN_ROW ? AWAITED : cellAt(vector, row)));
    }
    const table = this.#other(link.table);
    return this.#picked(
      table.evaluateFor(undefined, target),
      this.#follow(link, table.sheet.instances).rows,
      table.isWhole,
    );
  }

  #fromAbove(formula: Formula): Vector {
    const above = this.above as Frame;
    return this.#picked(
      above.evaluateFor(above.#allNeeded, formula),
      parentsIn(above.sheet.instances, this.sheet.instances),
      true,
    );
  }

  #picked(vector: Vector, rows: readonly number[], isWhole: boolean): Vector {
    return vectorOf(rows.length, (row) => {
      const at = rows[row] as number;
      return at >= 0 ? cellAt(vector, at) : at === UNKNOWN_ROW || !isWhole ? AWAITED : undefined;
    });
  }

  #other(table: string | undefined): Frame {
    return (table !== undefined && this.open?.(table, this)) || (this.table ?? this);
  }

  #aggregate(formula: AggregateFormula): Vector {
    const { count, instances } = this.sheet;
    const table = this.#other(formula.table);
    const groups = formula.isBelow && parentsIn(instances, table.sheet.instances);
    const vector = table.#among(table.#allNeeded, () => aggregated(table, formula, groups && count, groups));
    if (groups) return vector;
    return vector.pending ? awaitedVector(count) : constantVector(count, vector.numbers[0]);
  }
}
