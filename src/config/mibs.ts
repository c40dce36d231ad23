import { accessSync, constants, statSync } from 'node:fs';
import { basename } from 'node:path';
import { builtInDefinitions } from '../smi/built-in.js';
import { filesIn } from '../smi/folders.js';
import { messageOf } from '../snmp/errors.js';
import type { Draft } from './draft.js';
import { besideFile, type Statement } from './text/files.js';
import type { Line } from './text/line.js';

const NAMED_IN_SUMMARY = 3;

export const isMibStatement = ({ name }: Statement): boolean => /^mib(dirs|file)$/i.test(name);

/** A file that a line names must be there. A folder need not, as in snmpd. */
function filesOf({ name, line }: Statement, draft: Draft): string[] {
  const given = line.rest().replace(/^\+/, '');
  const isFile = name.toLowerCase() === 'mibfile';
  return (isFile ? [given] : given.split(':').filter(Boolean)).flatMap((word) => {
    const path = besideFile(line, word);
    try {
      if (!isFile) return filesIn(path);
      accessSync(path, constants.R_OK);
      if (statSync(path).isFile()) return [path];
    } catch {
      // It is told below.
    }
    if (isFile) draft.fail(line, `the file ${path} cannot be read`);
    else draft.warn(line, `the folder ${path} cannot be read`, path);
    return [];
  });
}

const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

const some = (words: readonly string[]): string =>
  words.slice(0, NAMED_IN_SUMMARY).join(', ') +
  (words.length > NAMED_IN_SUMMARY ? ` and ${words.length - NAMED_IN_SUMMARY} more` : '');

/** Before all other lines, so that a name may be used above the line that brings it. */
export async function readMibs(statements: readonly Statement[], draft: Draft): Promise<void> {
  const files = statements.flatMap((statement) => filesOf(statement, draft));
  if (files.length === 0) return;
  const line = statements[0]?.line as Line;
  try {
    const { loadMibs } = await import('../smi/load.js');
    const { definitions, unlinked, damaged } = loadMibs([...new Set(files)], builtInDefinitions());
    draft.names.add(definitions, unlinked);
    const broken = [...new Set(damaged.map(({ file }) => basename(file)))];
    const parts = [
      broken.length > 0 &&
        `${counted(broken.length, 'MIB file')} cannot be read whole (${broken.length === 1 ? `${broken[0]}: ${damaged[0]?.why}` : some(broken)})`,
      unlinked.length > 0 &&
        `no OID is found for ${counted(unlinked.length, 'name')} of ${some([...new Set(unlinked.map(({ module }) => module))])}`,
    ].filter(Boolean);
    if (parts.length > 0)
      draft.warn(line, `${parts.join('; ')}. All other names work, and a rule that needs a lost one is told why`);
  } catch (error) {
    draft.fail(line, messageOf(error));
  }
}
