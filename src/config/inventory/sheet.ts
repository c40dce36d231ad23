// The rows of a CSV file, however a spreadsheet saved it.
import { plainWidth, withoutInvisibles } from '../text/typography.js';
import { addressRank } from './header.js';
import { recordsOf, SheetError, type SheetRow } from './records.js';

const MAX_TITLE_ROWS = 20;
const SEPARATORS = [',', ';', '\t', '|'];
const SEPARATOR_LINE = /^"?sep=(.)"?[,;\t ]*(?:[\r\n]|$)/i;

/** What the eye sees in a cell. `="007"` is how exports keep a spreadsheet from making a number of it. */
function tidy(cell: string): string {
  if (/^[!-<>-~]*$/.test(cell)) return cell;
  const text = plainWidth(withoutInvisibles(cell)).normalize('NFC').replace(/\s+/g, ' ').trim();
  return text.replace(/^="([^"]*)"$/, '$1');
}

function* rowsOf(text: string, separator: string): Generator<SheetRow> {
  for (const { number, cells, width } of recordsOf(text, separator)) yield { number, cells: cells.map(tidy), width };
}

/** The first row that has the best heading for an address, under one of the separators. Its widest reading wins. */
function findHeader(text: string): { separator: string; number: number } {
  const declared = SEPARATOR_LINE.exec(text)?.[1];
  const separators = declared ? [declared] : SEPARATORS;
  const found: { separator: string; number: number; width: number; rank: number }[] = [];
  const errors: SheetError[] = [];
  for (const separator of separators) {
    try {
      for (const { number, cells, width } of rowsOf(text, separator)) {
        if (number > MAX_TITLE_ROWS + 1) break;
        const rank = addressRank(cells);
        if (rank >= 0) found.push({ separator, number, width, rank });
      }
    } catch (error) {
      if (!(error instanceof SheetError)) throw error;
      errors.push(error);
    }
  }
  const [best] = found.sort((a, b) => a.rank - b.rank || a.number - b.number || b.width - a.width);
  if (best) return best;
  if (errors.length === separators.length) throw errors[0];
  throw new SheetError(
    1,
    'no header has a column called address, IP address or hostname; begin with a row such as name,address,tags',
  );
}

/** The rows, of which some may be empty, and the number of the header. */
export function readSheet(text: string): { headerRow: number; rows: Iterable<SheetRow> } {
  const { separator, number } = findHeader(text);
  return { headerRow: number, rows: rowsOf(text, separator) };
}
