// The number in a text, as devices and spreadsheets write it.

/** Such as #DIV/0!, #N/A, #BEZUG! and LibreOffice's Err:502. "#2 fan" and "#A1" are none. */
const SHEET_ERROR = /^\s*(?:#[¡¿]?\p{L}[\p{L}\d/_ .]*[!?]|#\p{L}+\/0|(?:Err|Fehler):\s?\d{3})\s*$/iu;

/** Digits with all that may stand among them. A device's "100 200" is two numbers, but nobody writes two as "1 000". */
const FIRST =
  /((?<![\w.])[-+\u2212\u2013])?(\d{1,3}(?:(?:[\u00a0\u2009\u202f'\u2019]\d| 0)\d\d(?!\d))(?:[ \u00a0\u2009\u202f'\u2019]\d{3}(?!\d))*(?:[.,]\d+)*|\d+(?:[.,]\d+)*|(?<![\w.])\.\d+|(?<!\S),\d+)(e[-+]?\d+)?/iu;

/** With a point for its decimals and nothing else, unless it can be read in two ways. */
function plain(digits: string): string | undefined {
  const [, whole, fraction] = /^(\d{1,3}(?:[^\d.,]\d{3})+)(?:[.,](\d+))?$/.exec(digits) ?? [];
  if (whole) return `${whole.replace(/\D/g, '')}.${fraction ?? 0}`;
  if (/^[1-9]\d{0,2},\d{3}$/.test(digits)) return undefined;
  if (/^[1-9]\d?(?:\d?(?:,\d{3})+|(?:,\d\d)+,\d{3})(?:\.\d+)?$/.test(digits)) return digits.replaceAll(',', '');
  if (/^[1-9]\d{0,2}(?:\.\d{3})+,\d+$/.test(digits)) return digits.replaceAll('.', '').replace(',', '.');
  if (/^[1-9]\d{0,2}(?:\.\d{3})+\.000$/.test(digits)) return digits.replaceAll('.', '');
  if (/^\d*,\d+$/.test(digits)) return digits.replace(',', '.');
  // The first of a list, or the start of a version.
  return /^\d*(?:\.\d+)?/.exec(digits)?.[0];
}

/** The first one. A spreadsheet's error has none, and nor has "1,000", which is one or a thousand. */
export function numberIn(text: string): number | undefined {
  const [, sign = '+', digits, exponent = ''] = (SHEET_ERROR.test(text) ? null : FIRST.exec(text)) ?? [];
  const number = Number(`${sign === '+' ? '' : '-'}${digits && plain(digits)}${exponent}`);
  return Number.isFinite(number) ? number : undefined;
}

/** Whether it is one number, with at most a unit beside it, so that `numberIn` cannot mistake it. */
export function isClearNumber(text: string): boolean {
  const [found = '', , digits = ''] = FIRST.exec(text) ?? [];
  const isWhole = plain(digits)?.replace(/\D/g, '').startsWith(digits.replace(/\D/g, '')) ?? false;
  return isWhole && numberIn(text) !== undefined && !/\d/.test(text.replace(found, ''));
}
