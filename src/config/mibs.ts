import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { Draft } from './draft.js';
import { besideFile, type Statement } from './files.js';
import type { Line } from './line.js';
import { MAX_MIB_FILES, parseMibFiles } from './names/mib-files.js';

interface Source {
  readonly path: string;
  readonly line: Line;
  /** A file that a line names must load. One that merely lies in a folder need not. */
  readonly isNamed: boolean;
}

/** Modules that define types and macros only, whose absence costs no name. */
const NEEDLESS = /^(SNMPv2-(TC|CONF)|RFC-?1(155|212|215)|RFC1213-MIB)/;

export const isMibStatement = ({ name }: Statement): boolean => /^mib(dirs|file)$/i.test(name);

function sourcesOf({ name, line }: Statement, draft: Draft): Source[] {
  const given = line.rest().replace(/^\+/, '');
  if (name.toLowerCase() === 'mibfile') return [{ path: besideFile(line, given), line, isNamed: true }];
  return given
    .split(':')
    .filter(Boolean)
    .flatMap((folder) => {
      const dir = besideFile(line, folder);
      try {
        const paths = readdirSync(dir)
          .sort()
          .filter((file) => !file.startsWith('.'))
          .map((file) => join(dir, file));
        return paths
          .filter((path) => statSync(path, { throwIfNoEntry: false })?.isFile())
          .map((path) => ({ path, line, isNamed: false }));
      } catch {
        draft.warn(line, `the folder ${dir} cannot be read`);
        return [];
      }
    });
}

/** Before all other lines, so that a name may be used above the line that brings it. */
export async function loadMibs(statements: readonly Statement[], draft: Draft): Promise<void> {
  const sources = statements.flatMap((statement) => sourcesOf(statement, draft));
  const excess = sources[MAX_MIB_FILES];
  if (excess) return draft.fail(excess.line, `${MAX_MIB_FILES} MIB files can be loaded at most`);
  const results = await parseMibFiles(sources.map(({ path }) => path));
  const orphans = new Set(
    draft.names.link(results.flatMap((result) => (typeof result === 'string' ? [] : result.definitions))),
  );
  for (const result of results)
    if (typeof result !== 'string') for (const module of result.modules) draft.names.modules.add(module);
  for (const [at, { path, line, isNamed }] of sources.entries()) {
    const result = results[at] ?? '';
    if (typeof result === 'string') {
      const problem = result.includes(path) ? result : `cannot load ${path}: ${result}`;
      if (isNamed) draft.fail(line, problem);
      else draft.config.warnings.push(`${line.where}: ${problem}`);
      continue;
    }
    const missing = result.imports.filter((module) => !draft.names.modules.has(module) && !NEEDLESS.test(module));
    const lost = result.definitions.filter((definition) => orphans.has(definition)).length;
    if (missing.length === 0 && lost === 0) continue;
    const cause =
      missing.length > 0 ? `imports ${missing.join(', ')}, which are not loaded` : 'names parents that are not defined';
    draft.config.warnings.push(
      `${line.where}: ${result.modules.join(', ')} ${cause}; ${result.definitions.length - lost} of its ${result.definitions.length} names work`,
    );
  }
}
