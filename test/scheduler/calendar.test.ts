import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { everyMinute, matches } from '../../src/scheduler/calendar.js';
import { systemClock } from '../../src/scheduler/clock.js';
import { ManualClock } from '../support/manual-clock.js';

afterEach(() => {
  vi.unstubAllEnvs();
  vi.useRealTimers();
});

const MINUTE = 60_000;
const CHANGES = [
  ['Europe/Berlin', '2027-03-28T01:00Z'],
  ['Europe/Berlin', '2027-10-31T01:00Z'],
  ['Australia/Lord_Howe', '2027-04-03T15:00Z'],
  ['America/Sao_Paulo', '2018-02-18T02:00Z'],
  ['Pacific/Apia', '2011-12-30T10:00Z'],
  ['Asia/Kathmandu', '2028-02-29T18:15Z'],
];

/** By Intl's fields, where the product uses Date's. */
function model(bits, format, time) {
  const fields = (at) => Object.fromEntries(format.formatToParts(at).map(({ type, value }) => [type, value]));
  const { year, month, day, hour, minute, weekday } = fields(time);
  const length = [31, year % 4 ? 28 : 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31][month - 1];
  return (
    bits.minute.includes(+minute) &&
    bits.hour.includes(+hour) &&
    bits.month.includes(month - 1) &&
    bits.weekDay.includes(['Sun', 'Mon', 'Tue', 'Wed', 'Thu', 'Fri', 'Sat'].indexOf(weekday)) &&
    bits.day.some((bit) => (bit < 31 ? bit + 1 : length - (bit - 31)) === +day)
  );
}

test.each(CHANGES)('the calendar agrees with a minute-by-minute model in %s around %s', async (timeZone, change) => {
  vi.stubEnv('TZ', timeZone);
  const start = Date.parse(change) - 150 * MINUTE;
  const clock = new ManualClock(start + 1234);
  const turned = [];
  everyMinute(clock, (minute) => turned.push(minute));
  await clock.advance(300 * MINUTE);
  const format = new Intl.DateTimeFormat('en', {
    timeZone,
    hourCycle: 'h23',
    weekday: 'short',
    ...Object.fromEntries(['year', 'month', 'day', 'hour', 'minute'].map((field) => [field, 'numeric'])),
  });
  const some = (count) =>
    fc
      .array(fc.nat(2), { minLength: count, maxLength: count })
      .map((dice) => dice.flatMap((die, at) => (die ? [at] : [])));
  const minutes = Array.from({ length: 300 }, (_, at) => start + (at + 1) * MINUTE);
  let runs = 0;
  const property = fc.property(
    fc.record({ weekDay: some(7), month: some(12), day: some(62), hour: some(24), minute: some(60) }),
    (bits) => {
      const expected = minutes.filter((time) => model(bits, format, time));
      runs += expected.length;
      expect(turned.filter((minute) => matches(bits, minute)).map(Number)).toEqual(expected);
    },
  );
  fc.assert(property, { seed: 3231, numRuns: 40 });
  expect(runs).toBeGreaterThan(500);
});

test('on node-cron, minutes that a step repeats occur twice and those it skips never', async () => {
  vi.useFakeTimers({ now: Date.parse('2030-01-01T10:00:30Z') });
  const turned = [];
  const stop = everyMinute(systemClock, (minute) => turned.push(minute.toISOString().slice(11, 16)));
  for (const time of ['10:00:30', '10:00:20', '15:00:30']) {
    vi.setSystemTime(Date.parse(`2030-01-01T${time}Z`));
    await vi.advanceTimersByTimeAsync(2 * MINUTE);
  }
  stop();
  expect(turned).toEqual(['10:01', '10:02', '10:01', '10:02', '15:01', '15:02']);
});
