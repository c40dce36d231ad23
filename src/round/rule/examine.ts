// What one sample shows of each of a rule's rows. It finds their records and evaluates the formulas, and decides nothing.

import { NONE, scratch } from '../../snmp/sampling/cells.js';
import { SOLE_INSTANCE } from '../../snmp/sampling/instances.js';
import type { Reading } from '../../snmp/sampling/sample.js';
import { UNASKED } from '../../snmp/sampling/sample.js';
import { clockWasReset } from '../delta.js';
import type { Joined } from '../join.js';
import { type Memory, Sheet } from '../sheet.js';
import { forgetDescriptions } from './described.js';
import { Frame, type Opener } from './frame.js';
import { resolveTwins } from './identity.js';
import type { Layout, RowSource } from './layout.js';
import { Figure, openSheets, type Sheets } from './memory.js';
import type { ObjectFormula } from './program.js';
import { DESCRIPTIVE_TABLE } from './program.js';
import { BETWEEN, LEFT_OUT, MISSING, NO_VALUE, UNSEEN, WELL, WRONG } from './record.js';
import { doubtfulAmong, findRecords, HOUR_MS } from './row-names.js';
import { type Circumstances, isAnswer, Scope } from './scope.js';
import { isTrue } from './vectors.js';

/** Descriptions are read in one round out of so many, though nothing has happened. */
const DESCRIPTION_ROUNDS = 15;

export interface Examination {
  readonly frame: Frame;
  readonly sheets: Sheets;
  /** One for each row that is present. */
  readonly findings: Uint8Array;
  /** The sample showed which rows there are. */
  readonly isWhole: boolean;
  /** One for each row, where names were asked for. */
  readonly names: readonly number[] | undefined;
  /** Records may have changed their places or names. */
  readonly isRealigned: boolean;
  /** It rests on descriptions from an earlier round. */
  readonly isOld: boolean;
}

/** Notes the moment in the sheet, and any reboot since the sample before. */
function scopeFor(layout: Layout, sheet: Sheet, readings: readonly Reading[], circumstances: Circumstances): Scope {
  const { figures, upTime, time: last } = sheet;
  const { time, sysUpTime, follows, clockShift } = circumstances;
  let isBroken = false;
  if (
    sysUpTime !== undefined ||
    layout.judged.some((object) => isAnswer(readings[layout.queryOf.get(object) as number] as Reading))
  ) {
    // A device that has sysUpTime only now and then may have rebooted unseen.
    isBroken =
      upTime === undefined || sysUpTime === undefined
        ? upTime !== sysUpTime
        : clockWasReset(upTime, sysUpTime, time - (figures[Figure.upTimeAt] as number));
    sheet.upTime = sysUpTime;
    figures[Figure.upTimeAt] = time;
  }
  if (isBroken) {
    if (figures[Figure.rounds]) figures[Figure.brokenAt] = last;
    figures[Figure.mayHaveMoved] = 1;
  }
  if (isBroken || !figures[Figure.rounds]) figures[Figure.bootedAt] = time - (sysUpTime ?? HOUR_MS) * 10;
  figures[Figure.rounds] = (figures[Figure.rounds] as number) + 1;
  if (!circumstances.isPrompted) sheet.time = time;
  const timing = {
    time,
    previous: follows ? last : undefined,
    brokenAt: figures[Figure.brokenAt] as number,
    clockShift,
  };
  return new Scope(
    layout,
    readings,
    circumstances,
    timing,
    isBroken ? undefined : upTime,
    isBroken && upTime !== undefined && sysUpTime !== undefined,
  );
}

const areDescriptionsDue = ({ figures }: Sheet, time: number): boolean =>
  (figures[Figure.rounds] as number) % DESCRIPTION_ROUNDS === 1 ||
  time - (figures[Figure.describedAt] as number) >= HOUR_MS;

/** An object that was not asked for, or only in some rows, shows that only if all that led to those rows was read. */
function showsWhatIsMissing(scope: Scope, hasAllRows: boolean): boolean {
  const { subjects, tested, judged } = scope.layout;
  const isComplete = (object: ObjectFormula): boolean => scope.reading(object).complete;
  const wasAskedWhole = (object: ObjectFormula): boolean =>
    scope.reading(object) !== UNASKED && !scope.reading(object).isPartial;
  return subjects.every(isComplete) && (tested.some(wasAskedWhole) || (hasAllRows && judged.every(isComplete)));
}

