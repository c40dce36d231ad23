// By hand: a vendor's collection is some 100 MB, mostly prose that indexOf skips, and moo makes an object for each token.

/** Words, numbers, `::=` and single marks. A string is its opening quote and its text. */
export interface Tokens {
  readonly words: readonly string[];
  readonly offsets: readonly number[];
  /** False where the quotes do not pair up, so that the ends of strings were guessed. */
  readonly paired: boolean;
}

const [LF, CR, SPACE, QUOTE, DASH, COLON] = [10, 13, 32, 34, 45, 58];
const IN_WORD = Uint8Array.from({ length: 128 }, (_, code) => Number(/[\w-]/.test(String.fromCharCode(code))));
const BEFORE_STRING = /^(DESCRIPTION|REFERENCE|UNITS|DISPLAY-HINT|ORGANIZATION|CONTACT-INFO|LAST-UPDATED|REVISION|\{)$/;
const REST_OF_LINE = /[^\r\n]*/y;

/** A comment ends with its line or at the next `--`. A row of dashes counts as one mark. */
function pastComment(text: string, start: number): number {
  let at = start;
  while (text.charCodeAt(at) === DASH) at++;
  for (; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === LF || code === CR) break;
    if (code !== DASH || text.charCodeAt(at + 1) !== DASH) continue;
    while (text.charCodeAt(at) === DASH) at++;
    // Prose after a dash may open a quotation that the next comment line closes.
    if (/^ *[\w ,.']*[a-z,:] +"/.test(text.slice(at, at + 80))) {
      REST_OF_LINE.lastIndex = at;
      REST_OF_LINE.test(text);
      return REST_OF_LINE.lastIndex;
    }
    break;
  }
  return at;
}

/** When `wary`, a string starts only after a keyword that takes one, and ends before a `::=`. */
function scan(text: string, wary: boolean): Tokens {
  const words: string[] = [];
  const offsets: number[] = [];
  for (let at = 0; at < text.length; ) {
    const code = text.charCodeAt(at);
    const start = at++;
    if (code <= SPACE || code > 126) continue;
    if (code === DASH && text.charCodeAt(at) === DASH) {
      at = pastComment(text, start);
      continue;
    }
    let end = at;
    if (code === QUOTE) {
      if (wary && !BEFORE_STRING.test(words.at(-1) ?? '')) continue;
      end = text.indexOf('"', at);
      if (end < 0 && !wary) return scan(text, true);
      if (end < 0) end = text.length;
      const cut = wary ? text.slice(at, end).indexOf('::=') : -1;
      if (cut >= 0) end = at + cut;
      at = cut >= 0 ? end : end + 1;
    } else if (IN_WORD[code]) {
      for (let next = text.charCodeAt(at); next < 128 && IN_WORD[next]; next = text.charCodeAt(++at))
        if (next === DASH && text.charCodeAt(at + 1) === DASH) break;
      end = at;
    } else if (code === COLON && text.startsWith(':=', at)) end = at += 2;
    words.push(text.slice(start, end));
    offsets.push(start);
  }
  return { words, offsets, paired: !wary };
}

export const tokenize = (text: string): Tokens => scan(text, false);
