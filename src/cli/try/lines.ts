// The lines of a file that is too large to hold.
import { decodeText, piecesOf, utf16Of } from '../../config/text/text-file.js';
import { MAX_RECORD_LENGTH } from '../../smi/recording.js';

const MAX_RECORDING_BYTES = 512 << 20;

function* inUtf8OrLatin1(pieces: Iterable<Buffer>): Generator<Buffer> {
  let wide: InstanceType<typeof TextDecoder> | null | undefined;
  for (const piece of pieces) {
    if (wide === undefined) {
      if (piece[0] === 0x1f && piece[1] === 0x8b) throw new Error('it is compressed; unpack it first');
      const encoding = utf16Of(piece);
      wide = encoding ? new TextDecoder(encoding) : null;
    }
    yield wide ? Buffer.from(wide.decode(piece, { stream: true })) : piece;
  }
}

const split = (bytes: Buffer): string[] => decodeText(bytes).text.split(/\r\n|\r|\n/);

export function* linesOf(path: string): Generator<string> {
  let rest = Buffer.alloc(0);
  for (const piece of inUtf8OrLatin1(piecesOf(path, MAX_RECORDING_BYTES))) {
    if (piece.includes(0)) throw new Error('it is not text in UTF-8, UTF-16 or Latin-1');
    const bytes = Buffer.concat([rest, piece]);
    // A CR at the very end may be half of a CRLF.
    const end = Math.max(bytes.lastIndexOf(0x0a), bytes.subarray(0, -1).lastIndexOf(0x0d)) + 1;
    if (end > 0) yield* split(bytes.subarray(0, end)).slice(0, -1);
    rest = bytes.subarray(end);
    if (rest.length > MAX_RECORD_LENGTH) throw new Error(`a line is longer than ${MAX_RECORD_LENGTH >> 20} MiB`);
  }
  if (rest.length > 0) yield* split(rest);
}
