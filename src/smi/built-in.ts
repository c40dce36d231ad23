// mibs/built-in.txt has a line `MODULE name OID FACTS` for each name, and `= Name SYNTAX` for each textual convention.
// mibs/makers/ has such a file for each maker whose readings are shipped.
// FACTS and SYNTAX are JSON, which is parsed on first use to keep start-up quick.

import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PACKAGE_ROOT } from '../package.js';
import { type Oid, oid } from '../snmp/oid.js';
import type { Definition, IndexObject, Syntax } from './definition.js';

/** A string names a textual convention. */
type StoredSyntax = Syntax | string | undefined;

interface Facts {
  readonly syntax?: StoredSyntax;
  /** A number says how many lines above a column its row is. */
  readonly index?: readonly { name: string; syntax?: StoredSyntax; implied?: true }[] | number;
  readonly objects?: readonly string[];
  readonly inaccessible?: true;
}

const expand = (syntax: StoredSyntax): Syntax | undefined =>
  typeof syntax === 'string' ? standardConvention(syntax) : syntax;

/** Its fields are getters, so a spread does not copy them. */
class BuiltInDefinition implements Definition {
  readonly module: string;
  readonly name: string;
  readonly #file: readonly Definition[];
  readonly #position: number;
  readonly #rest: string;
  #oid: Oid | undefined;
  #facts: Facts | undefined;
  #index: readonly IndexObject[] | undefined;

  constructor(line: string, file: readonly Definition[]) {
    const first = line.indexOf(' ');
    const second = line.indexOf(' ', first + 1);
    this.module = line.slice(0, first);
    this.name = line.slice(first + 1, second);
    this.#rest = line.slice(second + 1);
    this.#file = file;
    this.#position = file.length;
  }

  get oid(): Oid {
    this.#oid ??= oid(this.#rest.slice(0, this.#rest.indexOf(' ')));
    return this.#oid;
  }

  get syntax(): Syntax | undefined {
    return expand(this.facts().syntax);
  }

  get index(): readonly IndexObject[] | undefined {
    const { index } = this.facts();
    if (typeof index === 'number') return this.#file[this.#position - index]?.index;
    this.#index ??= index?.map(({ name, syntax, implied }) => ({ name, syntax: expand(syntax), implied: !!implied }));
    return this.#index;
  }

  get objects(): readonly string[] | undefined {
    return this.facts().objects;
  }

  get inaccessible(): true | undefined {
    return this.facts().inaccessible;
  }

  private facts(): Facts {
    this.#facts ??= JSON.parse(this.#rest.slice(this.#rest.indexOf(' '))) as Facts;
    return this.#facts;
  }
}

interface Contents {
  readonly definitions: Definition[];
  readonly conventions: Map<string, Syntax | string>;
}
let contents: Contents | undefined;

function read(file = 'built-in.txt'): Contents {
  const definitions: Definition[] = [];
  const conventions = new Map<string, string>();
  for (const line of readFileSync(join(PACKAGE_ROOT, 'mibs', file), 'latin1').split('\n')) {
    if (line[0] === '=') {
      const end = line.indexOf(' ', 2);
      conventions.set(line.slice(2, end), line.slice(end));
    } else if (line.length > 1 && line[0] !== '#') definitions.push(new BuiltInDefinition(line, definitions));
  }
  return { definitions, conventions };
}

/** The names that work without MIB files. Of two with one bare name, the first is meant. */
export function builtInDefinitions(): readonly Definition[] {
  contents ??= read();
  return contents.definitions;
}

export function standardConvention(name: string): Syntax | undefined {
  contents ??= read();
  const stored = contents.conventions.get(name);
  if (typeof stored !== 'string') return stored;
  const syntax: Syntax = JSON.parse(stored);
  contents.conventions.set(name, syntax);
  return syntax;
}

let makers: Map<string, readonly Definition[] | undefined> | undefined;

export function makerIds(): string[] {
  makers ??= new Map(
    readdirSync(join(PACKAGE_ROOT, 'mibs/makers'))
      .sort()
      .map((file) => [file.replace(/\.txt$/, ''), undefined]),
  );
  return [...makers.keys()];
}

/** A maker's file is read when it is first needed. */
export function makerDefinitions(id: string): readonly Definition[] {
  if (!makerIds().includes(id)) return [];
  const definitions = makers?.get(id) ?? read(`makers/${id}.txt`).definitions;
  makers?.set(id, definitions);
  return definitions;
}
