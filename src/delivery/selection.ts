import { type Alarm, SEVERITIES } from '../alarms/alarm.js';
import type { Targets } from '../fleet/targets/targets.js';
import type { Selection } from './receiver-settings.js';

/** Whether a receiver hears of this alarm. */
export const selects = ({ severity: least, tag, rules }: Selection, alarm: Alarm, targets: Targets): boolean =>
  SEVERITIES.indexOf(alarm.severity) <= SEVERITIES.indexOf(least) &&
  (tag === undefined || targets.chooses(tag, alarm.target)) &&
  (rules === undefined || rules.includes(alarm.rule));
