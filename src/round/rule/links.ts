// Between the values of formulas and the instances of a table.

import { isIPv4 } from 'node:net';
import type { IndexObject } from '../../smi/definition.js';
import { indexWords, stringArcs } from '../../smi/indexes.js';
import { arc, MAX_ARC, type Oid, parseOid, toArcs } from '../../snmp/oid.js';
import { type Instances, splitInstances } from '../../snmp/sampling/instances.js';
import type { IndexPlace } from './formula.js';

type Key = number | string;

const isNumbered = ({ syntax }: IndexObject): boolean =>
  !['octetString', 'bits', 'opaque', 'objectId', 'ipAddress'].includes(syntax?.type ?? '');

/** The value of each INDEX object, as people see it. None where the instance does not fit the INDEX. */
function keysIn(index: readonly IndexObject[], instance: Oid, charset: string | undefined): (Key | undefined)[] {
  const words = indexWords(index, instance, charset);
  return index.map((object, at) => {
    const word = words[at];
    if (!word) return undefined;
    const { type, labels = {} } = object.syntax ?? {};
    if (isNumbered(object))
      return Object.hasOwn(labels, word.text)
        ? labels[word.text]
        : /^\d+$/.test(word.text)
          ? Number(word.text)
          : undefined;
    if (type === 'objectId') return object.implied ? word.text : word.text.replace(/^\d+\.?/, '');
    return word.isString || (type === 'ipAddress' && isIPv4(word.text)) ? word.text : undefined;
  });
}

export const indexValue = ({ index, at }: IndexPlace, instance: Oid, charset: string | undefined): Key | undefined =>
  keysIn(index, instance, charset)[at];

function arcsOf(key: Key, object: IndexObject | undefined): string | undefined {
  const type = object?.syntax?.type;
  if (type === 'octetString') return stringArcs(String(key), object, false);
  if (typeof key === 'number') return Number.isInteger(key) && key >= 0 && key <= MAX_ARC ? arc(key) : undefined;
  const labels = object?.syntax?.labels ?? {};
  if (Object.hasOwn(labels, key)) return arc(labels[key] as number);
  const arcs = type || isIPv4(key) ? parseOid(key) : stringArcs(key, object, false);
  return arcs && type === 'objectId' && !object?.implied ? arc(toArcs(arcs).length) + arcs : arcs;
}

/** Finds rows of a table by the values of their INDEX, each in constant time. */
export class RowFinder {
  readonly instances: readonly Oid[];
  readonly #byArcs: ReadonlyMap<string, number>;
  /** A text as it is shown does not always tell its bytes. */
  #byText: ReadonlyMap<string, number> | undefined;

  constructor(
    instances: Instances,
    private readonly index: readonly IndexObject[] | undefined,
    private readonly charset: string | undefined,
  ) {
    this.instances = splitInstances(instances);
    this.#byArcs = new Map(this.instances.map((instance, row) => [instance, row]));
  }

  /** -1 for none. */
  find(keys: readonly Key[]): number {
    const { index, charset } = this;
    const arcs = keys.map((key, at) => arcsOf(key, index?.[at]));
    const row = arcs.includes(undefined) ? undefined : this.#byArcs.get(arcs.join(''));
    if (row !== undefined || !index || index.every(isNumbered)) return row ?? -1;
    this.#byText ??= new Map(this.instances.map((one, at) => [JSON.stringify(keysIn(index, one, charset)), at]));
    return this.#byText.get(JSON.stringify(keys)) ?? -1;
  }
}
