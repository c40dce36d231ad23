// The letters that a device's bytes stand for.
import { isUtf8 } from 'node:buffer';
import { TextDecoder } from 'node:util';
import { type Octets, toText } from './value.js';

/** What an object's MIB says that its octets are. Undefined where it does not say. */
export type Content = 'text' | 'bytes' | undefined;

const PLAIN = /^[ -~]*$/;
/** One letter beyond ASCII as UTF-8 has it, or else one byte. */
const PIECE = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[\x80-\xff]/g;
/** Some devices fill up what they have cut, or mark it. */
const CUT_LETTER = /(?:[\xc2-\xdf]|[\xe0-\xef][\x80-\xbf]?|[\xf0-\xf4][\x80-\xbf]{0,2})(?=[ .]*$)/;
/** After nothing but ASCII, these are no word's end in Latin-1, as the é of "café" is. */
const SURELY_CUT = /^[ -~]{2,}(?:(?<![A-Z])[\xc2\xc3\xd0\xd1]|[\xe0-\xf4][\x80-\xbf]+)$/;
const MAX_DECODERS = 1000;

const decoders = new Map<string, TextDecoder | undefined>();

function decoderOf(charset: string): TextDecoder | undefined {
  if (decoders.has(charset)) return decoders.get(charset);
  if (decoders.size >= MAX_DECODERS) decoders.clear();
  try {
    const decoder = new TextDecoder(charset);
    // UTF-16 is full of NULs, at which a text ends.
    decoders.set(charset, decoder.encoding.startsWith('utf-16') ? undefined : decoder);
  } catch {
    decoders.set(charset, undefined);
  }
  return decoders.get(charset);
}

export const isCharset = (name: string): boolean => decoderOf(name) !== undefined;

const isWhole = (octets: Octets): boolean => isUtf8(Buffer.from(octets, 'latin1'));

function guessed(octets: Octets): string {
  if (isWhole(octets)) return toText(octets);
  const kept = octets.replace(CUT_LETTER, '');
  const pieces = kept.match(PIECE) ?? [];
  const isMostlyUtf8 = pieces.filter((piece) => piece.length > 1 && isWhole(piece)).length * 2 > pieces.length;
  if (!isMostlyUtf8 && !SURELY_CUT.test(octets)) return octets;
  return kept.replace(PIECE, (piece) => (isWhole(piece) ? toText(piece) : piece));
}

/** In the code page, if that is known. Else UTF-8 if it looks so, or Latin-1. A letter that is cut off is left out. */
export function decodeText(octets: Octets, charset?: string): string {
  if (PLAIN.test(octets)) return octets;
  const decoder = charset === undefined ? undefined : decoderOf(charset);
  if (!decoder) return guessed(octets);
  // A stream holds back half a letter, and the second call discards that.
  const text = decoder.decode(Buffer.from(octets, 'latin1'), { stream: true });
  decoder.decode();
  return text;
}

export function unpadded(octets: Octets): Octets {
  let end = octets.length;
  while (end > 0 && octets.charCodeAt(end - 1) === 0) end--;
  return octets.slice(0, end);
}

export const hasControls = (text: string): boolean => /[^\P{Cc}\t\r\n]/u.test(text);

/** A text ends at a NUL. Where no MIB says what it is, it must begin like one, and not have the size of an address. */
export function upToNul(octets: Octets, content: Content, charset?: string): Octets {
  const end = content === 'bytes' ? -1 : octets.indexOf('\0');
  if (end < 0) return octets;
  const head = octets.slice(0, end);
  if (content === 'text') return head;
  if (octets.length === 4 || octets.length === 6 || head.includes('\xff\xff')) return octets;
  const text = decodeText(head, charset);
  return /[\p{L}\p{N}][\p{L}\p{N}., ]/u.test(text) && !hasControls(text) ? head : octets;
}

/** What rules compare. */
export function comparable(octets: Octets, content: Content, charset?: string): string {
  if (PLAIN.test(octets)) return octets;
  const kept = unpadded(upToNul(octets, content, charset));
  return content === 'bytes' || kept.includes('\0') ? kept : decodeText(kept, charset);
}
