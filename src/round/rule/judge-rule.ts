// One round of one rule on one device: each row's finding takes its record a step on.
import type { Failure } from '../../snmp/errors.js';
import type { Reading } from '../../snmp/sampling/sample.js';
import type { Memory, Sheet } from '../sheet.js';
import { NO_ROOM } from '../verdict.js';
import { type Examination, examine } from './examine.js';
import { layoutOf } from './layout.js';
import { limitOf } from './limit.js';
import { Figure, listSheets } from './memory.js';
import {
  findingAt,
  hasValue,
  isAtRest,
  isWatchedAt,
  MISSING,
  nextRecord,
  putRecord,
  type RowRecord,
  recordAt,
  ticketAt,
  UNREAD,
  UNSEEN,
  WELL,
  WRONG,
} from './record.js';
import { doubtfulAmong } from './row-names.js';
import type { Circumstances } from './scope.js';
import { isTrue, valueAt } from './vectors.js';
import { Speaker } from './words.js';
import type { RuleTransition, RuleVerdict, RuleWork } from './work.js';

/** A device's table may be as long as it likes, and each alarm takes memory. */
const MAX_ALARMS = 20_000;
/** Where nothing shows that rows have moved, a raise or an end waits this many samples for a name that cannot be read. */
const PATIENCE_SAMPLES = 2;

/** Rows that change, or are worded, between two breaks. */
const ROWS_AT_ONCE = 200;
/** With more rows, a break follows each part of the work. */
const LARGE_TABLE = 4000;

const TOO_MANY: Failure = {
  reason: 'localResourceLack',
  detail: `a rule raises ${MAX_ALARMS} alarms on one device at most`,
};

/** Whether it matters which row the step was about. */
const isDecisive = (before: RowRecord, after: RowRecord): boolean =>
  before.ticket !== after.ticket || before.wasWell !== after.wasWell || before.streak > 0 !== after.streak > 0;

/** One row has turned wrong as another turned well, which is how two look that have changed places. */
function looksSwapped(sheet: Sheet, findings: Uint8Array): boolean {
  const turned = (from: number, to: number): boolean =>
    findings.some((finding, row) => finding === to && findingAt(sheet, row) === from);
  return turned(WELL, WRONG) && turned(WRONG, WELL);
}

class Judging {
  /** A step was taken that must not rest on old names or descriptions. */
  needsNames = false;
  readonly #transitions: RuleTransition[] = [];
  #mustStore: boolean;
  #failure: Failure | undefined = undefined;
  #isCounting = false;
  #lacks = 0;
  #worked = 0;
  #alarms = 0;
  #lastTicket = 0;
  #speaker: Speaker | undefined = undefined;

  constructor(
    private readonly examination: Examination,
    private room: number,
  ) {
    this.#mustStore = examination.isRealigned;
  }

