import { arc, concat, dotted, EMPTY_OID, isEncodable, type Oid, parseOid, suffix, toArcs } from '../snmp/oid.js';
import { comparable } from '../snmp/text.js';
import { type Binding, Tag } from '../snmp/value.js';
import { builtInDefinitions, makerDefinitions, makerIds } from './built-in.js';
import type { Definition, Unlinked } from './definition.js';
import { indexWords, stringArcs } from './indexes.js';
import { inQuotes, plainLine } from './plain-line.js';
import { plainDashes, quoted, unknown } from './spelling.js';
import { contentOf, labelIn, valueText } from './values.js';

/** An OID as a line gives it. */
export interface Named {
  readonly oid: Oid;
  readonly definition: Definition | undefined;
  /** What follows the defined name. */
  readonly instance: Oid;
  /** Whether that is known to be a whole index. */
  readonly isInstance: boolean;
}

const MAX_COLUMN = 100;
const PART = /^(?:"([^"]*)"|'([^']*)'|([\w-]+))(?:\.(?=.)|$)/;

/** Definitions by name and by OID. The first of equals wins. */
class Dictionary {
  readonly modules = new Set<string>();
  readonly byName = new Map<string, Definition[]>();
  #byOid: Map<Oid, Definition> | undefined;

  add(definitions: readonly Definition[]): this {
    this.#byOid = undefined;
    for (const definition of definitions) {
      this.modules.add(definition.module);
      const known = this.byName.get(definition.name);
      if (known) known.push(definition);
      else this.byName.set(definition.name, [definition]);
    }
    return this;
  }

  /** Made when first needed, since most starts do without. */
  get byOid(): ReadonlyMap<Oid, Definition> {
    if (this.#byOid) return this.#byOid;
    this.#byOid = new Map();
    for (const definition of [...this.byName.values()].flat()) {
      // A node that one module only names, another may define in full.
      const holder = this.#byOid.get(definition.oid);
      if (!holder || (!holder.syntax && definition.syntax)) this.#byOid.set(definition.oid, definition);
    }
    return this.#byOid;
  }
}

let standard: Dictionary | undefined;

function builtIn(): Dictionary {
  standard ??= new Dictionary().add(builtInDefinitions());
  return standard;
}

/** The names of objects: the built-in ones, and those of any MIB files. */
export class Names {
  readonly #loaded = new Dictionary();
  readonly #unlinked: Unlinked[] = [];

  readonly #ofMakers = new Map<string, Names>();
  #parent: Names | undefined;

