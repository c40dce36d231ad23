import { isUtf8 } from 'node:buffer';
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { messageOf } from '../../snmp/errors.js';

export const MAX_FILE_BYTES = 32 << 20;

const CAUSES: Partial<Record<string, string>> = {
  ENOENT: 'no such file',
  EACCES: 'permission denied',
  EISDIR: 'it is a folder',
};

/** In pieces, since a pipe or a device does not tell its size. */
export function* piecesOf(path: string, maxBytes: number): Generator<Buffer> {
  const fd = openSync(path, 'r');
  try {
    const told = fstatSync(fd).size;
    for (let total = 0; Math.max(told, total) <= maxBytes; ) {
      const piece = Buffer.allocUnsafe(1 << 16);
      const size = readSync(fd, piece);
      if (size === 0) return;
      total += size;
      yield piece.subarray(0, size);
    }
    throw new Error(`it is larger than ${maxBytes >> 20} MiB`);
  } finally {
    closeSync(fd);
  }
}

export const unreadable = (path: string, error: unknown): Error =>
  new Error(`cannot read ${path}: ${CAUSES[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error)}`);

export interface Text {
  readonly text: string;
  /** Some bytes were not UTF-8, and nothing marks their code page. */
  readonly guessed: boolean;
}

/** UTF-16 without its mark shows by the zero half of the first character, which in these files is ASCII. */
export function utf16Of([first, second]: Buffer): string | undefined {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  return (first === 0xfe && second === 0xff) || first === 0 ? 'utf-16be' : undefined;
}

/** One line pasted from a Latin-1 source must not garble the UTF-8 around it. */
const decodeMixed = (bytes: Buffer): string =>
  bytes.toString('latin1').replace(/[\xc2-\xf4][\x80-\xbf]+/g, (run) => {
    const sequence = Buffer.from(run, 'latin1');
    return isUtf8(sequence) ? sequence.toString() : run;
  });

/** As a stream, since some releases of Node otherwise take windows-1252 for Latin-1. */
function decodeAs(encoding: string, bytes: Buffer): string {
  const decoder = new TextDecoder(encoding);
  return decoder.decode(bytes, { stream: true }) + decoder.decode();
}

/** For guessed text: where Latin-1 has control characters, Windows has the euro sign, dashes and quotes. */
export function asWindows1252(text: string): string {
  const signs = decodeAs('windows-1252', Buffer.from(Array.from({ length: 32 }, (_, at) => 0x80 + at)));
  const units = Buffer.from(text, 'utf16le');
  for (let at = 0; at < text.length; at++) {
    const sign = text.charCodeAt(at) - 0x80;
    if (sign >= 0 && sign < signs.length) units.writeUInt16LE(signs.charCodeAt(sign), 2 * at);
  }
  return units.toString('utf16le');
}

/** `codePage` is for bytes that are not Unicode. */
export function decodeText(bytes: Buffer, codePage?: string): Text {
  const encoding = utf16Of(bytes) ?? (isUtf8(bytes) ? 'utf-8' : codePage);
  const text = encoding ? decodeAs(encoding, bytes) : decodeMixed(bytes);
  if (text.includes('\0')) throw new Error('it is not text in UTF-8, UTF-16 or Latin-1');
  // Joined files have marks in the middle, and old DOS editors end with Ctrl-Z.
  return { text: text.replaceAll('\ufeff', '').replaceAll('\x1a', ''), guessed: !encoding };
}

export function readTextFile(path: string, codePage?: string): Text {
  try {
    return decodeText(Buffer.concat([...piecesOf(path, MAX_FILE_BYTES)]), codePage);
  } catch (error) {
    throw unreadable(path, error);
  }
}
