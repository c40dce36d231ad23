import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';

/** Throws if the folder cannot be read. */
export function filesIn(dir: string): string[] {
  const paths = readdirSync(dir)
    .sort()
    .filter((file) => !file.startsWith('.'))
    .map((file) => join(dir, file));
  return paths.filter((path) => statSync(path, { throwIfNoEntry: false })?.isFile());
}
