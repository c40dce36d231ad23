import { child, EMPTY_OID, fromArcs, MAX_ARCS, type Oid, toArcs } from '../snmp/oid.js';
import { standardConvention } from './built-in.js';
import type { BaseType, Definition, IndexObject, Syntax, Unlinked } from './definition.js';
import type { ParsedModule, ParsedNode, ParsedType } from './parser.js';

/** Of conventions on conventions, of AUGMENTS, and of imports that are imported in turn. */
const MAX_DEPTH = 32;

const BASE_TYPES = new Map<string, BaseType>([
  ['INTEGER', 'integer32'],
  ['Integer32', 'integer32'],
  ['Unsigned32', 'unsigned32'],
  ['UInteger32', 'unsigned32'],
  ['Gauge32', 'unsigned32'],
  ['Gauge', 'unsigned32'],
  ['Counter32', 'counter32'],
  ['Counter', 'counter32'],
  ['Counter64', 'counter64'],
  ['TimeTicks', 'timeTicks'],
  ['IpAddress', 'ipAddress'],
  ['NetworkAddress', 'ipAddress'],
  ['OCTET', 'octetString'],
  ['OBJECT', 'objectId'],
  ['ObjectName', 'objectId'],
  ['Opaque', 'opaque'],
  ['BITS', 'bits'],
  ['BIT', 'bits'],
]);
const ROOTS = new Map(
  ['ccitt', 'iso', 'joint-iso-ccitt'].map((name, arc): [string, Definition] => [
    name,
    { name, module: 'SNMPv2-SMI', oid: fromArcs([arc]) },
  ]),
);
/** The old core modules, whose names have moved to others. */
const CORE_MODULE = /^(RFC-?\d|SNMPv2-)/;

type Found = ParsedNode | Definition;
type Failure = { readonly why: string };
const isLinked = (found: Found): found is Definition => 'oid' in found;

function add<T>(lists: Map<string, T[]>, key: string, item: T): void {
  const list = lists.get(key);
  if (list) list.push(item);
  else lists.set(key, [item]);
}

/** Gives names their OIDs, types and indexes. A name means what its module defines or imports. */
export class Linker {
  private readonly modules = new Map<string, ParsedModule>();
  private readonly builtIn = new Map<string, Definition[]>();
  private readonly nodesByName = new Map<string, ParsedNode[]>();
  private readonly typeOwners = new Map<string, ParsedModule[]>();
  private readonly oids = new Map<ParsedNode, Oid | Failure>();
  private readonly syntaxes = new Map<ParsedType, Syntax | undefined>();
  private readonly indexes = new Map<ParsedNode, readonly IndexObject[]>();

  /** Of two copies of a module, the first counts, and the second fills its gaps. */
  constructor(modules: readonly ParsedModule[], builtIn: readonly Definition[]) {
    for (const definition of builtIn) add(this.builtIn, definition.name, definition);
    for (const module of modules) {
      const first = this.modules.get(module.name);
      if (!first) this.modules.set(module.name, module);
      else {
        for (const [name, node] of module.nodes)
          if (!first.nodes.has(name) || first.nodes.get(name)?.fault) first.nodes.set(name, node);
        for (const [name, type] of module.types) if (!first.types.has(name)) first.types.set(name, type);
      }
    }
    for (const module of this.modules.values()) {
      for (const node of module.nodes.values()) add(this.nodesByName, node.name, node);
      for (const name of module.types.keys()) add(this.typeOwners, name, module);
    }
  }

  link(): { definitions: Definition[]; unlinked: Unlinked[] } {
    const definitions: Definition[] = [];
    const unlinked: Unlinked[] = [];
    for (const { name: module, nodes } of this.modules.values()) {
      const rows = new Map<Oid | Failure, ParsedNode>();
      for (const node of nodes.values()) if (node.index || node.augments) rows.set(this.oidOf(node), node);
      for (const node of nodes.values()) {
        const { name } = node;
        const oid = this.oidOf(node);
        if (typeof oid !== 'string') {
          unlinked.push({ name, module, why: oid.why });
          continue;
        }
        const syntax = node.type && this.syntaxOf(node.type, node.module, 0);
        const objects = node.objects?.map((object) => this.qualified(object, node.module));
        const inaccessible = syntax && node.inaccessible;
        definitions.push({ name, module, oid, syntax, index: this.indexFor(node, oid, rows), objects, inaccessible });
      }
    }
    return { definitions, unlinked };
  }

  /** The type that a module calls `name`. */
  convention(name: string, module: ParsedModule): Syntax | undefined {
    return this.syntaxOf({ name }, module, 0);
  }

  /** Follows IMPORTS to the module that defines a name, or else to the name of the last module on the way. */
  private owner(name: string, start: ParsedModule, kind: 'nodes' | 'types'): ParsedModule | string {
    let module = start;
    for (let depth = 0; depth < MAX_DEPTH; depth++) {
      if (module[kind].has(name)) return module;
      const from = module.imports.get(name) ?? module.name;
      const next = this.modules.get(from);
      if (!next || next === module) return from;
      module = next;
    }
    return module.name;
  }

  private find(name: string, module: ParsedModule): Found | undefined {
    const owner = this.owner(name, module, 'nodes');
    if (typeof owner !== 'string') return owner.nodes.get(name);
    const known = this.builtIn.get(name);
    const exact = known?.find((one) => one.module === owner) ?? ROOTS.get(name);
    if (exact) return exact;
    // A namesake must not stand in for a name from a vendor's module that is missing.
    if (!this.modules.has(owner) && !CORE_MODULE.test(owner)) return undefined;
    const loaded = this.nodesByName.get(name) ?? [];
    if (known) return known[0];
    if (loaded.length === 1) return loaded[0];
    if (loaded.length > MAX_DEPTH) return undefined;
    const value = (node: ParsedNode): string => `${node.parent} ${node.arcs}`;
    return new Set(loaded.map(value)).size === 1 ? loaded[0] : undefined;
  }

