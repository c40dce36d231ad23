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
