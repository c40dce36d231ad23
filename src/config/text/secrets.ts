import { dirname, resolve } from 'node:path';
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
