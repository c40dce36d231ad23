import { resolve } from 'node:path';
import { expect, test } from 'vitest';
import { Lab } from '../support/lab.js';

const SCRIPT = `
import { everyMinute } from '${resolve('dist/src/scheduler/calendar.js')}';
import { systemClock } from '${resolve('dist/src/scheduler/clock.js')}';
everyMinute(systemClock, (minute) => console.log('turned', minute.toTimeString().slice(0, 17)));`;

// The clock runs at 20 times its speed, from 50 s before the change.
test.each([
  ['back', 'America/New_York', '2027-11-07T06:00Z', ['01:00:00 GMT-0500', '01:01:00 GMT-0500']],
  ['back by half an hour', 'Australia/Lord_Howe', '2027-04-03T15:00Z', ['01:30:00 GMT+1030', '01:31:00 GMT+1030']],
  ['forward', 'Europe/Berlin', '2027-03-28T01:00Z', ['03:00:00 GMT+0200', '03:01:00 GMT+0200']],
])('the calendar turns each minute once when the clocks go %s', async (_, TZ, change, minutes) => {
  const lab = new Lab();
  const start = `@${Date.parse(change) / 1000 - 50} x20`;
  const child = lab.spawn('faketime', ['-f', start, process.execPath, lab.file('turn.mjs', SCRIPT)], {
    TZ,
    FAKETIME_FMT: '%s',
  });
  await child.prints(new RegExp(minutes[1].slice(0, 8)));
  expect(child.output.match(/(?<=turned ).*/g).slice(0, 2)).toEqual(minutes);
});
