// What web pages and word processors put into a line, unseen.

import { DASHES, plainDashes } from '../../smi/spelling.js';

const INVISIBLE = /[\p{Cf}\p{Default_Ignorable_Code_Point}]/gu;
const SHAPING = '\u200c\u200d\ufe0f';

/** Within other scripts and emoji such characters shape the text, so there they stay. */
export const withoutInvisibles = (text: string): string =>
  text.replace(INVISIBLE, (char, at: number) =>
    SHAPING.includes(char) && text.charCodeAt(at - 1) > 0x24f ? char : '',
  );

export const plainWidth = (text: string): string => text.replace(/[\uff01-\uff5e]/g, (char) => char.normalize('NFKC'));

/** The same for all words that a reader would take for one. */
export const appearance = (word: string): string =>
  plainDashes(word.normalize('NFKC')).replace(INVISIBLE, '').replace(/\s/g, '').toLowerCase();

const withoutComment = (text: string): string => text.replace(/(?<=^|\s)(?:("[^"]*"|'[^']*'|“[^”]*”)|#.*)/g, '$1');

/** Two backslashes stand for a real one. */
export const endsWithBackslash = (text: string): boolean =>
  text.trimEnd().endsWith('\\') && /(?<!\\)(\\\\)*\\$/.test(withoutComment(text).trimEnd());

/** What may be the cause of a mistake that the eye cannot find. It quotes nothing, since a line may hold a secret. */
export function hiddenCause(line: string): string | undefined {
  const text = withoutComment(line);
  if (endsWithBackslash(text)) return 'the line ends with a backslash, but the next line does not continue it';
  const [invisible, dash] = [text.search(INVISIBLE), text.search(DASHES)];
  if (invisible >= 0) return `column ${invisible + 1} holds an invisible character`;
  return dash >= 0 ? `column ${dash + 1} holds a typographic dash, which is not "-"` : undefined;
}
