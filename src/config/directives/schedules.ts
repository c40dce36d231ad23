import { seconds } from '../../base/duration.js';
import { rowNameOf } from '../../fleet/targets/row-name.js';
import { schedTable } from '../../mibs/schedule/tables.js';
import { parseCrontab } from '../../scheduler/crontab.js';
import { rowRequest } from '../../tables/row-request.js';
import type { ValuesOf } from '../../tables/table-spec.js';
import { type Directive, type Directives, derivedName } from '../draft.js';
import { assignment, instanceOf, isOwnObject } from '../rules/rule-words.js';
import { MAX_NAME_BYTES } from '../targets/devices.js';
import { limited } from '../text/line.js';
import { readArguments } from '../text/options.js';

type Timing = Partial<ValuesOf<typeof schedTable>>;

function calendar(words: readonly string[]): Timing {
  const { minute, hour, day, month, weekDay } = parseCrontab(words);
  return { schedMinute: minute, schedHour: hour, schedDay: day, schedMonth: month, schedWeekDay: weekDay };
}

const schedule =
  (schedType: NonNullable<Timing['schedType']>): Directive =>
  (line, draft) => {
    const options = { target: '' };
    const words = readArguments(line, {
      '-T': (value) => Object.assign(options, { target: limited(value(), 'the target', MAX_NAME_BYTES) }),
    });
    const isPeriodic = schedType === 'periodic';
    const timing = isPeriodic ? { schedInterval: seconds(words[0] ?? '', 'the interval') } : calendar(words);
    const { object, value } = assignment(words.slice(isPeriodic ? 1 : 5), draft);
    if (options.target === '' && !isOwnObject(object.oid)) {
      draft.warn(line, `dismand itself has no ${draft.names.nameOf(object.oid)}; name the device with -T`);
    }
    const text = `${options.target && `-T ${options.target} `}${words.join(' ')}`;
    // The line is its own name, so that a reload can tell which schedules are unchanged.
    draft.replace(
      line,
      rowRequest(schedTable, [draft.owner, derivedName(schedType, text)], {
        ...timing,
        schedType,
        schedDescr: text.replace(/[^ -~]/g, '?').slice(0, 255),
        schedContextName: rowNameOf(options.target),
        schedVariable: instanceOf(object),
        schedValue: value,
        schedAdminStatus: 'enabled',
        schedStorageType: 'nonVolatile',
      }),
    );
  };

export const scheduleDirectives: Directives = {
  repeat: schedule('periodic'),
  cron: schedule('calendar'),
  at: schedule('oneshot'),
};
