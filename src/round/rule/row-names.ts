// When a round reads its rows' names, and what it may decide while they cannot be read.

import { countOf, type Instances } from '../../snmp/sampling/instances.js';
import { Sheet } from '../sheet.js';
import { Frame } from './frame.js';
import { type Aligned, aligned } from './identity.js';
import { Figure, type Sheets } from './memory.js';
import { findingAt, NAMELESS, nameAt, UNREAD, UNSEEN } from './record.js';
import { isAnswer, type Scope } from './scope.js';
import { Speaker } from './words.js';

/** Names and descriptions are read at least this often. */
export const HOUR_MS = 3_600_000;
/** For so many samples, rows that may have moved wait for their names. After that the index serves. */
const MAX_UNREAD_SAMPLES = 60;

function hasNames(sheet: Sheet | undefined): boolean {
  for (let row = 0; sheet && row < sheet.count; row++) if (nameAt(sheet, row) > 0) return true;
  return false;
}

/** Notes whether they could all be read, and if so when that is due again. */
function readNames(scope: Scope, { figures }: Sheet, instances: Instances, hadNames: boolean): number[] {
  scope.isOccasional = true;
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

/** Names are read where they are due or rows may have moved, and in any case `withNames`. */
export function findRecords(
  scope: Scope,
  before: Sheets,
  instances: Instances,
  hasAllRows: boolean,
  withNames: boolean,
): { found: Aligned; names: number[] | undefined; hadNames: boolean; isRealigned: boolean } {
  const { layout } = scope;
  const { time } = scope.timing;
  const { present, absent } = before;
  const { figures } = present;
  const haveRowsChanged = instances !== present.instances;
  if (haveRowsChanged) figures[Figure.mayHaveMoved] = 1;
  const isInPlace = !figures[Figure.mayHaveMoved];
  const isDue = !isInPlace || time >= (figures[Figure.namesDueAt] as number);
  // A device that has not answered is not asked for names as well.
  const readsNames =
    layout.names.length > 0 && (withNames || (isDue && layout.judged.some((one) => isAnswer(scope.reading(one)))));
  const hadNames = readsNames && (hasNames(present) || hasNames(absent));
  const names = readsNames ? readNames(scope, present, instances, hadNames) : undefined;
  // After a walk that was cut short, an index without a name may be one that its row has left.
  const known = hasAllRows ? names : names?.map((name) => (name === NAMELESS ? UNREAD : name));
  const isRealigned =
    haveRowsChanged ||
    (known !== undefined &&
      (absent !== undefined || known.some((name, row) => name !== UNREAD && name !== nameAt(present, row))));
  const found = isRealigned
    ? aligned(layout, before, instances, known ?? new Array(countOf(instances)).fill(UNREAD), time, isInPlace)
    : { present, absent, twins: [] };
  return { found, names, hadNames, isRealigned };
}
