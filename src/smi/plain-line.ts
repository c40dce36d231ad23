// Text from a device or an inventory, made fit to stand inside a line of ours.

/** They turn text around, or are not seen. The joiners stay, since Persian and emoji are spelt with them. */
const MARKS = /[\p{Bidi_Control}\u200b\u2060-\u206f\ufeff\ufff9-\ufffb]/gu;
const BREAKS = /[\p{Cc}\p{Zl}\p{Zp}]+/gu;

const PRINTABLE_ASCII = /^[ -~]*$/;

export const plainLine = (text: string): string =>
  PRINTABLE_ASCII.test(text) ? text : text.replace(MARKS, '').split(BREAKS).filter(Boolean).join(' ');

/** For where the exact text matters: it is all there, but as escapes. */
export const inQuotes = (text: string): string =>
  [MARKS, BREAKS].reduce(
    (quoted, pattern) =>
      quoted.replace(pattern, (run) =>
        run.replace(/./gs, (one) => `\\u${one.charCodeAt(0).toString(16).padStart(4, '0')}`),
      ),
    JSON.stringify(text),
  );
