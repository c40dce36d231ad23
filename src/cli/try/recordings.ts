// The files of --recording, as targets.
import { basename } from 'node:path';
import type { Config } from '../../config/config.js';
import { parseConfig } from '../../config/load.js';
import { readTextFile } from '../../config/text-file.js';
import { RECORDED } from '../../daemon/trial/trial-config.js';
import { rowNameOf } from '../../fleet/targets/row-name.js';
import type { Names } from '../../smi/names.js';
import { parseRecording } from '../../smi/recording.js';
import { type Binding, type Octets, toOctets } from '../../snmp/value.js';
import { complain } from '../terminal.js';

export interface Recordings {
  readonly targets: Config;
  readonly bindings: ReadonlyMap<Octets, readonly Binding[]>;
}

/** A name may hold dots, as an address does, so only the usual endings are taken off. */
const nameOf = (file: string): string =>
  basename(file)
    .replace(/(?<=.)\.(snmprec|snmpwalk|walk|txt|log|out|dump)$/i, '')
    .replace(/[\s,"'\\#]|^-/g, '_');

export async function readRecordings(files: readonly string[], names: Names): Promise<Recordings> {
  const bindings = new Map<Octets, readonly Binding[]>();
  for (const file of files) {
    const { bindings: found, skipped } = parseRecording(readTextFile(file).text, names);
    const [first] = skipped;
    const cause = first && `${file}:${first.line}: ${first.why}`;
    if (found.length === 0) throw new Error(cause ?? `${file} has no objects`);
    if (cause) complain(`warning: ${skipped.length} of the lines cannot be read, such as ${cause}`);
    const name = rowNameOf(toOctets(nameOf(file)));
    if (bindings.has(name)) throw new Error(`two recordings would be the device ${nameOf(file)}; rename one`);
    bindings.set(name, found);
  }
  // Nothing is sent to that address.
  const lines = files.map((file) => `target ${nameOf(file)} ${RECORDED} -c - 127.0.0.1`);
  return { targets: await parseConfig(lines.join('\n'), 'the recordings'), bindings };
}
