// The time that `silence --from` takes.
import { lastMatch, nextMatch } from '../scheduler/calendar.js';
import { parseCrontab } from '../scheduler/crontab.js';
import { quoted } from '../smi/spelling.js';

const CLOCK = /^([01]?\d|2[0-3]):([0-5]\d)$/;
const DATE_AND_TIME =
  /^(\d{4})-(\d\d)-(\d\d)(?:T| +)([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d)(?:\.\d+)?)? *(Z|UTC|([+-])([01]\d|2[0-3])(?::?([0-5]\d))?)?$/i;
/** dismandSilenceFrom has 32 bits. */
const LAST_YEAR = 2105;

function dated(text: string): number | undefined {
  const match = DATE_AND_TIME.exec(text);
  if (!match) return undefined;
  const [year = 0, month = 0, day = 0, hour, minute, second] = match.slice(1, 7).map((part) => Number(part ?? 0));
  const [zone, sign, hours = 0, minutes = 0] = match.slice(7);
  const face = [year, month - 1, day, hour, minute, second] as const;
  const utc = new Date(Date.UTC(...face));
  if (utc.getUTCMonth() !== month - 1 || year <= 1970 || year > LAST_YEAR) return undefined;
  if (!zone) return new Date(...face).getTime();
  return utc.getTime() - (sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes)) * 60_000;
}

/** A time that the clocks skip comes as they go forward, as it does for a silence that recurs. */
function next(hour: number, minute: number, wall: number): number | undefined {
  const bits = parseCrontab([`${minute}`, `${hour}`, '*', '*', '*']);
  const time = nextMatch(bits, wall);
  return time && (lastMatch(bits, time - 1, time - 1 - wall) ?? time);
}

/** In seconds since the epoch. `wall` is now, in milliseconds. */
export function startTime(text: string, wall: number): number {
  const [, hour, minute] = CLOCK.exec(text.trim()) ?? [];
  const time = hour ? next(Number(hour), Number(minute), wall) : dated(text.trim());
  if (time === undefined)
    throw new Error(
      `--from takes a time such as 22:00, 2027-01-31T22:00 or 2027-01-31T22:00+01:00, not ${quoted(text)}`,
    );
  return Math.floor(time / 1000);
}