function findingsOf(frame: Frame, isWhole: boolean): Uint8Array {
  const { scope, sheet, watched, doubtful } = frame;
  const { layout } = scope;
  const when = frame.evaluate(layout.when).numbers;
  const until = layout.until && frame.evaluate(layout.until).numbers;
  frame.evaluate(layout.value);
  const isOfDevice = !layout.work.hasInstances;
  const tested = isOfDevice ? [] : layout.tested.map((object) => frame.joined(object));
  const isThere =
    isOfDevice && (layout.needsNoObject || layout.tested.some((object) => scope.reading(object).count > 0));
  const notThere = isWhole ? MISSING : UNSEEN;
  const findings = scratch(sheet.count);
  for (let row = 0; row < sheet.count; row++) {
    if (doubtful?.[row]) continue;
    let exists = isThere;
    for (let at = 0; !exists && at < tested.length; at++) exists = (tested[at] as Joined).type(row) !== NONE;
    const filter = watched ? (watched.numbers[row] as number) : 1;
    const holds = when[row] as number;
    const isWell = until ? isTrue(until[row] as number) : holds === 0;
    if (filter === 0) findings[row] = LEFT_OUT;
    else if (!exists) findings[row] = notThere;
    else if (Number.isNaN(filter) || (Number.isNaN(holds) && !isWell))
      findings[row] = isOfDevice && scope.lacksRows ? notThere : NO_VALUE;
    else findings[row] = isTrue(holds) ? WRONG : isWell ? WELL : BETWEEN;
  }
  return findings;
}

/** For a table without records. */
const widthFor = ({ described, width }: Layout, last: Sheet): number =>
  Math.max(last.width, described.length > 0 ? width : 0);

/** The other tables of a rule. Each is opened when a formula first looks into it, and else keeps its sheet as it was. */
function otherTables(scope: Scope, before: readonly Sheet[], round: number): [Opener, Sheet[]] {
  const { tables } = scope.layout;
  // The first place is that of the rule's own table.
  const keys = [undefined, ...tables.keys()];
  const sheets = keys.map((_, at) => before[at] ?? Sheet.blank());
  const frames: Frame[] = [];
  const open: Opener = (table, from) => {
    const at = keys.indexOf(table);
    const [known, last, source] = [frames[at], sheets[at] as Sheet, tables.get(table) as RowSource];
    if (known) return known;
    for (const giver of source.givers) scope.wanted(giver);
    const [rows, isWhole] = scope.rowsOf(source, last.instances, round);
    const isKept = !table.startsWith(DESCRIPTIVE_TABLE);
    const frame = new Frame(scope, last.over(rows, isKept ? widthFor(scope.layout, last) : 0), undefined, open);
    [frame.isWhole, frame.above, frames[at]] = [isWhole, from, frame];
    if (isKept) sheets[at] = frame.sheet;
    return frame;
  };
  return [open, sheets];
}

/** Names and descriptions are read where they are due or rows may have moved, and in any case `withNames`. */
export function examine(
  layout: Layout,
  memory: Memory | undefined,
  readings: readonly Reading[],
  circumstances: Circumstances,
  withNames: boolean,
): Examination {
  const before = openSheets(layout, memory);
  const scope = scopeFor(layout, before.present, readings, circumstances);
  const { hasInstances } = layout.work;
  const round = before.present.figures[Figure.rounds] as number;
  const [lastTable = Sheet.blank()] = hasInstances ? [before.present] : before.tables;
  const [rows, hasAllRows] = scope.rowsOf(layout.rows, lastTable.instances, round);
  const instances = hasInstances ? rows : SOLE_INSTANCE;
  const { found, names, hadNames, isRealigned } = findRecords(scope, before, instances, hasAllRows, withNames);
  const isUnchanged = !withNames && !names && rows === lastTable.instances && !scope.hasRebooted;
  const isOld = layout.described.length > 0 && isUnchanged && !areDescriptionsDue(before.present, circumstances.time);
  if (!isOld && layout.described.length > 0) {
    for (const sheet of [found.present, ...before.tables]) forgetDescriptions(layout, sheet);
    found.present.figures[Figure.describedAt] = circumstances.time;
  }
  const hasTable = !hasInstances && layout.rows.givers.length + layout.rows.fallbacks.length > 0;
  const [open, others] = layout.tables.size > 0 ? otherTables(scope, before.tables, round) : [];
  const table = hasTable
    ? new Frame(scope, lastTable.over(rows, widthFor(layout, lastTable)), undefined, open)
    : undefined;
  const frame = new Frame(scope, found.present, table, open);
  // While they are only not read yet, the round goes on, so that all else that it needs is asked for with them.
  if (names && !scope.isWaiting) frame.doubtful = doubtfulAmong(found.present, names, hadNames);
  const filtered = layout.filtersTable && table ? table : frame;
  filtered.filter();
  for (const formula of layout.wordedLookbacks) frame.evaluate(formula);
  if (layout.startupIf) frame.evaluate(layout.startupIf);
  const isWhole = showsWhatIsMissing(scope, hasAllRows);
  const findings = findingsOf(frame, isWhole && (hasAllRows || hasInstances));
  filtered.forgetUnneeded();
  resolveTwins(found, findings);
  // Words may still open a table, so the list is the opener's own.
  const tables = others ?? [];
  if (table) tables[0] = table.sheet;
  const sheets = { present: found.present, absent: found.absent, tables };
  return { frame, sheets, findings, isWhole, names, isRealigned, isOld };
}
