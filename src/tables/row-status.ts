import { labels, restricted, type TypeOf } from './syntax.js';
import type { RowState } from './table-spec.js';

export const rowStatus = restricted(
  labels('active', 'notInService', 'notReady', 'createAndGo', 'createAndWait', 'destroy'),
  (status) => status !== 'notReady',
  'notReady cannot be written',
);

export type RowAction = TypeOf<typeof rowStatus> | 'otherColumn';
type RowOutcome = RowState | 'absent' | 'inconsistentValue' | 'inconsistentName';

const REFUSED = 'inconsistentValue';

/** RFC 2579's state table. A cell is the outcome for a row that lacks nothing, then for one that does. */
const TRANSITIONS: Record<RowState | 'absent', Partial<Record<RowAction, readonly [RowOutcome, RowOutcome]>>> = {
  absent: {
    createAndGo: ['active', REFUSED],
    createAndWait: ['notInService', 'notReady'],
    otherColumn: ['inconsistentName', 'inconsistentName'],
  },
  notReady: {
    active: ['active', REFUSED],
    notInService: ['notInService', REFUSED],
    otherColumn: ['notInService', 'notReady'],
  },
  notInService: {
    active: ['active', REFUSED],
    notInService: ['notInService', REFUSED],
    otherColumn: ['notInService', 'notReady'],
  },
  active: {
    active: ['active', REFUSED],
    notInService: ['notInService', REFUSED],
    otherColumn: ['active', REFUSED],
  },
};

export function transition(from: RowState | 'absent', action: RowAction, ready: boolean): RowOutcome {
  if (action === 'destroy') return 'absent';
  return TRANSITIONS[from][action]?.[ready ? 0 : 1] ?? REFUSED;
}
