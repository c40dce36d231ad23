// What one sample shows of each of a rule's rows. It finds their records and evaluates the formulas, and decides nothing.

import { NONE, scratch } from '../../snmp/sampling/cells.js';
import type { Instances } from '../../snmp/sampling/instances.js';
import { countOf, SOLE_INSTANCE } from '../../snmp/sampling/instances.js';
import type { Reading } from '../../snmp/sampling/sample.js';
import { UNASKED } from '../../snmp/sampling/sample.js';
import { clockWasReset } from '../delta.js';
import type { Joined } from '../join.js';
import type { Memory } from '../sheet.js';
import { Sheet } from '../sheet.js';
import { DESCRIPTION_ROUNDS, forgetDescriptions } from './described.js';
import type { Opener } from './frame.js';
import { Frame } from './frame.js';
import { aligned, resolveTwins } from './identity.js';
import type { Layout, RowSource } from './layout.js';
import type { Sheets } from './memory.js';
import { Figure, openSheets } from './memory.js';
import { DESCRIPTIVE_TABLE } from './program.js';
import {
  BETWEEN,
  findingAt,
  LEFT_OUT,
  MISSING,
  NAMELESS,
  NO_VALUE,
  nameAt,
  UNREAD,
  UNSEEN,
  WELL,
  WRONG,
} from './record.js';
import type { Circumstances } from './scope.js';
import { Scope } from './scope.js';
import { isTrue } from './vectors.js';
import { Speaker } from './words.js';

const HOUR_MS = 3_600_000;
/** For so many samples, rows that may have moved wait for their names. After that the index serves. */
const MAX_UNREAD_SAMPLES = 60;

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
  if (sysUpTime !== undefined || layout.judged.some((object) => isAnswer(readings[layout.queryOf.get(object) ?? 0]))) {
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

const isAnswer = (reading: Reading | undefined): boolean =>
  reading !== undefined && reading !== UNASKED && (reading.complete || reading.count > 0);

function hasNames(sheet: Sheet | undefined): boolean {
  for (let row = 0; sheet && row < sheet.count; row++) if (nameAt(sheet, row) > 0) return true;
  return false;
}

/** Notes whether they could all be read, and if so when that is due again. */
function readNames(scope: Scope, { figures }: Sheet, instances: Instances, hadNames: boolean): number[] {
  const names = new Speaker(new Frame(scope, Sheet.blank(instances))).names();
  scope.isOccasional = false;
  const unreadFor = figures[Figure.unreadFor] as number;
  // A device that is still starting may have its rows, and not yet their names.
  if (hadNames && unreadFor < MAX_UNREAD_SAMPLES && names.every((name) => name === NAMELESS)) names.fill(UNREAD);
  if (names.includes(UNREAD)) {
    figures[Figure.unreadFor] = unreadFor + 1;
    figures[Figure.namesDueAt] = Number.NEGATIVE_INFINITY;
    return names;
  }
  // It fills its tables slowly too, so the intervals grow from its boot on.
  const { time } = scope.timing;
  figures[Figure.namesDueAt] = time + Math.min(HOUR_MS, time - (figures[Figure.bootedAt] as number));
  figures[Figure.unreadFor] = 0;
  figures[Figure.mayHaveMoved] = 0;
  return names;
}

/** The rows that may have moved, while their names cannot be read. */
export function doubtfulAmong(sheet: Sheet, names: readonly number[], hadNames: boolean): Uint8Array | undefined {
  const { figures } = sheet;
  if (!figures[Figure.mayHaveMoved] || (figures[Figure.unreadFor] as number) > MAX_UNREAD_SAMPLES) return undefined;
  const wasNamed = (row: number): boolean => nameAt(sheet, row) > 0 || (hadNames && findingAt(sheet, row) === UNSEEN);
  return Uint8Array.from(names, (name, row) => Number(name === UNREAD && wasNamed(row)));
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
  const { figures } = before.present;
  const [lastTable = Sheet.blank()] = hasInstances ? [before.present] : before.tables;
  const [rows, hasAllRows] = scope.rowsOf(layout.rows, lastTable.instances, figures[Figure.rounds] as number);
  const instances = hasInstances ? rows : SOLE_INSTANCE;
  const haveRowsChanged = instances !== before.present.instances;
  if (haveRowsChanged) figures[Figure.mayHaveMoved] = 1;
  const isInPlace = !figures[Figure.mayHaveMoved];
  const isDue = withNames || !isInPlace || circumstances.time >= (figures[Figure.namesDueAt] as number);
  // A device that has not answered is not asked for names as well.
  const readsNames =
    isDue && layout.names.length > 0 && (withNames || layout.judged.some((one) => isAnswer(scope.reading(one))));
  const hadNames = readsNames && (hasNames(before.present) || hasNames(before.absent));
  const names = readsNames ? readNames(scope, before.present, instances, hadNames) : undefined;
  // After a walk that was cut short, an index without a name may be one that its row has left.
  const known = hasAllRows ? names : names?.map((name) => (name === NAMELESS ? UNREAD : name));
  const isRealigned =
    haveRowsChanged ||
    (known !== undefined &&
      (before.absent !== undefined ||
        known.some((name, row) => name !== UNREAD && name !== nameAt(before.present, row))));
  const found = isRealigned
    ? aligned(
        layout,
        before,
        instances,
        known ?? new Array(countOf(instances)).fill(UNREAD),
        circumstances.time,
        isInPlace,
      )
    : { present: before.present, absent: before.absent, twins: [] };
  const isOld =
    layout.described.length > 0 &&
    !(withNames || readsNames || rows !== lastTable.instances || scope.hasRebooted) &&
    (figures[Figure.rounds] as number) % DESCRIPTION_ROUNDS !== 1;
  if (!isOld) for (const sheet of [found.present, ...before.tables]) forgetDescriptions(layout, sheet);
  const hasTable = !hasInstances && layout.rows.givers.length + layout.rows.fallbacks.length > 0;
  const [open, others] =
    layout.tables.size > 0 ? otherTables(scope, before.tables, figures[Figure.rounds] as number) : [];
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
  const isWhole = layout.subjects.every((object) => scope.reading(object).complete);
  const findings = findingsOf(frame, isWhole && (hasAllRows || hasInstances));
  filtered.forgetUnneeded();
  resolveTwins(found, findings);
  // Words may still open a table, so the list is the opener's own.
  const tables = others ?? [];
  if (table) tables[0] = table.sheet;
  const sheets = { present: found.present, absent: found.absent, tables };
  return { frame, sheets, findings, isWhole, names, isRealigned, isOld };
}
