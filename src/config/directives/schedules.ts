import { positions, schedTable } from '../../mibs/schedule/tables.js';
import { LAST_DAY } from '../../scheduler/calendar.js';
import { rowRequest } from '../../tables/row-request.js';
import type { ValuesOf } from '../../tables/table-spec.js';
import { type Directive, type Directives, derivedName } from '../draft.js';
import { limited, wholeNumber } from '../line.js';
import { assignment, instanceOf, isOwnObject, readArguments, seconds } from '../rule-words.js';

type Timing = Partial<ValuesOf<typeof schedTable>>;

const MONTHS = 'jan feb mar apr may jun jul aug sep oct nov dec'.split(' ');
const WEEKDAYS = 'sun mon tue wed thu fri sat'.split(' ');

/** A field of crontab(5): lists, ranges, steps and names. */
function field(
  word: string | undefined,
  what: string,
  min: number,
  max: number,
  names: readonly string[] = [],
): number[] {
  const numberOf = (text: string): number => {
    const named = names.indexOf(text.toLowerCase());
    return named >= 0 ? named + min : wholeNumber(text, what, min, max);
  };
  return (word ?? '').split(',').flatMap((item) => {
    const [, first = '', last, step] = /^(\*|-?\w+)(?:-(\w+))?(?:\/(\d+))?$/.exec(item) ?? [];
    const from = first === '*' ? Math.max(min, min < 0 ? 1 : 0) : numberOf(first);
    const to = last !== undefined ? numberOf(last) : first === '*' || step ? max : from;
    if (to < from) throw new Error(`a range of ${what} must go upwards`);
    const stride = wholeNumber(step ?? '1', `the step of ${what}`, 1, 60);
    return positions(to - from + 1)
      .filter((at) => at % stride === 0)
      .map((at) => from + at);
  });
}

function calendar([minute, hour, day, month, weekDay]: readonly string[]): Timing {
  const days = field(day, 'the day', -31, 31);
  if (days.includes(0)) throw new Error('there is no day 0');
  return {
    schedMinute: field(minute, 'the minute', 0, 59),
    schedHour: field(hour, 'the hour', 0, 23),
    schedDay: days.map((one) => (one > 0 ? one - 1 : LAST_DAY - one - 1)),
    schedMonth: field(month, 'the month', 1, 12, MONTHS).map((one) => one - 1),
    schedWeekDay: field(weekDay, 'the weekday', 0, 7, WEEKDAYS).map((one) => one % 7),
  };
}

const schedule =
  (schedType: NonNullable<Timing['schedType']>): Directive =>
  (line, draft) => {
    const options = { target: '' };
    const words = readArguments(line, {
      '-T': (value) => Object.assign(options, { target: limited(value(), 'the target', 32) }),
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
        schedContextName: options.target,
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
