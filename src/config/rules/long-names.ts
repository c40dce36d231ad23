// The MIBs have 32 bytes for a name, and snmpd takes longer ones.
import { createHash } from 'node:crypto';
import { type Octets, toOctets } from '../../snmp/value.js';

const MAX_NAME = 32;

/** Never through the middle of a character. */
export function cut(text: string, max = MAX_NAME): Octets {
  const { read } = new TextEncoder().encodeInto(text, new Uint8Array(max));
  return toOctets(text.slice(0, read));
}

/** A name that is too long ends in a digest of the whole, so that two which begin alike stay apart. */
export function distinctName(word: string): Octets {
  if (!word) throw new Error('the name is missing');
  if (toOctets(word).length <= MAX_NAME) return toOctets(word);
  const digest = `~${createHash('sha256').update(word).digest('hex').slice(0, 6)}`;
  return cut(word, MAX_NAME - digest.length) + digest;
}

/** The names of a file's monitors. */
export class MonitorNames {
  readonly #byBeginning = new Map<Octets, Set<string>>();
  readonly #firstKinds = new Map<string, string>();

  declare(word: string): void {
    this.#byBeginning.set(cut(word), (this.#byBeginning.get(cut(word)) ?? new Set<string>()).add(word));
  }

  has(word: string): boolean {
    return this.#byBeginning.get(cut(word))?.has(word) ?? false;
  }

  /** Once all are declared. snmpd lets tests of different kinds share a name; here each is a trigger of its own. */
  rowName(word: string, kind: string): Octets {
    if (!this.#firstKinds.has(word)) this.#firstKinds.set(word, kind);
    if (this.#firstKinds.get(word) !== kind) return distinctName(`${word} (${kind})`);
    return (this.#byBeginning.get(cut(word))?.size ?? 0) > 1 ? distinctName(word) : cut(word);
  }
}