  /** These names, with a maker's own before those of MIB files and of other makers. */
  forMaker(id: string): Names {
    if (makerDefinitions(id).length === 0) return this;
    const names = this.#ofMakers.get(id) ?? new Names();
    if (!names.#parent) names.add(makerDefinitions(id));
    names.#parent = this;
    this.#ofMakers.set(id, names);
    return names;
  }

  add(definitions: readonly Definition[], unlinked: readonly Unlinked[] = []): void {
    this.#loaded.add(definitions);
    for (const one of unlinked) this.#unlinked.push(one);
  }

  /** By its bare name, whichever module has it. */
  get(name: string): Definition | undefined {
    return (builtIn().byName.get(name) ?? this.#loaded.byName.get(name))?.[0];
  }

  /** Numbers, or `[MODULE::]name` and an index of numbers, labels, "strings" and 'implied strings'. A subtree may be a single arc. */
  resolve(text: string, { subtree = false, others = [] as Iterable<string> } = {}): Named {
    const malformed = (): never => {
      throw new Error(`${quoted(text)} is not an OID`);
    };
    const [, module, path = ''] = /^(?:([\w-]+)::)?\.?(.*)$/.exec(text.replace(/^[^"']+/, plainDashes)) ?? [];
    const parts: RegExpExecArray[] = [];
    for (let rest = path; rest !== '' || parts.length === 0; rest = rest.slice(parts.at(-1)?.[0].length))
      parts.push(PART.exec(rest) ?? malformed());
    // The words after an object's name are labels in its index, and those before it are its ancestors.
    const object = parts.findIndex(([, , , word = '']) => this.get(word)?.syntax);
    const at = object >= 0 ? object : parts.findLastIndex(([, , , word]) => /^[A-Za-z]|^\d+[A-Za-z]/.test(word ?? ''));
    const name = parts[at]?.[3];
    const base = name === undefined ? undefined : this.#lookUp(name, module, others);
    const index = parts.slice(at + 1);
    let tail = EMPTY_OID;
    for (const [, inDouble, inSingle, word] of index) {
      const next = base?.index?.[indexWords(base.index, tail).length];
      const code =
        word !== undefined && Object.hasOwn(next?.syntax?.labels ?? {}, word)
          ? next?.syntax?.labels?.[word]
          : undefined;
      if (word === undefined) tail = concat(tail, stringArcs(inDouble ?? inSingle ?? '', next, inSingle !== undefined));
      else tail = concat(tail, code === undefined ? (parseOid(word) ?? malformed()) : arc(code));
    }
    const whole = concat(base?.oid ?? EMPTY_OID, tail);
    if (!isEncodable(whole) && !(subtree && whole.length === 1)) malformed();
    const definition =
      base && (base.syntax || (tail === '' && !this.holding(whole)?.syntax)) ? base : this.holding(whole);
    const instance = definition ? suffix(whole, definition.oid) : EMPTY_OID;
    const hasStrings = index.some(([, , , word]) => word === undefined);
    const indexes = (definition?.syntax && definition.index?.length) ?? Number.NaN;
    return {
      oid: whole,
      definition,
      instance,
      isInstance: hasStrings ? index.length >= indexes : instance !== '' && indexes <= 1,
    };
  }

  /** The definition of the longest start of the name. */
  holding(name: Oid): Definition | undefined {
    let node: Definition | undefined;
    for (let length = name.length; length > 0; length--) {
      const start = name.slice(0, length) as Oid;
      const [own, loaded] = [builtIn().byOid.get(start), this.#loaded.byOid.get(start)];
      const found = own?.syntax || !loaded?.syntax ? (own ?? loaded) : loaded;
      // An instance may have a name of its own, as sysUpTime.0 has. Its object says more.
      if (found?.syntax || (found && node)) return found?.syntax ? found : node;
      node ??= found;
    }
    return node;
  }

  /** The columns of the table with this entry. */
  columnsOf(entry: Oid): Definition[] {
    return Array.from({ length: MAX_COLUMN }, (_, at) => concat(entry, arc(at + 1))).flatMap(
      (name) => builtIn().byOid.get(name) ?? this.#loaded.byOid.get(name) ?? [],
    );
  }

  /** Such as ifDescr.3, or pingResultsAverageRtt."snmpd.conf"."gateway". */
  nameOf(name: Oid): string {
    const definition = this.holding(name);
    if (!definition) return dotted(name);
    const instance = suffix(name, definition.oid);
    if (!definition.syntax) return [definition.name, ...toArcs(instance)].join('.');
    const words = indexWords(definition.index ?? [], instance).map(({ text, isString }) =>
      isString ? inQuotes(text) : text,
    );
    return [definition.name, ...words].join('.');
  }

  /** The label of an enumerated object's value. */
  labelOf(name: Oid, value: unknown): string | undefined {
    const syntax = this.holding(name)?.syntax;
    return syntax?.type === 'bits' ? undefined : labelIn(syntax, value);
  }

  /** The value as people read it, on one line. `charset` is that of the device that gave it. */
  textOf(binding: Binding, charset?: string): string {
    return plainLine(valueText(binding, this.holding(binding.oid)?.syntax, (name) => this.nameOf(name), charset));
  }

  /** The same, but text is in quotes. */
  shown(binding: Binding, charset?: string): string {
    const syntax = this.holding(binding.oid)?.syntax;
    const text = valueText(binding, syntax, (name) => this.nameOf(name), charset);
    const { type, value } = binding;
    return type === Tag.octetString && text === comparable(value as string, contentOf(syntax), charset)
      ? inQuotes(text)
      : plainLine(text);
  }

  /** A name that is not known yet brings its whole module along, from the MIB files or else from a maker. */
  #fetch(name: string, module: string | undefined): void {
    const isMeant = (one: Definition): boolean => one.name === name && (module ?? one.module) === one.module;
    const files = this.#parent ? this.#parent.#loaded.byName : undefined;
    const source = files?.has(name)
      ? [...files.values()].flat()
      : makerIds()
          .map(makerDefinitions)
          .find((all) => all.some(isMeant));
    const found = source?.find(isMeant);
    if (source && found)
      this.add(source.filter((one) => one.module === found.module && !this.#loaded.byName.has(one.name)));
  }

  #lookUp(name: string, module: string | undefined, others: Iterable<string>): Definition {
    if (!this.get(name)) this.#fetch(name, module);
    const [own = [], loaded = []] = [builtIn().byName.get(name), this.#loaded.byName.get(name)];
    const exact = [...own, ...loaded].find((one) => one.module === module);
    if (exact) return exact;
    const lost = this.#unlinked.find(
      (one) => one.name === name && (module === undefined ? loaded.length === 0 : one.module === module),
    );
    // Objects have moved between modules, and RFC1213-MIB::ifDescr is still ifDescr.
    if (own[0] && !(lost && module)) return own[0];
    if (lost) throw new Error(`${lost.module}::${name} has no OID: ${lost.why}`);
    if (module && !this.#loaded.modules.has(module) && !builtIn().modules.has(module))
      throw new Error(`unknown object ${quoted(name)}: load ${module} with mibdirs or mibfile`);
    const [first] = loaded;
    if (!first) throw unknown('object', name, [...others, ...builtIn().byName.keys(), ...this.#loaded.byName.keys()]);
    const rival = loaded.find(({ oid }) => oid !== first.oid);
    if (!rival) return loaded.find(({ syntax }) => syntax) ?? first;
    const [one, other] = [first, rival].map(
      (definition) => `${definition.module}::${name} (${dotted(definition.oid)})`,
    );
    throw new Error(`${quoted(name)} is ambiguous: write ${one} or ${other}`);
  }
}
