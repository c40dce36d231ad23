// The five fields of crontab(5): lists, ranges, steps and names. A negative day counts from the end of the month.
import { wholeNumber } from '../base/whole-number.js';
import { type CalendarBits, LAST_DAY } from './calendar.js';

const MONTHS = 'jan feb mar apr may jun jul aug sep oct nov dec'.split(' ');
const WEEKDAYS = 'sun mon tue wed thu fri sat'.split(' ');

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
    return Array.from({ length: Math.floor((to - from) / stride) + 1 }, (_, at) => from + at * stride);
  });
}

export function parseCrontab([minute, hour, day, month, weekDay]: readonly string[]): CalendarBits {
  const days = field(day, 'the day', -31, 31);
  if (days.includes(0)) throw new Error('there is no day 0');
  return {
    minute: field(minute, 'the minute', 0, 59),
    hour: field(hour, 'the hour', 0, 23),
    day: days.map((one) => (one > 0 ? one - 1 : LAST_DAY - one - 1)),
    month: field(month, 'the month', 1, 12, MONTHS).map((one) => one - 1),
    weekDay: field(weekDay, 'the weekday', 0, 7, WEEKDAYS).map((one) => one % 7),
  };
}