  *run(): Generator<void, void> {
    const { frame, sheets, findings, names, isWhole } = this.examination;
    const { present, absent } = sheets;
    const isUnread = !frame.scope.isWaiting && names?.includes(UNREAD) === true;
    if (names && isUnread && !frame.doubtful && looksSwapped(present, findings)) {
      present.figures[Figure.mayHaveMoved] = 1;
      frame.doubtful = doubtfulAmong(present, names, false);
      for (const [row, isDoubtful] of frame.doubtful?.entries() ?? []) if (isDoubtful) findings[row] = UNSEEN;
    }
    const isPatient = isUnread && (present.figures[Figure.unreadFor] as number) <= PATIENCE_SAMPLES;
    // A row that seems to have gone may be among those that wait for their names.
    if (absent && isWhole && !isPatient && !frame.doubtful?.includes(1))
      for (let row = 0; row < absent.count; row++)
        if (!isAtRest(absent, row, MISSING)) this.#step(absent, row, MISSING);
    for (let row = 0; row < present.count && !this.needsNames; row++) {
      const finding = findings[row] as number;
      if (finding === UNSEEN) continue;
      if (
        isAtRest(present, row, finding) &&
        !(finding === WRONG && this.#mayStart(row) && ticketAt(present, row) === 0)
      )
        continue;
      this.#step(present, row, finding, isPatient && names?.[row] === UNREAD);
      if (++this.#worked % ROWS_AT_ONCE === 0) yield;
    }
  }

  *verdict(): Generator<void, RuleVerdict> {
    const { frame, sheets, findings, isWhole, isRealigned } = this.examination;
    const { present, absent } = sheets;
    const { layout, circumstances } = frame.scope;
    const { measures, rewords } = circumstances;
    const value = frame.evaluate(layout.value);
    const limit = measures?.isOfAll ? limitOf(layout) : undefined;
    const limits = limit && frame.evaluate(limit.formula).numbers;
    const raised = new Set(this.#transitions.map(({ ticket }) => ticket));
    let [size, lowest, highest] = [0, Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
    for (let row = 0; row < present.count; row++) {
      if (isWatchedAt(present, row)) size++;
      const stands = ticketAt(present, row) > 0 && !raised.has(ticketAt(present, row));
      if (stands && isRealigned) this.#tell('moved', present, row, recordAt(present, row));
      if (!hasValue(findings[row] as number)) continue;
      const number = value.numbers[row] as number;
      if (number < lowest) lowest = number;
      if (number > highest) highest = number;
      if (stands && rewords) this.#tell('stands', present, row, recordAt(present, row));
      if (stands && rewords && ++this.#worked % ROWS_AT_ONCE === 0) yield;
      if (!measures) continue;
      const label = measures.isOfAll ? this.#speak().label(row).label : undefined;
      const judged = measures.isOfAll
        ? { isWrong: findings[row] === WRONG, limit: Number.isFinite(limits?.[row]) ? limits?.[row] : undefined }
        : undefined;
      measures.offer(present.instanceAt(row), valueAt(value, row), typeof label === 'string' ? label : '', judged);
    }
    for (let row = 0; absent && row < absent.count; row++) if (isWatchedAt(absent, row)) size++;
    const failure = layout.judged.map((one) => frame.scope.reading(one)).find((one) => one.failure)?.failure;
    const trouble = failure ?? this.#failure;
    return {
      size,
      isWhole,
      range: lowest <= highest ? [lowest, highest] : undefined,
      failure: trouble && { ...trouble, oid: layout.work.queries[0].oid },
      lacks: this.#lacks || undefined,
      transitions: this.#transitions.length > 0 ? this.#transitions : undefined,
      mustStore: this.#mustStore || undefined,
      isCounting: this.#isCounting || undefined,
    };
  }

  #step(sheet: Sheet, row: number, finding: number, lacksName = false): void {
    const { frame, names, isOld } = this.examination;
    const { layout, circumstances } = frame.scope;
    const before = recordAt(sheet, row);
    if (finding === WRONG && this.#lastTicket === 0) this.#countAlarms();
    const terms = finding === WRONG && this.#mayStart(row) ? { ...layout.work, startup: true } : layout.work;
    const [after, state] = nextRecord(before, finding, circumstances.beganAt, terms, this.#lastTicket + 1);
    if (isDecisive(before, after) && (isOld || (!names && layout.names.length > 0))) this.needsNames = true;
    if (this.needsNames || (state && lacksName && before.name > 0)) return;
    const isTooMany = state === 'raised' && this.#alarms >= MAX_ALARMS;
    if (isTooMany || (after.isWatched && !before.isWatched && this.room-- <= 0)) {
      this.#lacks++;
      this.#failure ??= isTooMany ? TOO_MANY : NO_ROOM;
      return;
    }
    putRecord(sheet, row, after);
    const { samples } = after.ticket > 0 ? terms.settle : terms.holdDown;
    if (hasValue(finding) && after.streak > 0 && after.streak < samples) this.#isCounting = true;
    if (isDecisive(before, after) || before.goneAt !== after.goneAt || before.isStale !== after.isStale)
      this.#mustStore = true;
    if (state === 'raised') [this.#alarms, this.#lastTicket] = [this.#alarms + 1, after.ticket];
    if (state) this.#tell(state, sheet, row, state === 'raised' ? after : before);
  }

  #mayStart(row: number): boolean {
    const { frame } = this.examination;
    const { startupIf } = frame.scope.layout;
    return startupIf !== undefined && isTrue(frame.evaluate(startupIf).numbers[row] as number);
  }

  #countAlarms(): void {
    const { present, absent } = this.examination.sheets;
    // The first is never given out, so that 0 can say that they are not counted yet.
    this.#lastTicket = 1;
    for (const { ticket } of this.#transitions) this.#lastTicket = Math.max(this.#lastTicket, ticket);
    for (const sheet of absent ? [present, absent] : [present]) {
      for (let row = 0; row < sheet.count; row++) {
        if (ticketAt(sheet, row) > 0) this.#alarms++;
        this.#lastTicket = Math.max(this.#lastTicket, ticketAt(sheet, row));
      }
    }
  }

  #speak(): Speaker {
    const { frame } = this.examination;
    frame.scope.isOccasional = true;
    this.#speaker ??= new Speaker(frame);
    return this.#speaker;
  }

  #tell(state: RuleTransition['state'], sheet: Sheet, row: number, { ticket, name, isShared }: RowRecord): void {
    const words = state === 'withdrawn' || state === 'moved' ? undefined : this.#speak().words(row);
    const own = name > 0 && !isShared ? name : undefined;
    this.#transitions.push({ state, ticket, instance: sheet.instanceAt(row), name: own, words });
  }
}

/** `room` is how many new instances may be taken on. */
export function* judgeRule(
  work: RuleWork,
  memory: Memory | undefined,
  readings: readonly Reading[],
  circumstances: Circumstances,
  room: number,
): Generator<void, [Sheet[], RuleVerdict]> {
  for (let withNames = false; ; withNames = true) {
    const examination = examine(layoutOf(work), memory, readings, circumstances, withNames);
    const isLarge = examination.findings.length > LARGE_TABLE;
    if (isLarge) yield;
    const judging = new Judging(examination, room);
    yield* judging.run();
    if (isLarge) yield;
    if (judging.needsNames) continue;
    return [listSheets(examination.sheets), yield* judging.verdict()];
  }
}
