// Evaluates a program on the instances of its objects, and remembers what deltas and averages need. It does no I/O.

import type { ObjectValues } from '../../mibs/expression/tables.js';
import { concat, EMPTY_OID, type Oid, pastSubtree, SYS_UP_TIME_INSTANCE, ZERO_DOT_ZERO } from '../../snmp/oid.js';
import { type Datum, type Integer, isInteger, Tag, type Value } from '../../snmp/value.js';
import { OrderedMap } from '../../tables/ordered-map.js';
import { bouncesBack, deltaValue, fellFrom, isUsableMarker, markerMoved } from '../delta.js';
import type { Accumulator, Program, Variable } from './compile.js';
import { ExpressionError } from './errors.js';
import { integral, type Operand, operandOf, truth } from './operand.js';
import { promoted } from './operators.js';

/** The instance is there, but has no value for now: a delta's first interval, say. It is neither a value nor absent. */
export const PENDING = Symbol('pending');
export type Maybe<T> = T | typeof PENDING | undefined;

/** With the sysUpTime of the reply that carried it, where that is known. */
export type TimedValue = Value & { readonly upTime?: number };

/** The objects as they are at one time. */
export interface Source {
  readonly time: number;
  /** Sums are computed once for each of these. */
  readonly moment: object;
  get(name: Oid): Maybe<Value>;
  /** What follows `root` in the first name after that instance. */
  next(root: Oid, instance: Oid): Oid | undefined;
}

/** Accounts for the state of wildcarded deltas. `take` throws where there is no room. */
export interface Budget {
  take(count: number): void;
  release(count: number): void;
}

interface Memory {
  time: number;
  readonly previous: (Value | undefined)[];
  readonly fellFrom: (Integer | undefined)[];
  readonly markers: (Datum | undefined)[];
  readonly totals: ({ readonly value: bigint; readonly count: bigint } | undefined)[];
}

const PAST_ALL = pastSubtree(EMPTY_OID);

export class Evaluator {
  /** Whether there is a value for each instance of some wildcard, or just one. */
  readonly wildcarded: boolean;
  readonly #objects: readonly ObjectValues[];
  /** The wildcards whose instances are the candidates for a value. */
  readonly #roots: readonly Oid[];
  readonly #sums: readonly Evaluator[];
  readonly #stateful: boolean;
  readonly #cost: number;
  readonly #memories = new OrderedMap<Oid, Memory>();
  #summed: { readonly moment: object; readonly values: readonly Maybe<Operand>[] } | undefined;

  constructor(
    private readonly program: Program,
    objectOf: (variable: Variable) => ObjectValues,
    private readonly budget: Budget,
  ) {
    this.#objects = program.variables.map(objectOf);
    this.#sums = program.sums.map((sum) => new Evaluator(sum, objectOf, budget));
    const wildcards = program.variables.filter((variable) => objectOf(variable).expObjectIDWildcard);
    const required = wildcards.find((variable) => variable.required);
    this.#roots = (required ? [required] : wildcards).map((variable) => objectOf(variable).expObjectID);
    this.wildcarded = wildcards.length > 0;
    const deltas = this.#objects.filter((object) => object.expObjectSampleType !== 'absoluteValue').length;
    this.#stateful = deltas > 0 || program.accumulators.length > 0;
    this.#cost = this.wildcarded ? deltas : 0;
  }