  private qualified(name: string, module: ParsedModule): string {
    const found = this.find(name, module);
    const owner = found && (isLinked(found) ? found.module : found.module.name);
    return `${owner ?? module.imports.get(name) ?? module.name}::${name}`;
  }

  private missing(name: string, module: ParsedModule): string {
    const from = module.imports.get(name);
    if (!from) return `${name} is neither defined nor imported`;
    return `${name} is imported from ${from}, which ${this.modules.has(from) ? 'does not define it' : 'is not loaded'}`;
  }

  /** Climbs in a loop, since a file may chain its names deeper than the stack. */
  private oidOf(start: ParsedNode): Oid | Failure {
    const failure = (node: ParsedNode, cause: string): Failure => ({
      why: `${node.module.file}${node.line ? `:${node.line}` : ''}: ${node.name}: ${cause}`,
    });
    const path = new Set<ParsedNode>();
    let node = start;
    let result = this.oids.get(node);
    while (result === undefined) {
      if (path.has(node)) {
        result = failure(node, 'it is defined in terms of itself');
        break;
      }
      path.add(node);
      if (node.fault) result = failure(node, node.fault);
      else if (node.parent === undefined) result = EMPTY_OID;
      else {
        const parent = this.find(node.parent, node.module);
        if (!parent) result = failure(node, this.missing(node.parent, node.module));
        else if (isLinked(parent)) result = parent.oid;
        else {
          node = parent;
          result = this.oids.get(node);
        }
      }
    }
    for (const step of [...path].reverse()) {
      if (typeof result === 'string') {
        result = child(result, ...step.arcs);
        if (result.length > MAX_ARCS && toArcs(result).length > MAX_ARCS)
          result = failure(step, `its OID has more than ${MAX_ARCS} arcs`);
      }
      this.oids.set(step, result);
    }
    return result;
  }

  private syntaxOf(type: ParsedType, module: ParsedModule, depth: number): Syntax | undefined {
    if (this.syntaxes.has(type) || depth > MAX_DEPTH) return this.syntaxes.get(type);
    const base = this.named(type.name, module, depth) ?? (type.labels && { type: 'integer32' as const });
    let syntax: Syntax | undefined = base;
    if (syntax && type.labels) syntax = { ...syntax, labels: type.labels };
    if (syntax && type.hint) syntax = { ...syntax, hint: type.hint };
    if (syntax && type.size !== undefined) syntax = { ...syntax, size: type.size < 0 ? undefined : type.size };
    if (syntax || depth === 0) this.syntaxes.set(type, syntax);
    return syntax;
  }

  private named(name: string, module: ParsedModule, depth: number): Syntax | undefined {
    const base = BASE_TYPES.get(name);
    if (base) return { type: base };
    let owner: ParsedModule | string | undefined = this.owner(name, module, 'types');
    if (typeof owner === 'string') {
      const standard = standardConvention(name);
      if (standard) return standard;
      const owners = this.typeOwners.get(name);
      owner = owners?.length === 1 ? owners[0] : undefined;
    }
    const type = owner?.types.get(name);
    const syntax = owner && type && this.syntaxOf(type, owner, depth + 1);
    if (!syntax) return undefined;
    // SMIv1 modules define DisplayString and PhysAddress without their hints.
    const hint = syntax.hint ?? (owner && CORE_MODULE.test(owner.name) ? standardConvention(name)?.hint : undefined);
    const conventions = [name, ...(syntax.conventions ?? [])].slice(0, MAX_DEPTH);
    return { ...syntax, hint, conventions };
  }

  private indexFor(
    node: ParsedNode,
    oid: Oid,
    rows: ReadonlyMap<Oid | Failure, ParsedNode>,
  ): readonly IndexObject[] | undefined {
    if (node.index || node.augments) return this.indexOfRow(node, 0);
    if (!node.type || node.type.name === 'SEQUENCE OF') return undefined;
    const parent = node.parent === undefined ? undefined : this.find(node.parent, node.module);
    if (parent && node.arcs.length === 1) {
      if (isLinked(parent)) return parent.syntax ? [] : (parent.index ?? []);
      if (parent.index || parent.augments) return this.indexOfRow(parent, 0);
      // A row that lacks its INDEX, or a column of one.
      if (parent.type && !this.syntaxOf(parent.type, parent.module, 0)) return undefined;
    }
    const row = rows.get(fromArcs(toArcs(oid).slice(0, -1)));
    return row ? this.indexOfRow(row, 0) : [];
  }

  private indexOfRow(row: Found | undefined, depth: number): readonly IndexObject[] | undefined {
    if (!row || isLinked(row)) return row?.index;
    if (row.augments)
      return depth > MAX_DEPTH ? undefined : this.indexOfRow(this.find(row.augments, row.module), depth + 1);
    const index =
      this.indexes.get(row) ??
      row.index?.map(({ type, implied }): IndexObject => {
        const found = this.find(type.name, row.module);
        // SMIv1 lets a type stand in an INDEX.
        if (!found) return { name: type.name, syntax: this.syntaxOf(type, row.module, 0), implied };
        const syntax = isLinked(found) ? found.syntax : found.type && this.syntaxOf(found.type, found.module, 0);
        return { name: type.name, syntax, implied };
      });
    if (index) this.indexes.set(row, index);
    return index;
  }
}
