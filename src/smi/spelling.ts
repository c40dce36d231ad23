// Words that a person got wrong.

/** A URL in the wrong place may hold a password or a token, so only its scheme and host are shown. */
export function withoutUrlSecrets(word: string): string {
  const [, scheme, login, host, rest] = /^(.*?\w:\/\/)(.*@)?([^/?#]*)(.*)$/s.exec(word) ?? [];
  if (scheme === undefined) return word;
  return `${scheme}${login ? '…@' : ''}${host}${/^\/?\d{0,2}$/.test(rest ?? '') ? rest : '/…'}`;
}

/** A word from the file, made safe for a terminal and cut to a length. */
export function quoted(typed: string): string {
  const word = withoutUrlSecrets(typed);
  const shown = JSON.stringify(word.length > 64 ? `${word.slice(0, 64)}…` : word);
  return shown.replace(
    /(?! )[\p{Cc}\p{Cf}\p{Z}\p{Default_Ignorable_Code_Point}]/gu,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** Edits that turn one word into the other, a swap of neighbours counting as one. */
function distance(left: string, right: string): number {
  let twoBack: number[] = [];
  let previous = Array.from({ length: right.length + 1 }, (_, at) => at);
  for (let i = 1; i <= left.length; i++) {
    const current = [i];
    for (let j = 1; j <= right.length; j++) {
      const swapped = i > 1 && j > 1 && left[i - 1] === right[j - 2] && left[i - 2] === right[j - 1];
      const replace = (previous[j - 1] as number) + (left[i - 1] === right[j - 1] ? 0 : 1);
      const insertOrDelete = Math.min(previous[j] as number, current[j - 1] as number) + 1;
      current[j] = Math.min(replace, insertOrDelete, swapped ? (twoBack[j - 2] as number) + 1 : replace);
    }
    [twoBack, previous] = [previous, current];
  }
  return previous[right.length] as number;
}

export function nearest(word: string, candidates: Iterable<string>): string | undefined {
  let best: string | undefined;
  let least = Math.min(4, Math.floor(word.length / 3) + 1) + 1;
  for (const candidate of candidates) {
    if (Math.abs(candidate.length - word.length) >= least) continue;
    const edits = distance(word.toLowerCase(), candidate.toLowerCase());
    if (edits < least) [best, least] = [candidate, edits];
  }
  return best;
}

export function unknown(kind: string, word: string, candidates: Iterable<string>): Error {
  const guess = nearest(word, candidates);
  return new Error(`unknown ${kind} ${quoted(word)}${guess === undefined ? '' : `; did you mean ${guess}?`}`);
}

export const DASHES = /[\u2010-\u2015\u2212\ufe58\ufe63\uff0d]/g;

/** Keeps the length, and with it every position in the text. */
export const plainDashes = (text: string): string => text.replace(DASHES, '-');
