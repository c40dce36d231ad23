import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PACKAGE_ROOT } from '../../package.js';
import { concat, dotted, EMPTY_OID, isEncodable, type Oid, oid, parseOid, suffix, toArcs } from '../../snmp/oid.js';
import { toOctets } from '../../snmp/value.js';
import { sized } from '../../tables/table-index.js';
import { quoted, unknown } from '../problems.js';
import { plainDashes } from '../typography.js';
import type { Definition } from './definition.js';

/** An OID as a line gives it. */
export interface Named {
  readonly oid: Oid;
  readonly definition: Definition | undefined;
  /** What follows the defined name. */
  readonly instance: Oid;
  /** Whether that is known to be a whole index. */
  readonly isInstance: boolean;
}

/** The tables whose last index is IMPLIED. */
const IMPLIED = /^(mteTrigger|mteEvent|dismandTrigger|dismandHealth|snmpTarget|snmpNotify(?!Filter)|snmpCommunity)/;
const PART = /^(?:"([^"]*)"|'([^']*)'|([\w-]+))(?:\.(?=.)|$)/;

/** Each line: module, name, OID, and then as they apply type, parts of the index, label=code, or +object. */
function standardDefinitions(): Definition[] {
  const lines = readFileSync(join(PACKAGE_ROOT, 'mibs/names.txt'), 'utf8')
    .split('\n')
    .filter((line) => /^\w/.test(line));
  return lines.map((line) => {
    const [module = '', name = '', dots = '', ...rest] = line.split(' ');
    if (rest[0]?.startsWith('+')) return { module, name, oid: dots, objects: rest.map((object) => object.slice(1)) };
    const [type, indexes, ...pairs] = rest;
    const labels = Object.fromEntries(
      pairs.map((pair) => pair.split('=')).map(([label, code]) => [label, Number(code)]),
    );
    return {
      module,
      name,
      oid: dots,
      type: type as Definition['type'],
      indexes: type ? Number(indexes) : undefined,
      labels,
    };
  });
}

let standard: Names | undefined;

/** The names of objects: the standard ones, and those of any MIB files. */
export class Names {
  readonly modules: Set<string>;
  readonly #byName: Map<string, Definition>;
  readonly #byOid: Map<Oid, Definition>;

  /** Copies the standard names, which are read once. Given definitions, it has those alone. */
  constructor(definitions?: readonly Definition[]) {
    if (!definitions) standard ??= new Names(standardDefinitions());
    const base = definitions ? undefined : standard;
    this.modules = new Set(base?.modules);
    this.#byName = new Map(base ? base.#byName : []);
    this.#byOid = new Map(base ? base.#byOid : []);
    for (const definition of definitions ?? []) this.#define(definition);
  }

  get(name: string): Definition | undefined {
    return this.#byName.get(name);
  }

  /** Links definitions to their parents, in any order. Returns those for which there is none. */
  link(definitions: readonly Definition[]): Definition[] {
    let left = [...definitions];
    for (let before = -1; left.length !== before; ) {
      before = left.length;
      left = left.filter((definition) => {
        const [head = '', ...arcs] = definition.oid.split('.');
        const parent = /^\d/.test(head) ? head : (this.get(`${definition.module}::${head}`) ?? this.get(head))?.oid;
        const dots = [parent, ...arcs].join('.');
        if (parent === undefined || !parseOid(dots)) return true;
        this.#define({ ...definition, oid: dots });
        return false;
      });
    }
    return left;
  }

  /** Numbers, or `[MODULE::]name` and an index of numbers, "strings" and 'implied strings'. A subtree may be a single arc. */
  resolve(text: string, { subtree = false, others = [] as Iterable<string> } = {}): Named {
    const [, module, path = ''] = /^(?:([\w-]+)::)?\.?(.*)$/.exec(text.replace(/^[^"']+/, plainDashes)) ?? [];
    const parts: RegExpExecArray[] = [];
    for (let rest = path; rest !== '' || parts.length === 0; rest = rest.slice(parts.at(-1)?.[0].length)) {
      parts.push(PART.exec(rest) ?? this.#malformed(text));
    }
    const at = parts.findLastIndex(([, , , word]) => /^[A-Za-z]/.test(word ?? ''));
    const name = parts[at]?.[3];
    const base = name === undefined ? undefined : this.#lookUp(name, module, others);
    const index = parts.slice(at + 1);
    const tail = index.map(([, inDouble, inSingle, digits], position): Oid => {
      if (digits !== undefined) return parseOid(digits) ?? this.#malformed(text);
      const isImplied =
        inSingle !== undefined ||
        (IMPLIED.test(name ?? '') && position === index.length - 1 && position + 1 === base?.indexes);
      const octets = toOctets(inDouble ?? inSingle ?? '');
      return isImplied ? (octets as Oid) : sized(octets);
    });
    const whole = tail.reduce(concat, base ? oid(base.oid) : EMPTY_OID);
    if (!isEncodable(whole) && !(subtree && whole.length === 1)) this.#malformed(text);
    const definition = this.#holding(whole);
    const instance = definition ? suffix(whole, oid(definition.oid)) : EMPTY_OID;
    const strings = index.filter(([, , , digits]) => digits === undefined).length;
    const indexes = definition?.indexes ?? Number.NaN;
    const isInstance = strings > 0 ? index.length >= indexes : instance !== '' && indexes <= 1;
    return { oid: whole, definition, instance, isInstance };
  }

  /** Such as ifDescr.3. */
  nameOf(name: Oid): string {
    const definition = this.#holding(name);
    if (!definition) return dotted(name);
    return [definition.name, ...toArcs(suffix(name, oid(definition.oid)))].join('.');
  }

  /** The label of an enumerated object's value. */
  labelOf(name: Oid, value: unknown): string | undefined {
    return Object.entries(this.#holding(name)?.labels ?? {}).find(([, code]) => code === value)?.[0];
  }

  #holding(name: Oid): Definition | undefined {
    for (let length = name.length; length > 0; length--) {
      const definition = this.#byOid.get(name.slice(0, length) as Oid);
      if (definition) return definition;
    }
    return undefined;
  }

  #lookUp(name: string, module: string | undefined, others: Iterable<string>): Definition {
    // Objects have moved between modules, and RFC1213-MIB::ifDescr is still ifDescr.
    const definition = this.get(`${module}::${name}`) ?? this.get(name);
    if (definition) return definition;
    if (module && !this.modules.has(module))
      throw new Error(`unknown object ${quoted(name)}: load ${module} with mibdirs or mibfile`);
    throw unknown('object', name, [...others, ...this.#byName.keys()]);
  }

  #malformed(text: string): never {
    throw new Error(`${quoted(text)} is not an OID`);
  }

  #define(definition: Definition): void {
    const { name, module } = definition;
    this.modules.add(module);
    this.#byName.set(`${module}::${name}`, definition);
    if (!this.#byName.has(name)) this.#byName.set(name, definition);
    if (!this.#byOid.has(oid(definition.oid))) this.#byOid.set(oid(definition.oid), definition);
  }
}
