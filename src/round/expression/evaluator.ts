// Evaluates a program on the instances of its objects, and keeps in a sheet what deltas and averages need.

import { SYS_UP_TIME_INSTANCE } from '../../snmp/oid.js';
import { type CellType, NONE, PENDING } from '../../snmp/sampling/cells.js';
import { type Instances, NO_INSTANCES, SOLE_INSTANCE, unionOf } from '../../snmp/sampling/instances.js';
import type { Query, Reading } from '../../snmp/sampling/sample.js';
import { type Datum, type Integer, isInteger, narrow, Tag } from '../../snmp/value.js';
import { advance, isUsableMarker, markerMoved } from '../delta.js';
import { Joined } from '../join.js';
import { Sheet } from '../sheet.js';
import type { Accumulator, Program, Variable } from './compile.js';
import { ExpressionError } from './errors.js';
import { integral, type Operand, Register, truth } from './operand.js';
import { promoted } from './operators.js';
import type { ExpressionWork, ObjectUse } from './work.js';

/** Undefined where the instance does not exist. */
export type Evaluated = Operand | typeof PENDING | undefined | ExpressionError;

export const TOO_MANY = new ExpressionError(
  'tooManyWildcardValues',
  0,
  'expResourceDeltaWildcardInstanceMaximum is reached',
);

/** One sample, as all parts of an expression see it. */
export interface Pass {
  /** For the work's query at this position. */
  reading(query: number): Reading;
  /** Whether deltas and accumulations go on from the sample before. */
  readonly continuous: boolean;
  readonly elapsedMs: number;
  /** For new wildcarded delta instances. */
  room: number;
}

/** The first column of a sheet is its owner's, for the values. */
const FIRST_COLUMN = 1;
/** The flag of a row that holds what an earlier sample left. */
const REMEMBERS = 1;

interface Slot extends ObjectUse, Variable {
  readonly wildcard: boolean;
  /** Of its previous value, which that of its marker follows. */
  readonly column: number;
  readonly register: Register;
}

interface Bound {
  readonly slot: Slot;
  readonly value: Joined;
  readonly conditional: Joined | undefined;
  readonly marker: Joined | undefined;
  /** In the row at hand, after the conditional. */
  type: CellType;
}

