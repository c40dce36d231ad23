// DISMAN-SCHEDULE-MIB (RFC 3231).

import { child, oid, ZERO_DOT_ZERO } from '../../snmp/oid.js';
import {
  adminString,
  bits,
  integer32,
  labels,
  objectId,
  type Syntax,
  storageType,
  truthValue,
  unsigned32,
} from '../../tables/syntax.js';
import { stringIndex } from '../../tables/table-index.js';
import { column, defineTable, type RowOf } from '../../tables/table-spec.js';

export const SCHED_MIB = oid('1.3.6.1.2.1.63');

export const positions = (count: number): number[] => Array.from({ length: count }, (_, at) => at);

const numberedBits = (count: number): Syntax<readonly number[]> => bits(...positions(count));

export const schedTable = defineTable({
  name: 'schedTable',
  entry: child(SCHED_MIB, 1, 2, 1),
  index: [stringIndex(0, 32), stringIndex(1, 32)],
  columns: {
    schedDescr: column(3, adminString(), ''),
    schedInterval: column(4, unsigned32(), 0),
    schedWeekDay: column(5, numberedBits(7), []),
    schedMonth: column(6, numberedBits(12), []),
    schedDay: column(7, numberedBits(62), []),
    schedHour: column(8, numberedBits(24), []),
    schedMinute: column(9, numberedBits(60), []),
    schedContextName: column(10, adminString(0, 32), ''),
    schedVariable: column(11, objectId, ZERO_DOT_ZERO),
    schedValue: column(12, integer32(), 0),
    schedType: column(13, labels('periodic', 'calendar', 'oneshot'), 'periodic'),
    schedAdminStatus: column(14, labels('enabled', 'disabled'), 'disabled', { control: true }),
    schedStorageType: column(19, storageType, 'volatile'),
    // A one-shot that has run must not run again after a restart.
    finished: column(0, truthValue, false, { internal: true }),
  },
  status: { name: 'schedRowStatus', id: 20 },
  storage: 'schedStorageType',
});

export type ScheduleRow = RowOf<typeof schedTable>;
