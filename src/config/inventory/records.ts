// RFC 4180's records, as leniently as spreadsheets read them, in time and memory that empty rows and cells do not swell.
// csv-parse builds an Error for each row of another width, and does not count separators toward a row's limit.
const MAX_ROW_LENGTH = 1 << 16;
/** Twice what a spreadsheet holds. */
const MAX_ROWS = 1 << 21;
const UNCLOSED = 'a quote is not closed, or text follows the closing one';
const TOO_LONG = `the row is longer than ${MAX_ROW_LENGTH >> 10} KiB, or a quote is not closed`;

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
  /** Up to the last that is not empty. */
  readonly cells: readonly string[];
  /** With the empty cells at the end. */
  readonly width: number;
}

class Scanner {
  #at = 0;
  #rowStart = 0;
  #number = 1;

  constructor(
    private readonly text: string,
    private readonly separator: string,
  ) {}

  next(): SheetRow | undefined {
    if (!this.#findRow()) return undefined;
    if (this.#number > MAX_ROWS) throw new SheetError(this.#number, `an inventory has ${MAX_ROWS} rows at most`);
    const cells: string[] = [];
    for (let width = 1; ; width++, this.#at++) {
      const cell = this.text[this.#at] === this.separator ? '' : this.#cell();
      this.#checkLength(this.#at);
      if (cell) {
        while (cells.length < width - 1) cells.push('');
        cells.push(cell);
      }
      if (this.text[this.#at] !== this.separator) return { number: this.#number, cells, width };
    }
  }

  /** Passes over the rows that have only separators and blanks. */
  #findRow(): boolean {
    const { text, separator } = this;
    for (let at = this.#at; at < text.length; at++) {
      const char = text[at];
      if (char === '\n' || char === '\r') {
        if (char === '\r' && text[at + 1] === '\n') at++;
        this.#number++;
        this.#at = at + 1;
      } else if (char !== separator && char !== ' ' && char !== '\t') {
        this.#rowStart = this.#at;
        return true;
      }
    }
    return false;
  }

  #checkLength(at: number): void {
    if (at - this.#rowStart > MAX_ROW_LENGTH) throw new SheetError(this.#number, TOO_LONG);
  }

  /** Up to the end of the cell, with no regard to quotes. */
  #rest(): string {
    const { text, separator } = this;
    const from = this.#at;
    const end = Math.min(text.length, this.#rowStart + MAX_ROW_LENGTH + 1);
    let at = from;
    while (at < end && text[at] !== separator && text[at] !== '\n' && text[at] !== '\r') at++;
    this.#at = at;
    return text.slice(from, at);
  }

  /** A quote that does not begin the cell is text, as in: 19" rack. */
  #cell(): string {
    const { text } = this;
    const plain = this.#rest().trimStart();
    if (!plain.startsWith('"')) return plain;
    const open = this.#at - plain.length;
    let close = text.indexOf('"', open + 1);
    for (; close >= 0 && text[close + 1] === '"'; close = text.indexOf('"', close + 2)) this.#checkLength(close);
    this.#checkLength(close < 0 ? text.length : close);
    if (close < 0) throw new SheetError(this.#number, UNCLOSED);
    const inner = text.slice(open + 1, close).replaceAll('""', '"');
    this.#at = close + 1;
    const after = this.#rest();
    if (after.trim() === '') return inner;
    // A quote whose partner is in the middle of a later cell would swallow the rows between them.
    if (/^\s/.test(after) || /[\r\n]/.test(inner)) throw new SheetError(this.#number, UNCLOSED);
    return `"${inner}"${after}`;
  }
}

export function* recordsOf(text: string, separator: string): Generator<SheetRow> {
  const scanner = new Scanner(text, separator);
  for (let row = scanner.next(); row; row = scanner.next()) yield row;
}