  /** The first instance, or the one after another. The only instance of a scalar is empty. */
  next(source: Source, after: Oid | undefined): Oid | undefined {
    if (!this.wildcarded) return after === undefined ? EMPTY_OID : undefined;
    const from = after ?? EMPTY_OID;
    let least: Oid | undefined;
    for (const root of this.#roots) {
      const instance = source.next(root, from);
      if (instance !== undefined && (least === undefined || instance < least)) least = instance;
    }
    // Instances that the step passes over have vanished.
    if (this.#stateful) this.#forgetRange(`${from}\0` as Oid, least ?? PAST_ALL);
    return least;
  }

  /** Counts as a sample of the instance. Throws an ExpressionError. */
  evaluate(source: Source, instance: Oid): Maybe<Operand> {
    const values = this.#objects.map((object) => this.#read(source, object, instance));
    this.#timeByCounter(values);
    const memory = this.#stateful ? this.#memory(instance, values) : undefined;
    const variables = values.map((value, slot) => this.#operand(source, instance, slot, value, memory));
    if (memory) memory.time = source.time;
    if (this.wildcarded && !values.some((value, slot) => value && this.#objects[slot]?.expObjectIDWildcard))
      return undefined;
    const sums = this.#sumsAt(source);
    const known = (operand: Maybe<Operand>): Operand | undefined => (operand === PENDING ? undefined : operand);
    const frame = {
      variables: variables.map(known),
      sums: sums.map(known),
      accumulated: [] as (Operand | undefined)[],
    };
    for (const [slot, { kind, run }] of this.program.accumulators.entries()) {
      frame.accumulated.push(accumulate(kind, run(frame), memory?.totals ?? [], slot));
    }
    return this.program.run(frame) ?? (variables.includes(PENDING) || sums.includes(PENDING) ? PENDING : undefined);
  }

  /** A rate is true only with the sysUpTime of the very reply that carried its counter. */
  #timeByCounter(values: Maybe<TimedValue>[]): void {
    const isDelta = (slot: number): boolean => this.#objects[slot]?.expObjectSampleType === 'deltaValue';
    const clock = this.#objects.findIndex(
      ({ expObjectID }, slot) => expObjectID === SYS_UP_TIME_INSTANCE && isDelta(slot),
    );
    if (clock < 0 || !values[clock]) return;
    const ticks = values
      .map((value, slot) => (slot !== clock && isDelta(slot) && value !== PENDING ? value?.upTime : undefined))
      .find((upTime) => upTime !== undefined);
    if (ticks !== undefined) values[clock] = { type: Tag.timeTicks, value: ticks };
  }

  /** Deltas and accumulations start afresh. */
  forget(): void {
    this.#forgetRange(EMPTY_OID, PAST_ALL);
    for (const sum of this.#sums) sum.forget();
  }

  #forgetRange(low: Oid, high: Oid): void {
    if (low < high) this.budget.release(this.#cost * this.#memories.deleteRange(low, high, false));
  }

  #memory(instance: Oid, values: readonly Maybe<Value>[]): Memory | undefined {
    const lacking = values.some((value, slot) => !value && this.program.variables[slot]?.required);
    if (lacking || (this.wildcarded && !values.some(Boolean))) {
      if (this.#memories.delete(instance)) this.budget.release(this.#cost);
      return undefined;
    }
    let memory = this.#memories.get(instance);
    if (!memory) {
      this.budget.take(this.#cost);
      memory = { time: 0, previous: [], fellFrom: [], markers: [], totals: [] };
      this.#memories.set(instance, memory);
    }
    return memory;
  }

  /** The object's value, unless its expObjectConditional forbids it. */
  #read(source: Source, object: ObjectValues, instance: Oid): Maybe<Value> {
    if (object.expObjectConditional !== ZERO_DOT_ZERO) {
      const condition = this.#companion(
        source,
        object.expObjectConditional,
        object.expObjectConditionalWildcard,
        instance,
      );
      if (condition === PENDING) return PENDING;
      if (!condition || condition.value === 0) return undefined;
    }
    return source.get(object.expObjectIDWildcard ? concat(object.expObjectID, instance) : object.expObjectID);
  }

  /** A wildcard matches the expression's instance, or else means its own first one. */
  #companion(source: Source, id: Oid, wildcard: boolean, instance: Oid): Maybe<Value> {
    const tail = !wildcard ? EMPTY_OID : this.wildcarded ? instance : source.next(id, EMPTY_OID);
    return tail === undefined ? undefined : source.get(concat(id, tail));
  }

  #operand(
    source: Source,
    instance: Oid,
    slot: number,
    value: Maybe<Value>,
    memory: Memory | undefined,
  ): Maybe<Operand> {
    const object = this.#objects[slot] as ObjectValues;
    const now = value === PENDING ? undefined : value;
    if (object.expObjectSampleType === 'absoluteValue') return now ? operandOf(now) : (value as Maybe<never>);
    if (!memory) return undefined;
    const before = memory.previous[slot];
    memory.previous[slot] = now && { type: now.type, value: now.value };
    if (!now) return value as Maybe<never>;
    const broken = this.#markerMoved(source, instance, slot, memory);
    const peak = memory.fellFrom[slot];
    memory.fellFrom[slot] = fellFrom(now.type, peak, before?.value ?? null, now.value);
    if (object.expObjectSampleType === 'changedValue') {
      return !before || broken ? PENDING : truth(before.type !== now.type || before.value !== now.value);
    }
    if (!isInteger(now.value)) {
      throw new ExpressionError(
        'invalidOperandType',
        this.program.variables[slot]?.position ?? 0,
        'only an integer has a delta',
      );
    }
    if (broken || before?.type !== now.type || !isInteger(before.value)) return PENDING;
    if (bouncesBack(peak, before.value, now.value)) return PENDING;
    const delta = deltaValue(now.type, before.value, now.value);
    return delta === undefined ? PENDING : operandOf({ type: now.type, value: delta });
  }