export class Evaluator {
  /** Whether there is a value for each instance of some wildcard, or just one. */
  readonly wildcarded: boolean;
  /** The queries whose instances are the candidates for a value. */
  readonly roots: readonly number[];
  readonly sums: readonly Evaluator[];
  readonly isStateful: boolean;
  readonly #slots: readonly Slot[];
  readonly #totalsColumn: number;
  readonly #cost: number;
  readonly #frame: Record<'variables' | 'sums' | 'accumulated', (Operand | undefined)[]> = {
    variables: [],
    sums: [],
    accumulated: [],
  };

  constructor(
    private readonly program: Program,
    private readonly work: Pick<ExpressionWork, 'objects' | 'queries'>,
  ) {
    let next = FIRST_COLUMN;
    this.#slots = program.variables.map((variable) => {
      const { query, sampleType, conditional, marker } = work.objects[variable.number] as ObjectUse;
      const column = next;
      if (sampleType !== 'absoluteValue') next += marker ? 2 : 1;
      const { wildcard } = work.queries[query] as Query;
      return { ...variable, query, sampleType, conditional, marker, wildcard, column, register: new Register() };
    });
    this.#totalsColumn = next;
    this.sums = program.sums.map((sum) => new Evaluator(sum, work));
    const wildcards = this.#slots.filter(({ wildcard }) => wildcard);
    const required = wildcards.find((slot) => slot.required);
    this.roots = (required ? [required] : wildcards).map(({ query }) => query);
    this.wildcarded = wildcards.length > 0;
    const deltas = this.#slots.filter(({ sampleType }) => sampleType !== 'absoluteValue').length;
    this.isStateful = deltas > 0 || program.accumulators.length > 0;
    this.#cost = this.wildcarded ? deltas : 0;
  }

  /** The wildcarded delta instances in one of its sheets. */
  sizeOf({ flags }: Sheet): number {
    let rows = 0;
    if (this.#cost > 0) for (let row = 0; row < flags.length; row++) rows += (flags[row] as number) & REMEMBERS;
    return rows * this.#cost;
  }

  /** The sheet for this sample, which keeps what `before` holds of the instances that are still there. */
  sheetFor(pass: Pass, before: Sheet | undefined): Sheet {
    let instances = this.wildcarded ? NO_INSTANCES : SOLE_INSTANCE;
    for (const query of this.roots) instances = unionOf(instances, pass.reading(query).instances);
    const width = this.#totalsColumn + 2 * this.program.accumulators.length;
    return before ? before.over(instances, width) : Sheet.blank(instances, width);
  }

  /** Counts as a sample of each instance. An operand is good only until `take` returns. */
  evaluate(
    pass: Pass,
    sheet: Sheet,
    sums: readonly Evaluated[],
    take: (row: number, outcome: Evaluated) => void,
  ): void {
    const bound = this.#slots.map(
      (slot): Bound => ({
        slot,
        value: this.#join(pass, slot.query, sheet.instances),
        conditional: slot.conditional === undefined ? undefined : this.#join(pass, slot.conditional, sheet.instances),
        marker: slot.marker && this.#join(pass, slot.marker.query, sheet.instances),
        type: NONE,
      }),
    );
    const sumsLack = sums.find((sum) => sum instanceof ExpressionError) ?? sums.find((sum) => sum === PENDING);
    this.#frame.sums = sums.map((sum) => (sum === PENDING || sum instanceof ExpressionError ? undefined : sum));
    for (let row = 0; row < sheet.count; row++) {
      let outcome: Evaluated;
      try {
        outcome = this.#evaluateRow(pass, sheet, bound, row, sumsLack);
      } catch (error) {
        if (!(error instanceof ExpressionError)) throw error;
        outcome = error;
      }
      take(row, outcome);
    }
  }

  /** The value of each sum(). `before` gives up the sheets of the last call, in order, and `after` takes the new ones. */
  totals(pass: Pass, before: Sheet[], after: Sheet[]): Evaluated[] {
    return this.sums.map((sum) => {
      const sheet = sum.sheetFor(pass, before.shift());
      after.push(sheet);
      let total: Operand | undefined;
      // A sum with a term still to come would be falsely low, so it waits for it.
      let lack: Evaluated = sum.roots.every((query) => pass.reading(query).complete) ? undefined : PENDING;
      sum.evaluate(pass, sheet, sum.totals(pass, before, after), (_, term) => {
        if (term instanceof ExpressionError) lack = term;
        else if (term === PENDING) lack ??= PENDING;
        else if (term) total = integral(promoted((total ?? term).type, term.type), plus(total?.value ?? 0, term.value));
      });
      return lack ?? total ?? (sum.wildcarded ? integral('integer32', 0) : undefined);
    });
  }

  /** Of all the sheets that `totals` gave. */
  sizeOfTotals(sheets: Sheet[]): number {
    return this.sums.reduce((size, sum) => size + sum.sizeOf(sheets.shift() as Sheet) + sum.sizeOfTotals(sheets), 0);
  }

  /** A wildcard matches the expression's instance, or else means its own first one. */
  #join(pass: Pass, query: number, instances: Instances): Joined {
    return new Joined(
      pass.reading(query),
      this.wildcarded && this.work.queries[query]?.wildcard ? instances : undefined,
    );
  }

  #evaluateRow(pass: Pass, sheet: Sheet, bound: readonly Bound[], row: number, sumsLack: Evaluated): Evaluated {
    let exists = !this.wildcarded;
    let lacking = false;
    for (const one of bound) {
      one.type = typeAt(one, row);
      if (one.type === NONE) lacking ||= one.slot.required;
      else exists ||= one.slot.wildcard;
    }
    const remembered = sheet.flags[row] === REMEMBERS;
    const remembers = this.isStateful && exists && !lacking;
    if (remembers && !remembered && this.#cost > 0) {
      if (pass.room < this.#cost) return TOO_MANY;
      pass.room -= this.#cost;
    }
    sheet.flags[row] = remembers ? REMEMBERS : 0;
    if (!exists) return undefined;
    const continuous = remembered && pass.continuous;
    const frame = this.#frame;
    let pending = sumsLack === PENDING;
    for (let at = 0; at < bound.length; at++) {
      const one = bound[at] as Bound;
      let operand: Operand | typeof PENDING | undefined;
      if (one.slot.sampleType !== 'absoluteValue')
        operand = remembers ? this.#change(pass, sheet, bound, one, row, continuous) : undefined;
      else if (one.type === NONE || one.type === PENDING) operand = one.type === PENDING ? PENDING : undefined;
      else operand = one.slot.register.load(one.type, one.value.value(row));
      pending ||= operand === PENDING;
      frame.variables[at] = operand === PENDING ? undefined : operand;
    }
    if (sumsLack instanceof ExpressionError) return sumsLack;
    const { accumulators } = this.program;
    for (let at = 0; at < accumulators.length; at++) {
      const { kind, run } = accumulators[at] as Accumulator;
      const cell = (this.#totalsColumn + 2 * at) * sheet.count + row;
      frame.accumulated[at] = accumulate(kind, run(frame), sheet, cell, continuous);
    }
    return this.program.run(frame) ?? (pending ? PENDING : undefined);
  }

  #change(
    pass: Pass,
    sheet: Sheet,
    bound: readonly Bound[],
    one: Bound,
    row: number,
    continuous: boolean,
  ): Operand | typeof PENDING | undefined {
    const { slot, type } = one;
    const cell = slot.column * sheet.count + row;
    if (type === NONE || type === PENDING) {
      sheet.cells.set(cell, NONE);
      return type === PENDING ? PENDING : undefined;
    }
    const value = this.#valueAt(bound, one, row);
    const isBroken = hasMarkerMoved(one, sheet, row, pass.elapsedMs) || !continuous;
    if (slot.sampleType === 'changedValue') {
      const before = sheet.cells.type(cell);
      const differs = before !== type || sheet.cells.get(cell) !== value;
      sheet.cells.set(cell, type, value);
      return isBroken || before === NONE ? PENDING : truth(differs);
    }
    const delta = advance(sheet, slot.column, row, type, value);
    if (!isInteger(value))
      throw new ExpressionError('invalidOperandType', slot.position, 'only an integer has a delta');
    return isBroken || delta === undefined ? PENDING : slot.register.load(type, delta);
  }

  /** A rate is true only with the sysUpTime of the very reply that carried its counter. */
  #valueAt(bound: readonly Bound[], one: Bound, row: number): Datum {
    const isClock = one.type === Tag.timeTicks && this.work.queries[one.slot.query]?.oid === SYS_UP_TIME_INSTANCE;
    const counter = isClock && bound.find((other) => other !== one && other.slot.sampleType === 'deltaValue');
    return (counter ? counter.value.stamp(row)?.upTime : undefined) ?? one.value.value(row);
  }
}

