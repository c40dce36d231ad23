import type { Octets } from '../../snmp/value.js';
import { type ChoiceTerm, type Labels, labelValue } from './choice.js';
import { TagIndex } from './tag-index.js';

const NONE: ReadonlySet<Octets> = new Set();

/** From a label to the names of the targets that carry it. A key is indexed when a choice first asks for it. */
export class LabelIndex {
  readonly #byKey = new Map<string, TagIndex>();
  #keys: ReadonlySet<string> | undefined;

  constructor(readonly labels: ReadonlyMap<Octets, Labels>) {}

  get({ label }: ChoiceTerm): ReadonlySet<Octets> {
    if (!label || !this.keys.has(label.key)) return NONE;
    let index = this.#byKey.get(label.key);
    if (!index) {
      index = new TagIndex();
      for (const [name, labels] of this.labels) {
        const value = labelValue(labels, label.key);
        if (value !== undefined) index.move(name, [], [value]);
      }
      this.#byKey.set(label.key, index);
    }
    return index.get(label.value);
  }

  get keys(): ReadonlySet<string> {
    if (this.#keys) return this.#keys;
    const keys = new Set<string>();
    for (const labels of this.labels.values()) for (const key in labels) keys.add(key);
    this.#keys = keys;
    return keys;
  }

  /** The targets whose labels are not the same there. */
  differences({ labels: other }: LabelIndex): Octets[] {
    const names = [...other.keys()].filter((name) => !this.labels.has(name));
    for (const [name, labels] of this.labels)
      if (JSON.stringify(labels) !== JSON.stringify(other.get(name))) names.push(name);
    return names;
  }
}
