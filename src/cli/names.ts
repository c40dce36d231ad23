// The options by which a command learns vendors' names.
import { builtInDefinitions } from '../smi/built-in.js';
import { filesIn } from '../smi/folders.js';
import { Names } from '../smi/names.js';

export interface NameOptions {
  readonly mibdirs?: string;
  readonly config?: string;
}

function filesOf(dir: string): string[] {
  try {
    return filesIn(dir);
  } catch {
    throw new Error(`the folder ${dir} cannot be read`);
  }
}

export async function namesOf({ mibdirs, config }: NameOptions): Promise<Names> {
  // Only the MIB lines count, so a secret that this user cannot read is no obstacle.
  const names = config === undefined ? new Names() : await (await import('../config/load.js')).namesIn(config);
  if (mibdirs === undefined) return names;
  const { loadMibs } = await import('../smi/load.js');
  const { definitions, unlinked } = loadMibs(
    mibdirs.replace(/^\+/, '').split(':').filter(Boolean).flatMap(filesOf),
    builtInDefinitions(),
  );
  names.add(definitions, unlinked);
  return names;
}
