// The files of --recording, as targets.

import { basename } from 'node:path';
import type { Config } from '../../config/config.js';
import { parseConfig } from '../../config/load.js';
import { unreadable } from '../../config/text/text-file.js';
import { RECORDED } from '../../daemon/trial/trial-config.js';
import { rowNameOf } from '../../fleet/targets/row-name.js';
import type { Names } from '../../smi/names.js';
import type { PackedBindings } from '../../smi/packed-bindings.js';
import { parseRecording, type Recording } from '../../smi/recording.js';
import { messageOf } from '../../snmp/errors.js';
import { type Octets, toOctets } from '../../snmp/value.js';
import { complain } from '../terminal.js';
import { linesOf } from './lines.js';

interface Recordings {
  readonly targets: Config;
  readonly bindings: ReadonlyMap<Octets, PackedBindings>;
  /** Some file could not be used, and has been named. */
  readonly isPartial: boolean;
}

/** A name may hold dots, as an address does, so only the usual endings are taken off. */
const nameOf = (file: string): string =>
  basename(file)
    .replace(/(?<=.)\.(snmprec|snmpwalk|walk|txt|log|out|dump)$/i, '')
    .replace(/[\s,"'\\#]|^-/g, '_');

// Nothing is sent to that address.
const targetLine = (file: string): string => `target ${nameOf(file)} ${RECORDED} -c - 127.0.0.1`;

function parsed(file: string, names: Names): Recording {
  try {
    return parseRecording(linesOf(file), names);
  } catch (error) {
    throw unreadable(file, error);
  }
}

function bindingsIn(file: string, names: Names): PackedBindings {
  const { bindings, skipped, firstSkipped } = parsed(file, names);
  const cause = firstSkipped && `${file}:${firstSkipped.line}: ${firstSkipped.why}`;
  if (bindings.count === 0) throw new Error(cause ?? `${file} has no objects`);
  if (cause) complain(`warning: ${skipped} of the lines cannot be read, such as ${cause}`);
  return bindings;
}

/** A bad file is named and left out. */
export async function readRecordings(files: readonly string[], names: Names): Promise<Recordings> {
  const bindings = new Map<Octets, PackedBindings>();
  const lines: string[] = [];
  for (const file of files) {
    try {
      const name = rowNameOf(toOctets(nameOf(file)));
      if (bindings.has(name))
        throw new Error(`${file}: two recordings would be the device ${nameOf(file)}; rename one`);
      const found = bindingsIn(file, names);
      await parseConfig(targetLine(file), `the name of ${file}`);
      bindings.set(name, found);
      lines.push(targetLine(file));
    } catch (error) {
      if (files.length === 1) throw error;
      complain(`dismand: ${messageOf(error)}`);
    }
  }
  if (lines.length === 0) throw new Error('none of the recordings can be used');
  const targets = await parseConfig(lines.join('\n'), 'the recordings');
  return { targets, bindings, isPartial: lines.length < files.length };
}
