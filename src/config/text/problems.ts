import { nearest, unknown } from '../../smi/spelling.js';

/** Only a near miss is quoted: any other word may be a secret, as on the second half of a wrapped line. */
export function unknownDirective(word: string, names: readonly string[]): Error {
  const [head = ''] = word.split(/[=:]/);
  const name = names.findLast((one) => head.toLowerCase().startsWith(one.toLowerCase()));
  if (name !== undefined) return new Error(`unknown directive; did you mean ${name}, with a blank after it?`);
  // Almost any short word is two edits from one of three letters.
  const near = nearest(head, names);
  const isFar = near === undefined || (near.length <= 3 && head[0]?.toLowerCase() !== near[0]);
  return isFar ? new Error('unknown directive') : unknown('directive', head, names);
}
