// Packs a memory, which the agent keeps for every device and sends with every job. Most of one is runs of equal flags,
// types and values, and of instances that count up. So a 32-bit word is left out where it goes on as the two before it
// in its half of a double did. The form is: the number of words; then, again and again, two counts in one word (of
// words that follow as they are, and of words left out after those), and those words.
import { scratch } from '../snmp/sampling/cells.js';

const LONGEST = 0xffff;
/** Sizes are rounded up to this many words, so that a memory seldom changes its size and can be overwritten. */
const GRAIN = 16;

let work = new Int32Array(4096);

const wordsOf = ({ buffer, byteOffset, length }: Uint8Array): Int32Array =>
  new Int32Array(buffer, byteOffset, length >> 2);

const expected = (words: Int32Array, at: number): number =>
  at < 4 ? 0 : (((words[at - 2] as number) << 1) - (words[at - 4] as number)) | 0;

/** From here on, all that is expected is zero. */
const followsZeros = (words: Int32Array, at: number): boolean =>
  at >= 4 && words[at - 1] === 0 && words[at - 2] === 0 && words[at - 3] === 0 && words[at - 4] === 0;

/** The bytes are aligned, and a whole number of words. The result lies in scratch room. */
export function pack(bytes: Uint8Array): Uint8Array {
  const words = wordsOf(bytes);
  const count = words.length;
  if (work.length < 2 * count + 2) work = new Int32Array(2 * count + 2);
  const out = work;
  let used = 1;
  out[0] = count;
  for (let at = 0; at < count; ) {
    const header = used++;
    const first = at;
    while (at < count && at - first < LONGEST && words[at] !== expected(words, at)) out[used++] = words[at++] as number;
    const rest = at;
    const end = Math.min(count, rest + LONGEST);
    while (at < end && words[at] === expected(words, at)) {
      if (followsZeros(words, ++at)) while (at < end && words[at] === 0) at++;
    }
    out[header] = ((rest - first) << 16) | (at - rest);
  }
  const packed = scratch(Math.ceil(used / GRAIN) * GRAIN * 4);
  const target = wordsOf(packed);
  for (let at = 0; at < used; at++) target[at] = out[at] as number;
  return packed;
}

export function unpack(packed: Uint8Array): Uint8Array {
  const source = wordsOf(packed);
  const count = source[0] as number;
  const bytes = scratch(count * 4);
  const words = wordsOf(bytes);
  for (let at = 0, next = 1; at < count && next < source.length; ) {
    const header = source[next++] as number;
    for (let left = header >>> 16; left > 0; left--) words[at++] = source[next++] as number;
    const end = at + (header & LONGEST);
    for (; at < end && !followsZeros(words, at); at++) words[at] = expected(words, at);
    at = end;
  }
  return bytes;
}