  /** A marker that cannot be read makes no check, as the MIB says. The caller checks sysUpTime. */
  #markerMoved(source: Source, instance: Oid, slot: number, memory: Memory): boolean {
    const {
      expObjectDeltaDiscontinuityID: id,
      expObjectDiscontinuityIDWildcard,
      expObjectDiscontinuityIDType: kind,
    } = this.#objects[slot] as ObjectValues;
    if (id === SYS_UP_TIME_INSTANCE) return false;
    const marker = this.#companion(source, id, expObjectDiscontinuityIDWildcard, instance);
    const before = memory.markers[slot];
    const now = marker && marker !== PENDING && isUsableMarker(kind, marker.type) ? marker.value : undefined;
    memory.markers[slot] = now;
    return before !== undefined && now !== undefined && markerMoved(kind, before, now, source.time - memory.time);
  }

  #sumsAt(source: Source): readonly Maybe<Operand>[] {
    if (this.#summed?.moment !== source.moment)
      this.#summed = { moment: source.moment, values: this.#sums.map((sum) => sum.#total(source)) };
    return this.#summed.values;
  }

  /** A sum with a term still to come would be falsely low, so it waits for it. */
  #total(source: Source): Maybe<Operand> {
    let total: Operand | undefined;
    let pending = false;
    for (let instance = this.next(source, undefined); instance !== undefined; instance = this.next(source, instance)) {
      const term = this.evaluate(source, instance);
      if (term === PENDING) pending = true;
      else if (term)
        total = total
          ? integral(promoted(total.type, term.type), (total.value as bigint) + (term.value as bigint))
          : term;
    }
    return pending ? PENDING : (total ?? (this.wildcarded ? integral('integer32', 0n) : undefined));
  }
}

function accumulate(
  kind: Accumulator['kind'],
  sample: Operand | undefined,
  totals: Memory['totals'],
  slot: number,
): Operand | undefined {
  const before = totals[slot];
  totals[slot] = undefined;
  if (!sample) return undefined;
  let value = sample.value as bigint;
  if (before && kind === 'average') value += before.value;
  else if (before && (kind === 'maximum' ? before.value > value : before.value < value)) value = before.value;
  const count = (before?.count ?? 0n) + 1n;
  totals[slot] = { value, count };
  return integral(sample.type, kind === 'average' ? value / count : value);
}
