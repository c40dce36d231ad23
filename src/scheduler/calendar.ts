import type { Clock } from './clock.js';
import { STEP_MS } from './minute-ticks.js';

const MINUTE_MS = 60_000;
/** Minutes that passed while the process stood still are run late, up to this many. */
const MAX_LATE_MINUTES = 5;
/** A step that lands this close after the turn of a minute still sees it turn. */
const TURN_MS = 2000;

/** The positions of the bits that are set in RFC 3231's five columns. */
export interface CalendarBits {
  readonly weekDay: readonly number[];
  readonly month: readonly number[];
  readonly day: readonly number[];
  readonly hour: readonly number[];
  readonly minute: readonly number[];
}

/** The position of r1 in schedDay. */
export const LAST_DAY = 31;

/** `face` is what the local clock shows, as a time in UTC. */
function matchesFace(bits: CalendarBits, face: Date): boolean {
  if (!bits.minute.includes(face.getUTCMinutes()) || !bits.hour.includes(face.getUTCHours())) return false;
  const daysInMonth = new Date(Date.UTC(face.getUTCFullYear(), face.getUTCMonth() + 1, 0)).getUTCDate();
  const isDay =
    bits.day.includes(face.getUTCDate() - 1) || bits.day.includes(LAST_DAY + daysInMonth - face.getUTCDate());
  return isDay && bits.weekDay.includes(face.getUTCDay()) && bits.month.includes(face.getUTCMonth());
}

const faceAt = (time: number): number => time - new Date(time).getTimezoneOffset() * MINUTE_MS;

/** In local time. */
export const matches = (bits: CalendarBits, time: Date): boolean => matchesFace(bits, new Date(faceAt(time.getTime())));

/** Whether the clocks go forward at `time`, over a minute that matches. */
function skipsMatch(bits: CalendarBits, time: number): boolean {
  const landing = faceAt(time);
  for (let face = faceAt(time - MINUTE_MS) + MINUTE_MS; face < landing; face += MINUTE_MS)
    if (matchesFace(bits, new Date(face))) return true;
  return false;
}

/** Calls `run` for each minute that the wall clock turns to. Minutes that a step skips never occur, and those it repeats occur twice. */
export function everyMinute(clock: Clock, run: (minute: Date) => void): () => void {
  let last = Math.floor(clock.wall() / MINUTE_MS);
  let offset = clock.wall() - clock.now();
  return clock.tickEachMinute(() => {
    const wall = clock.wall();
    const current = Math.floor(wall / MINUTE_MS);
    const stepped = Math.abs(wall - clock.now() - offset) > STEP_MS;
    offset = wall - clock.now();
    if (stepped) last = wall % MINUTE_MS < TURN_MS ? current - 1 : current;
    for (last = Math.max(last, current - MAX_LATE_MINUTES); last < current; ) run(new Date(++last * MINUTE_MS));
  });
}

/** The first match in the week after `wall`. It steps by quarter hours, on which every zone's hours begin. */
export function nextMatch(bits: CalendarBits, wall: number): number | undefined {
  const quarter = 15 * MINUTE_MS;
  const anyMinute = { ...bits, minute: [0, 15, 30, 45] };
  for (let start = wall - (wall % quarter); start < wall + 7 * 1440 * MINUTE_MS; start += quarter) {
    if (!matches(anyMinute, new Date(start))) continue;
    for (let time = start; time < start + quarter; time += MINUTE_MS)
      if (time > wall && matches(bits, new Date(time))) return time;
  }
  return undefined;
}

/** The latest match that is not after `wall`, and less than `withinMs` before it. One that the clocks skip counts when they do. */
export function lastMatch(bits: CalendarBits, wall: number, withinMs: number): number | undefined {
  const quarter = 15 * MINUTE_MS;
  const anyMinute = { ...bits, minute: [0, 15, 30, 45] };
  for (let start = wall - (wall % quarter); start + quarter > wall - withinMs; start -= quarter) {
    if (matches(anyMinute, new Date(start)))
      for (let time = start + quarter - MINUTE_MS; time >= start; time -= MINUTE_MS)
        if (time <= wall && matches(bits, new Date(time))) return time > wall - withinMs ? time : undefined;
    if (start > wall - withinMs && skipsMatch(bits, start)) return start;
  }
  return undefined;
}
