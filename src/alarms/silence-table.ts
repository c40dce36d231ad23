// DISMAND-MIB's silences.
import { createHash } from 'node:crypto';
import { choiceValue } from '../fleet/targets/tables.js';
import type { CalendarBits } from '../scheduler/calendar.js';
import { parseCrontab } from '../scheduler/crontab.js';
import { DISMAND_OBJECTS } from '../smi/dismand-oids.js';
import { child } from '../snmp/oid.js';
import type { Octets } from '../snmp/value.js';
import { wallTime } from '../tables/date-and-time.js';
import { adminString, restricted, UINT32_MAX, unsigned32 } from '../tables/syntax.js';
import { stringIndex } from '../tables/table-index.js';
import { column, defineTable, type RowOf } from '../tables/table-spec.js';

export const MAX_SILENCES = 1000;
export const MAX_SILENCE_SECONDS = 366 * 86_400;
export const MAX_RECURRING_SECONDS = 31 * 86_400;
/** The tag that stands for every target, and for dismand's own objects. */
export const EVERY_TARGET = '*';

/** What dismandSilenceProblem says while the devices are asked for their labels. */
export const LOOKING = 'The label is being looked for.';

/** Of a silence that does not recur. A second one of the same name takes the place of the first. */
export function silenceName(tag: string, rule: Octets, label: Octets, from: number): Octets {
  const key = JSON.stringify(label === '' && from === 0 ? [tag, rule] : [tag, rule, label, from]);
  return `_command-${createHash('sha256').update(key).digest('hex').slice(0, 16)}`;
}

export function parseSchedule(text: string): CalendarBits {
  const fields = text.trim().split(/\s+/);
  if (fields.length !== 5) throw new Error('a silence recurs by five fields: MINUTE HOUR DAY MONTH WEEKDAY');
  return parseCrontab(fields);
}

export const dismandSilenceTable = defineTable({
  name: 'dismandSilenceTable',
  entry: child(DISMAND_OBJECTS, 14, 1),
  index: [stringIndex(1, 32)],
  columns: {
    dismandSilenceTag: column(
      2,
      restricted(choiceValue, (tag) => tag !== '', 'must not be empty'),
    ),
    dismandSilenceRule: column(3, adminString(0, 32), ''),
    dismandSilenceDuration: column(4, unsigned32(1, MAX_SILENCE_SECONDS)),
    dismandSilenceSchedule: column(5, adminString(), ''),
    dismandSilenceComment: column(6, adminString(), ''),
    dismandSilenceLabel: column(10, adminString(), ''),
    dismandSilenceFrom: column(11, unsigned32(0, UINT32_MAX), 0),
    // Of one that does not recur, so that a restart does not make it longer.
    began: column(0, wallTime, 0, { internal: true }),
  },
  status: { name: 'dismandSilenceStatus', id: 7 },
});

export type SilenceRow = RowOf<typeof dismandSilenceTable>;
