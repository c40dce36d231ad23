// The options of a line or a command. No error quotes an option's value, which may be a secret.
import { nearest, quoted } from '../../smi/spelling.js';
import type { Line } from './line.js';

/** As much of an unknown option as is surely its name. The rest may be a secret, with or without a sign before it. */
function optionName(word: string, known: readonly string[]): string {
  const [name = '', dashes = ''] = /^(-*)[A-Za-z-]*/.exec(word) ?? [];
  const words = known.filter(({ length }) => length > 3);
  const begun = words.find((one) => name.replace(/^-+/, '--').startsWith(one) || name.startsWith(one));
  const near = nearest(name, words);
  if (near !== undefined && name.length <= near.length + 1) return name;
  if (begun !== undefined) return name.slice(0, begun.length - Number(!name.startsWith(begun)));
  if (dashes.length < 2) return word.slice(0, 2);
  if (word[name.length] === '=') return name;
  const meant = words.find((one) => nearest(name.slice(0, one.length), [one]) && name[2] === one[2]);
  if (meant !== undefined) return name.slice(0, meant.length - 1);
  return name === word && /^[a-z-]{1,16}$/.test(name) ? name : name.slice(0, 6);
}

function shown(word: string, name: string): string {
  const isWhole = name === word || word[name.length] === '=' || name.length === 2;
  return quoted(isWhole ? name : `${name}…`);
}

export function unknownOption(word: string, known: readonly string[]): Error {
  const name = optionName(word, known);
  const guess = name.length > 2 ? nearest(name, known) : undefined;
  const advice = guess === undefined ? `the options are ${known.join(' ')}` : `did you mean ${guess}?`;
  return new Error(`unknown option ${shown(word, name)}; ${advice}`);
}

/** What is said of a line. If an option was taken for a name, its value was taken for the next word, and `remark` may quote that. */
export const safeRemark = ({ strayOption: word }: Line, remark: string): string =>
  word === undefined
    ? remark
    : `${shown(word, optionName(word, []))} is no option here; if it is a name, put it in quotes`;

export type Options = Readonly<Record<string, (value: () => string, isAttached: boolean) => void>>;

/** Takes the options from wherever they stand, and returns the other words. */
export function readArguments(line: Line, options: Options): string[] {
  const words: string[] = [];
  while (line.hasMore) {
    if (!line.atOption) {
      words.push(line.oidWord());
      continue;
    }
    const typed = line.option();
    // Word processors make one dash of two.
    const word = Object.hasOwn(options, `-${typed.split('=')[0]}`) ? `-${typed}` : typed;
    const [, flag = word, attached] = Object.hasOwn(options, word)
      ? []
      : (/^(--\w+)=(.*)$/.exec(word) ?? /^(-[A-Za-z])(.+)$/.exec(word) ?? []);
    let unused = attached;
    const take = options[flag];
    take?.(() => {
      unused = undefined;
      return attached ?? line.oidWord(`the value of ${flag}`);
    }, attached !== undefined);
    if (take && unused !== undefined && flag.length > 2) throw new Error(`${flag} takes no value`);
    if (!take || unused !== undefined) throw unknownOption(word, Object.keys(options));
  }
  return words;
}
