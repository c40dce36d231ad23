import { dirname, resolve } from 'node:path';
import { nearest, quoted } from '../../smi/spelling.js';
import { readTextFile } from './text-file.js';

/** A community, password or key may be `${NAME}`, from the environment, or `${file:PATH}`, the first line of a file. */
export function expandSecret(word: string, configFile: string): string {
  const [, path, variable] = /^\$\{(?:file:(.+)|(\w+))\}$/.exec(word) ?? [];
  if (path === undefined && variable === undefined) return word;
  const value = path
    ? readTextFile(resolve(dirname(configFile), path)).text.split(/\r?\n/)[0]
    : process.env[variable as string];
  if (!value) throw new Error(path ? `${path} is empty` : `the environment variable ${variable} is not set`);
  return value;
}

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

export function unknownOption(word: string, known: readonly string[]): Error {
  const name = optionName(word, known);
  const isWhole = name === word || word[name.length] === '=';
  const guess = name.length > 2 ? nearest(name, known) : undefined;
  const advice = guess === undefined ? `the options are ${known.join(' ')}` : `did you mean ${guess}?`;
  return new Error(`unknown option ${quoted(isWhole || name.length === 2 ? name : `${name}…`)}; ${advice}`);
}

/** Any part of a URL may be such a reference too. As a user or password it is taken as it is, whatever it holds. */
export function expandUrl(word: string, configFile: string): string {
  const references = /\$\{[^}]*\}/g;
  const outline = word.replace(references, (reference) => 'x'.repeat(reference.length));
  if (outline.includes('${')) throw new Error('a ${ is not closed');
  const login = /^\w+:\/\/[^/?#]*@/.exec(outline)?.[0] ?? '';
  return word.replace(references, (reference, at: number) => {
    if (!/^\$\{(file:.+|\w+)\}$/.test(reference)) throw new Error('braces after a $ must hold NAME or file:PATH');
    const value = expandSecret(reference, configFile).trim();
    if (at >= login.length) return value;
    // One reference may hold USER:PASSWORD, and a colon within a password needs no escape.
    return encodeURIComponent(value).replaceAll('%3A', ':');
  });
}