/** Of the object's value, unless its expObjectConditional forbids it. */
function typeAt({ value, conditional }: Bound, row: number): CellType {
  if (!conditional) return value.type(row);
  const type = conditional.type(row);
  if (type === NONE || type === PENDING) return type;
  return conditional.value(row) === 0 ? NONE : value.type(row);
}

/** A marker that cannot be read makes no check, as the MIB says. */
function hasMarkerMoved({ slot, marker }: Bound, { cells, count }: Sheet, row: number, elapsedMs: number): boolean {
  if (!marker || !slot.marker) return false;
  const cell = (slot.column + 1) * count + row;
  const before = cells.type(cell) === NONE ? undefined : cells.get(cell);
  const type = marker.type(row);
  const now =
    type !== NONE && type !== PENDING && isUsableMarker(slot.marker.kind, type) ? marker.value(row) : undefined;
  cells.set(cell, now === undefined ? NONE : type, now);
  return before !== undefined && now !== undefined && markerMoved(slot.marker.kind, before, now, elapsedMs);
}

function plus(a: Integer | string, b: Integer | string): Integer {
  return typeof a === 'number' && typeof b === 'number' && Number.isSafeInteger(a + b)
    ? a + b
    : narrow(BigInt(a) + BigInt(b));
}

/** The total so far is in `cell`, and the number of samples in the next column. */
function accumulate(
  kind: Accumulator['kind'],
  sample: Operand | undefined,
  { cells, count }: Sheet,
  cell: number,
  continuous: boolean,
): Operand | undefined {
  const before = continuous && cells.type(cell) !== NONE ? (cells.get(cell) as Integer) : undefined;
  cells.set(cell, NONE);
  if (!sample) return undefined;
  let value = sample.value as Integer;
  if (before !== undefined && kind === 'average') value = plus(value, before);
  else if (before !== undefined && (kind === 'maximum' ? before > value : before < value)) value = before;
  const samples = before === undefined ? 1 : (cells.get(cell + count) as number) + 1;
  cells.set(cell, Tag.integer, value);
  cells.set(cell + count, Tag.integer, samples);
  return integral(sample.type, kind === 'average' ? BigInt(value) / BigInt(samples) : value);
}
