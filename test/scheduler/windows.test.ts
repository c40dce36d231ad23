import { expect, onTestFinished, test, vi } from 'vitest';
import { lastMatch } from '../../src/scheduler/calendar.js';
import { parseCrontab } from '../../src/scheduler/crontab.js';

test.each([
  ['Europe/Berlin', '0 2 * * sun', '2027-03-28T03:10+02:00', '2027-03-28T03:00+02:00'],
  ['Europe/Berlin', '30 2 * * sun', '2027-03-28T03:10+02:00', '2027-03-28T03:00+02:00'],
  ['Europe/Berlin', '0 2 * * sun', '2027-03-28T01:59+01:00', ''],
  ['Europe/Berlin', '0 2 * * sun', '2027-03-28T05:00+02:00', ''],
  ['Europe/Berlin', '0 2 * * sat', '2027-03-28T03:10+02:00', ''],
  ['America/Santiago', '0 0 * * sun', '2026-09-06T01:10-03:00', '2026-09-06T01:00-03:00'],
  ['Europe/Berlin', '0 2 * * sun', '2027-10-31T03:50+01:00', '2027-10-31T02:00+01:00'],
])('in %s, a window of 2 h from "%s", seen at %s, began at "%s"', (zone, schedule, now, began) => {
  vi.stubEnv('TZ', zone);
  onTestFinished(() => void vi.unstubAllEnvs());
  expect(lastMatch(parseCrontab(schedule.split(' ')), Date.parse(now), 7_200_000)).toBe(Date.parse(began) || undefined);
});
