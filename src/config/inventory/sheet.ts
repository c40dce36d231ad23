// The rows of a CSV file, however a spreadsheet saved it.
import { Readable } from 'node:stream';
import { CsvError, parse } from 'csv-parse';
import { parse as parseAtOnce } from 'csv-parse/sync';
import { plainWidth, withoutInvisibles } from '../typography.js';

const MAX_TITLE_ROWS = 20;
const MAX_ROW_BYTES = 1 << 16;
const SLICE_BYTES = 1 << 14;
const SEPARATORS = [',', ';', '\t', '|'];
const SEPARATOR_LINE = /^"?sep=(.)"?[,;\t ]*$/im;
const UNCLOSED = 'a quote is not closed, or text follows the closing one';

const OPTIONS = {
  record_delimiter: ['\r\n', '\n', '\r'],
  relax_column_count: true,
  // As in: 19" rack.
  relax_quotes: true,
  trim: true,
  max_record_size: MAX_ROW_BYTES,
};

/** A mistake after which the rest of the file cannot be read. */
export class SheetError extends Error {
  constructor(
    readonly row: number,
    message: string,
  ) {
    super(message);
  }
}

export interface SheetRow {
  /** From 1. Empty rows count, and line breaks within a cell do not. */
  readonly number: number;
  readonly cells: readonly string[];
}

/** What the eye sees in a cell. `="007"` is how exports keep a spreadsheet from making a number of it. */
function tidy(cell: string): string {
  if (/^[!-<>-~]*$/.test(cell)) return cell;
  const text = plainWidth(withoutInvisibles(cell)).normalize('NFC').replace(/\s+/g, ' ').trim();
  return text.replace(/^="([^"]*)"$/, '$1');
}

/** The first row that has the heading under one of the separators. The widest reading of it wins. */
function findHeader(text: string, heading: string): { delimiter: string; number: number } {
  const head = text.slice(0, MAX_ROW_BYTES);
  const declared = SEPARATOR_LINE.exec(head.split(/[\r\n]/, 1)[0] ?? '')?.[1];
  const found = (declared ? [declared] : SEPARATORS).flatMap((delimiter) => {
    const options = { ...OPTIONS, delimiter, to: MAX_TITLE_ROWS + 1, skip_records_with_error: true };
    const rows: string[][] = parseAtOnce(head, options);
    const at = rows.findIndex((cells) => cells.some((cell) => tidy(cell).toLowerCase() === heading));
    return at < 0 ? [] : [{ delimiter, number: at + 1, width: rows[at]?.length ?? 0 }];
  });
  const [best] = found.sort((a, b) => a.number - b.number || b.width - a.width);
  if (best) return best;
  throw new SheetError(1, `no header has a column called ${heading}; begin with a row such as name,address,tags`);
}

function* slices(bytes: Buffer): Generator<Buffer> {
  for (let at = 0; at < bytes.length; at += SLICE_BYTES) yield bytes.subarray(at, at + SLICE_BYTES);
}

async function* rowsOf(text: string, delimiter: string): AsyncGenerator<SheetRow> {
  let number = 0;
  try {
    const parser = Readable.from(slices(Buffer.from(text))).pipe(parse({ ...OPTIONS, delimiter }));
    for await (const typed of parser as AsyncIterable<string[]>) {
      number++;
      // The parser keeps a quote whose partner is in the middle of a cell, with the rows that lay between them.
      if (typed.some((cell) => cell.startsWith('"') && /^"[^"]*[\r\n]/.test(cell)))
        throw new SheetError(number, UNCLOSED);
      const cells = typed.map(tidy);
      if (cells.some(Boolean)) yield { number, cells };
    }
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    // The parser's own messages quote the file.
    const isLong = error.code === 'CSV_MAX_RECORD_SIZE';
    const cause = isLong ? `the row is longer than ${MAX_ROW_BYTES >> 10} KiB, or a quote is not closed` : UNCLOSED;
    throw new SheetError(Number(error.records) + 1, cause);
  }
}

/** The rows that are not empty, and the number of the one that has a cell `heading`, in any case. */
export function readSheet(text: string, heading: string): { headerRow: number; rows: AsyncIterable<SheetRow> } {
  const { delimiter, number } = findHeader(text, heading);
  return { headerRow: number, rows: rowsOf(text, delimiter) };
}
