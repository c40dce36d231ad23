// One round of one expression on one device. Its values are the first column of its first sheet.

import { memoized } from '../../base/memoized.js';
import type { Failure } from '../../snmp/errors.js';
import { arc } from '../../snmp/oid.js';
import { NONE, PENDING } from '../../snmp/sampling/cells.js';
import { END, type Instances, SOLE_INSTANCE } from '../../snmp/sampling/instances.js';
import { failedReading, type Reading } from '../../snmp/sampling/sample.js';
import { continues, type Moment } from '../delta.js';
import { Sheet } from '../sheet.js';
import { compile } from './compile.js';
import { ExpressionError, reportOf, shortageOf } from './errors.js';
import { type Evaluated, Evaluator, type Pass, TOO_MANY } from './evaluator.js';
import { convert, VALUE_TAGS } from './operand.js';
import type { ExpressionVerdict, ExpressionWork } from './work.js';

/** What follows 0.0 in expValueInstance, for a scalar. */
const SCALAR = (arc(0) + END) as Instances;
/** The state of a sheet whose latest sample gave values. */
const EVALUATED = 1;

export const evaluatorOf = memoized((work: ExpressionWork) => new Evaluator(compile(work.text), work));

/** As of the sheet's latest sample. No old value is carried forward. */
export function valuesIn(sheet: Sheet | undefined): Reading {
  if (sheet?.state !== EVALUATED) return failedReading(sheet?.remarks?.failure);
  const { instances, count, cells, remarks } = sheet;
  return {
    instances: instances === SOLE_INSTANCE ? SCALAR : instances,
    count,
    cells,
    complete: true,
    shortage: remarks?.shortage,
    outsideFleet: remarks?.outsideFleet,
  };
}

/** The reading that leaves it unknown which instances there are, if one does. A marker is not needed for that. */
function troubleIn({ objects }: ExpressionWork, readings: readonly Reading[]): Reading | undefined {
  if (readings.every(({ complete }) => complete)) return undefined;
  const needed = Object.values(objects).flatMap(({ query, conditional }) =>
    [query, conditional ?? query].map((at) => readings[at] as Reading),
  );
  return needed.find(({ failure }) => failure) ?? needed.find(({ complete }) => !complete);
}

export function judgeExpression(
  work: ExpressionWork,
  before: Sheet[],
  readings: readonly Reading[],
  moment: Moment,
  room: number,
): [Sheet[], ExpressionVerdict] {
  const [last = Sheet.blank(), ...lastSums] = before;
  const trouble = work.fault ? { failure: work.fault } : troubleIn(work, readings);
  if (trouble) {
    const { failure } = trouble;
    last.state = 0;
    last.remarks = failure && { failure };
    return [[last, ...lastSums], { size: sizeOf(work, last, lastSums), instances: 0, failure }];
  }
  const evaluator = evaluatorOf(work);
  const elapsedMs = moment.time - last.time;
  const continuous = continues(last, moment) && last.state === EVALUATED;
  const pass: Pass = { reading: (query) => readings[query] as Reading, continuous, elapsedMs, room };
  const sheet = evaluator.sheetFor(pass, last);
  const sums: Sheet[] = [];
  const errors = new Errors(sheet);
  const tag = VALUE_TAGS[work.type];
  let instances = 0;
  const take = (row: number, outcome: Evaluated): void => {
    if (outcome !== undefined) instances++;
    if (outcome === undefined || outcome === PENDING) sheet.cells.set(row, outcome ?? NONE);
    else {
      const value = outcome instanceof ExpressionError ? outcome : convert(outcome, work.type);
      if (value instanceof ExpressionError) errors.add(row, value);
      else sheet.cells.set(row, tag, value);
    }
  };
  evaluator.evaluate(pass, sheet, evaluator.totals(pass, lastSums, sums), take);
  const shortage = errors.shortage ?? readings.find((reading) => reading.shortage)?.shortage;
  const outsideFleet = readings.some((reading) => reading.outsideFleet);
  sheet.state = EVALUATED;
  sheet.remarks = shortage || outsideFleet ? { shortage, outsideFleet } : undefined;
  return [
    [sheet, ...sums],
    { size: sizeOf(work, sheet, sums), instances, failure: shortage, errors: errors.summary() },
  ];
}

function sizeOf(work: ExpressionWork, sheet: Sheet, sums: readonly Sheet[]): number {
  if (work.fault || !work.hasDeltas) return 0;
  const evaluator = evaluatorOf(work);
  return evaluator.sizeOf(sheet) + (sums.length > 0 ? evaluator.sizeOfTotals([...sums]) : 0);
}

/** An error leaves its instance without a value for now. */
class Errors {
  shortage: Failure | undefined;
  #count = 0;
  #lacks = 0;
  #last: readonly [number, ExpressionError] | undefined;

  constructor(private readonly sheet: Sheet) {}

  add(row: number, error: ExpressionError): void {
    this.sheet.cells.set(row, PENDING);
    this.#count++;
    if (error === TOO_MANY) this.#lacks++;
    this.#last = [row, error];
    this.shortage ??= shortageOf(error);
  }

  summary(): ExpressionVerdict['errors'] {
    if (!this.#last) return undefined;
    const [row, error] = this.#last;
    const last = reportOf(error, this.sheet.instanceAt(row) || arc(0));
    return { count: this.#count, lacks: this.#lacks, last };
  }
}
