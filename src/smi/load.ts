import { readFileSync, statSync } from 'node:fs';
import type { Definition, Unlinked } from './definition.js';
import { Linker } from './linker.js';
import { type ParsedFile, parseMib } from './parser.js';

const MAX_MIB_FILES = 20_000;
const MIB = 2 ** 20;
const MAX_FILE_BYTES = 16 * MIB;
const MAX_TOTAL_BYTES = 512 * MIB;

interface LoadedMibs {
  definitions: Definition[];
  unlinked: Unlinked[];
  damaged: { file: string; why: string }[];
}

function decode(bytes: Buffer): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return bytes.toString('utf16le');
  if (bytes[0] === 0xfe && bytes[1] === 0xff)
    return bytes
      .subarray(0, bytes.length & ~1)
      .swap16()
      .toString('utf16le');
  return bytes.toString('latin1');
}

function link(files: readonly (readonly [string, ParsedFile])[], builtIn: readonly Definition[]): LoadedMibs {
  const modules = files.flatMap(([, parsed]) => parsed.modules);
  const damaged = files.flatMap(([file, { damage }]) => (damage ? { file, why: damage } : []));
  return { ...new Linker(modules, builtIn).link(), damaged };
}

/** As `loadMibs`, for the text of one file. */
export function readMibText(text: string, file: string, builtIn: readonly Definition[] = []): LoadedMibs {
  return link([[file, parseMib(text, file)]], builtIn);
}

/** Gives the files' own definitions. `builtIn` serves imports from modules that are not among them. */
export function loadMibs(files: readonly string[], builtIn: readonly Definition[]): LoadedMibs {
  let total = 0;
  function read(file: string, count: number): ParsedFile {
    const refused = (damage: string): ParsedFile => ({ modules: [], damage });
    if (count >= MAX_MIB_FILES) return refused(`only ${MAX_MIB_FILES} MIB files are read`);
    let bytes: Buffer;
    try {
      const status = statSync(file);
      if (!status.isFile()) return refused('it is not a regular file');
      if (status.size > MAX_FILE_BYTES) return refused(`it is larger than ${MAX_FILE_BYTES / MIB} MiB`);
      total += status.size;
      if (total > MAX_TOTAL_BYTES) return refused(`only ${MAX_TOTAL_BYTES / MIB} MiB of MIB files are read`);
      bytes = readFileSync(file);
    } catch (error) {
      return refused(`it cannot be read (${(error as NodeJS.ErrnoException).code})`);
    }
    return parseMib(decode(bytes), file);
  }
  return link(
    [...new Set(files)].map((file, count) => [file, read(file, count)]),
    builtIn,
  );
}
