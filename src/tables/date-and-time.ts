import { Tag } from '../snmp/value.js';
import { type Syntax, wrongValue } from './syntax.js';

export const NEVER = 0;

/** RFC 2579's DateAndTime in local time, from milliseconds since the epoch. No object of this type is writable. */
export const dateAndTime: Syntax<number> = {
  type: Tag.octetString,
  decode() {
    throw wrongValue('is read-only');
  },
  encode(wall) {
    if (wall === NEVER) return '\0'.repeat(8);
    const time = new Date(wall);
    const year = time.getFullYear();
    const east = -time.getTimezoneOffset();
    const date = [year >> 8, year & 0xff, time.getMonth() + 1, time.getDate()];
    const clock = [time.getHours(), time.getMinutes(), time.getSeconds(), Math.floor(time.getMilliseconds() / 100)];
    const zone = [(east < 0 ? '-' : '+').charCodeAt(0), Math.floor(Math.abs(east) / 60), Math.abs(east) % 60];
    return String.fromCharCode(...date, ...clock, ...zone);
  },
};

/** Milliseconds since the epoch, for a column that is only stored. */
export const wallTime: Syntax<number> = { type: Tag.counter64, decode: Number, encode: (wall) => wall };
