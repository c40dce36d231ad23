// Evaluates formulas over one list of instances, a column at a time.

import { contentOf } from '../../smi/values.js';
import { octetsToIp } from '../../snmp/address.js';
import type { Oid } from '../../snmp/oid.js';
import { dotted } from '../../snmp/oid.js';
import { NONE, PENDING, scratch } from '../../snmp/sampling/cells.js';
import { UNASKED } from '../../snmp/sampling/sample.js';
import type { Content } from '../../snmp/text.js';
import { comparable } from '../../snmp/text.js';
import type { Datum } from '../../snmp/value.js';
import { opaqueNumber, Tag } from '../../snmp/value.js';
import { Joined } from '../join.js';
import type { Sheet } from '../sheet.js';
import type { Aggregate, Formula, LookbackFormula } from './formula.js';
import { isAggregate, isCondition, isLookback } from './formula.js';
import { hasRebooted, lookBack } from './lookbacks.js';
import type { ObjectFormula } from './program.js';
import { objectsIn } from './program.js';
import type { Scope } from './scope.js';
import type { Vector } from './vectors.js';
import { applied, constantVector, isTrue, matched, numbersOf, valueAt } from './vectors.js';

function plainOf(type: Tag, value: Datum, content: Content, charset: string | undefined): number | string | undefined {
  if (typeof value !== 'string') return value === null ? undefined : Number(value);
  if (type === Tag.octetString) return comparable(value, content, charset);
  if (type === Tag.opaque) return [opaqueNumber(value)].find(Number.isFinite);
  return type === Tag.objectId ? dotted(value as Oid) : octetsToIp(value);
}

export class Frame {
  /** Of `where`. Undefined while all instances are watched. */
  watched: Vector | undefined = undefined;
  /** 1 for each row that may be another than its record is about. Its past is left alone. */
  doubtful: Uint8Array | undefined = undefined;
  readonly #known = new Map<Formula, Vector>();

  /** Equal formulas are one object. */
  constructor(
    readonly scope: Scope,
    readonly sheet: Sheet,
    /** What aggregates range over, if not this. */
    private readonly table?: Frame,
  ) {}

  joined(object: ObjectFormula): Joined {
    return new Joined(this.scope.reading(object), object.wildcard ? this.sheet.instances : undefined);
  }

  /** The cells behind a formula that gives a device's values as they are. */
  sourceOf(formula: Formula): Joined | undefined {
    return formula.op === 'object' ? this.joined(formula) : undefined;
  }

  /** Each formula counts as a sample once, however often it is asked for. */
  evaluate(formula: Formula): Vector {
    let vector = this.#known.get(formula);
    if (!vector) {
      vector = this.#compute(formula);
      this.#known.set(formula, vector);
    }
    return vector;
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
    if (formula.op === 'label' || formula.op === 'index' || formula.op === 'link')
      return constantVector(count, undefined);
    const { op, args } = formula;
    const first = args[0] as Formula;
    if (op === 'first') return this.#first(args);
    if (isLookback(op)) return lookBack(this, formula as LookbackFormula);
    if (isAggregate(op)) {
      const value = (this.table ?? this).#aggregate(op, first);
      const { numbers } = constantVector(count, value ?? undefined);
      return { numbers, texts: undefined, pending: value === null ? new Uint8Array(count).fill(1) : undefined };
    }
    let result = this.evaluate(first);
    if (args.length === 1) return applied(op, result, result);
    for (let at = 1; at < args.length; at++) result = applied(op, result, this.evaluate(args[at] as Formula));
    return result;
  }

  #object(object: ObjectFormula): Vector {
    const { scope } = this;
    const { count, instances } = this.sheet;
    const reading = scope.wanted(object);
    const { cells } = reading;
    if (object.wildcard && reading.instances === instances && cells.areNumbers(count))
      return { numbers: cells.numbers.subarray(0, count), texts: undefined, pending: undefined };
    const isComplete = reading.complete && reading !== UNASKED;
    const joined = this.joined(object);
    const numbers = numbersOf(count);
    const content = cells.others && contentOf(scope.syntaxOf(object));
    let texts: Vector['texts'];
    let pending: Vector['pending'];
    for (let row = 0; row < count; row++) {
      const type = joined.type(row);
      if (type === NONE && isComplete) continue;
      if (type === NONE || type === PENDING) {
        pending ??= new Uint8Array(count);
        pending[row] = 1;
        continue;
      }
      const datum = joined.value(row);
      const value =
        typeof datum === 'number' ? datum : plainOf(type, datum, content, scope.circumstances.facts?.charset);
      if (typeof value === 'number') numbers[row] = value;
      else {
        texts ??= new Array<string | undefined>(count).fill(undefined);
        texts[row] = value;
      }
    }
    return { numbers, texts, pending };
  }

  /** A choice whose value is still to come is waited for. One that no watched row needs is not read. */
  #first(choices: readonly Formula[]): Vector {
    const { count } = this.sheet;
    const result = { numbers: numbersOf(count), texts: undefined as Vector['texts'], pending: scratch(count) };
    let open = Array.from({ length: count }, (_, row) => row);
    for (const choice of choices) {
      const isNeeded = choice === choices[0] || open.some((row) => this.watched?.numbers[row] !== 0);
      if (!isNeeded && choice.op !== 'constant') break;
      const vector = this.evaluate(choice);
      open = open.filter((row) => {
        const value = valueAt(vector, row);
        if (typeof value === 'string') {
          result.texts ??= new Array<string | undefined>(count).fill(undefined);
          result.texts[row] = value;
        } else if (value !== undefined) result.numbers[row] = value;
        else result.pending[row] = vector.pending?.[row] ?? 0;
        return value === undefined && !result.pending[row];
      });
    }
    return result;
  }

  /** Null while a term is still to come, since a sum without it would be falsely low. */
  #aggregate(op: Aggregate, formula: Formula): number | undefined | null {
    const vector = this.evaluate(formula);
    const countsTrue = isCondition(formula);
    const { watched, scope } = this;
    const objects = objectsIn(formula);
    if (objects.some((object) => !scope.reading(object).complete)) return null;
    const columns = objects.filter(({ wildcard }) => wildcard).map((object) => this.joined(object));
    let [rows, terms, sum, highest, lowest] = [0, 0, 0, Number.NEGATIVE_INFINITY, Number.POSITIVE_INFINITY];
    for (let row = 0; row < this.sheet.count; row++) {
      const filter = watched ? (watched.numbers[row] as number) : 1;
      const value = valueAt(vector, row);
      if (filter === 0) continue;
      if ((value === undefined && vector.pending?.[row]) || (Number.isNaN(filter) && watched?.pending?.[row]))
        return null;
      if (!isTrue(filter)) continue;
      if (value !== undefined || columns.some((column) => column.type(row) !== NONE)) rows++;
      if (value === undefined || (op === 'count' ? countsTrue && value === 0 : typeof value === 'string')) continue;
      terms++;
      sum += Number(value);
      highest = Math.max(highest, Number(value));
      lowest = Math.min(lowest, Number(value));
    }
    if (op === 'count') return terms;
    if (rows === 0) scope.lacksRows = true;
    return terms === 0 ? undefined : { sum, avg: sum / terms, highest, lowest }[op];
  }
}
