import { isUtf8 } from 'node:buffer';
import { closeSync, openSync, readSync } from 'node:fs';
import { messageOf } from '../snmp/errors.js';

export const MAX_FILE_BYTES = 32 << 20;

const CAUSES: Partial<Record<string, string>> = {
  ENOENT: 'no such file',
  EACCES: 'permission denied',
  EISDIR: 'it is a folder',
};

/** In pieces, since a pipe or a device does not tell its size. */
function readBounded(path: string): Buffer {
  const fd = openSync(path, 'r');
  try {
    const pieces: Buffer[] = [];
    for (let total = 0; total <= MAX_FILE_BYTES; ) {
      const piece = Buffer.allocUnsafe(1 << 16);
      const size = readSync(fd, piece);
      if (size === 0) return Buffer.concat(pieces);
      pieces.push(piece.subarray(0, size));
      total += size;
    }
    throw new Error(`it is larger than ${MAX_FILE_BYTES >> 20} MiB`);
  } finally {
    closeSync(fd);
  }
}

/** UTF-16 without its mark shows by the zero half of the first character, which in these files is ASCII. */
function encodingOf(bytes: Buffer): string {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || first === 0) return 'utf-16be';
  return isUtf8(bytes) ? 'utf-8' : 'windows-1252';
}

export function decodeText(bytes: Buffer): string {
  const text = new TextDecoder(encodingOf(bytes)).decode(bytes);
  if (text.includes('\0')) throw new Error('it is not text in UTF-8, UTF-16 or Latin-1');
  // Joined files have marks in the middle, and old DOS editors end with Ctrl-Z.
  return text.replaceAll('\ufeff', '').replaceAll('\x1a', '');
}

export function readTextFile(path: string): string {
  try {
    return decodeText(readBounded(path));
  } catch (error) {
    throw new Error(`cannot read ${path}: ${CAUSES[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error)}`);
  }
}
