import { MAX_ARC, MAX_ARCS } from '../snmp/oid.js';
import { type Tokens, tokenize } from './lexer.js';

/** A type as written. `name` is a type's name, or OCTET, OBJECT, SEQUENCE and the like. */
export interface ParsedType {
  readonly name: string;
  labels?: Record<string, number>;
  size?: number;
  hint?: string | undefined;
}

export interface ParsedNode {
  readonly name: string;
  readonly module: ParsedModule;
  readonly line: number;
  /** Undefined where the arcs start at the root. */
  parent?: string | undefined;
  arcs: number[];
  /** Why it has no usable value. */
  fault?: string;
  type?: ParsedType;
  inaccessible?: true;
  index?: { readonly type: ParsedType; readonly implied: boolean }[];
  augments?: string | undefined;
  objects?: string[];
}

export interface ParsedModule {
  readonly name: string;
  readonly file: string;
  /** From a name to its module. */
  readonly imports: Map<string, string>;
  readonly types: Map<string, ParsedType>;
  readonly nodes: Map<string, ParsedNode>;
}

export interface ParsedFile {
  readonly modules: readonly ParsedModule[];
  /** The first fault, if there is one. */
  readonly damage: string | undefined;
}

const MACROS = new Set([
  'OBJECT-TYPE',
  'OBJECT-IDENTITY',
  'MODULE-IDENTITY',
  'NOTIFICATION-TYPE',
  'TRAP-TYPE',
  'OBJECT-GROUP',
  'NOTIFICATION-GROUP',
  'MODULE-COMPLIANCE',
  'AGENT-CAPABILITIES',
]);
const MAX_NAME = 256;
const isNumber = (word: string): boolean => /^-?\d+$/.test(word);
const isName = (word: string): boolean => word.length <= MAX_NAME && /^[\d_]*[A-Za-z]/.test(word);
/** A slice keeps its whole file in memory; a copy does not. */
const copy = (word: string): string => (word.length < 13 ? word : ` ${word}`.slice(1));

/** Looks for the starts of definitions and passes over all else, so that a mistake costs one definition. */
class Parser {
  private readonly modules: ParsedModule[] = [];
  private readonly tokens: Tokens;
  private damage: string | undefined;
  private at = 0;
  private lines = 1;
  private lineEnd: number;

  constructor(
    private readonly text: string,
    private readonly file: string,
  ) {
    this.tokens = tokenize(text);
    this.lineEnd = text.indexOf('\n');
    if (!this.tokens.paired) this.damage = 'its quotation marks do not pair up';
  }

  read(): ParsedFile {
    let module: ParsedModule | undefined;
    let ended = false;
    while (this.more()) {
      const word = this.peek();
      if (word === 'DEFINITIONS' && this.beginsModule()) {
        module = this.header();
        ended = false;
      } else if (!module) this.at++;
      else if (word === 'IMPORTS') this.imports(module);
      else if (this.peek(1) === 'MACRO' && this.peek(2) === '::=') this.skipPast('END');
      else if (this.startsNode()) this.node(module);
      else if (this.peek(1) === '::=' && isName(word)) this.typeAssignment(module);
      else if (this.next() === 'END') ended = true;
    }
    if (!module) return { modules: [], damage: 'it holds no MIB module' };
    return { modules: this.modules, damage: this.damage ?? (ended ? undefined : 'it stops before its END') };
  }

  private more(): boolean {
    return this.at < this.tokens.words.length;
  }

  private peek(ahead = 0): string {
    return this.tokens.words[this.at + ahead] ?? '';
  }

  private next(): string {
    return this.tokens.words[this.at++] ?? '';
  }

  private take(word: string): boolean {
    if (this.peek() !== word) return false;
    this.at++;
    return true;
  }

  private skipPast(word: string): void {
    while (this.more() && !this.take(word)) this.at++;
  }

  private line(): number {
    const offset = this.tokens.offsets[this.at] ?? this.text.length;
    for (; this.lineEnd >= 0 && this.lineEnd < offset; this.lines++)
      this.lineEnd = this.text.indexOf('\n', this.lineEnd + 1);
    return this.lines;
  }

  private beginsModule(): boolean {
    return [1, 2, 3, 4].some((ahead) => this.peek(ahead) === 'BEGIN' || this.peek(ahead) === '::=');
  }

  private header(): ParsedModule {
    let back = -1;
    if (this.peek(back) === '}') {
      while (back > -MAX_ARCS && this.peek(back) !== '{') back--;
      back--;
    }
    const name = isName(this.peek(back)) ? copy(this.peek(back)) : 'UNNAMED';
    const module: ParsedModule = { name, file: this.file, imports: new Map(), types: new Map(), nodes: new Map() };
    this.modules.push(module);
    this.at++;
    if (this.peek(1) === 'TAGS') this.at += 2;
    this.take('::=');
    this.take('BEGIN');
    return module;
  }

  private startsNode(): boolean {
    const second = this.peek(1);
    if (second === 'OBJECT')
      return this.peek(2) === 'IDENTIFIER' && this.peek(3) === '::=' && this.peek() !== 'SYNTAX' && isName(this.peek());
    if (second === '::=') return this.peek(2) === '{' && /^[a-z]/.test(this.peek());
    if (second.length < 9 || second.charCodeAt(0) > 90 || !MACROS.has(second)) return false;
    const third = this.peek(2);
    return third !== ',' && third !== 'FROM' && isName(this.peek());
  }

  /** Whether a list or a clause has run into the next definition. */
  private overran(): boolean {
    return !this.more() || this.peek() === '::=' || this.peek() === 'END' || this.startsDefinition();
  }

  private startsDefinition(): boolean {
    return this.peek(1) === '::=' ? this.peek(2) === 'TEXTUAL-CONVENTION' : this.startsNode();
  }

  private imports(module: ParsedModule): void {
    let names: string[] = [];
    this.at++;
    while (this.more() && !this.take(';')) {
      // The semicolon may be missing.
      if (this.peek(1) === '::=' || (/^[a-z]/.test(this.peek()) && this.startsNode())) return;
      const word = this.next();
      if (word !== 'FROM') {
        names.push(word);
        continue;
      }
      const from = this.next();
      for (const name of names) if (isName(name) && isName(from)) module.imports.set(name, from);
      names = [];
    }
  }

  private typeAssignment(module: ParsedModule): void {
    const name = this.next();
    this.at++;
    let hint: string | undefined;
    if (this.take('TEXTUAL-CONVENTION')) {
      while (!this.take('SYNTAX')) {
        if (this.overran()) {
          this.damage ??= `line ${this.line()}: ${name} has no SYNTAX`;
          return;
        }
        if (this.next() === 'DISPLAY-HINT' && this.peek().startsWith('"')) hint = copy(this.next().slice(1, MAX_NAME));
      }
    }
    const type = this.type();
    type.hint = hint;
    if (!module.types.has(name)) module.types.set(name, type);
  }

  private type(): ParsedType {
    if (this.take('[')) for (let left = 3; left > 0 && this.next() !== ']'; ) left--;
    this.take('IMPLICIT');
    if (this.overran()) return { name: '' };
    const type: ParsedType = { name: copy(this.reference()) };
    if (type.name === 'SEQUENCE' || type.name === 'CHOICE') return this.take('OF') ? { name: 'SEQUENCE OF' } : type;
    if (!this.take('STRING')) this.take('IDENTIFIER');
    if (this.take('{')) {
      const labels: [string, number][] = [];
      while (!this.overran() && !this.take('}')) {
        const label = this.next();
        if (this.peek() === '(' && isNumber(this.peek(1)) && /^\w/.test(label) && label.length <= MAX_NAME)
          labels.push([label, Number(this.peek(1))]);
      }
      if (labels.length > 0) type.labels = Object.fromEntries(labels);
    } else if (this.peek() === '(' && this.peek(1) === 'SIZE' && this.peek(2) === '(') {
      const size = this.peek(3);
      const single = this.peek(4) === ')' || (this.peek(4) === '.' && this.peek(6) === size && this.peek(7) === ')');
      // A range clears the size of the convention that it refines.
      type.size = single && isNumber(size) ? Number(size) : -1;
    }
    return type;
  }

  /** `name` or `MODULE.name`. */
  private reference(): string {
    const word = this.next();
    if (this.peek() !== '.' || !/^[A-Z]/.test(word) || !isName(this.peek(1))) return word;
    this.at++;
    const name = this.next();
    this.modules.at(-1)?.imports.set(name, word);
    return name;
  }

  private names(): string[] {
    const names: string[] = [];
    if (this.take('{'))
      while (!this.overran() && !this.take('}')) {
        const word = this.reference();
        if (isName(word)) names.push(word);
      }
    return names;
  }

  private index(): NonNullable<ParsedNode['index']> {
    const names = this.names().filter((name) => name !== 'STRING' && name !== 'IDENTIFIER' && name !== 'SIZE');
    return names
      .flatMap((name, at) =>
        name === 'IMPLIED' ? [] : { type: { name: copy(name) }, implied: names[at - 1] === 'IMPLIED' },
      )
      .slice(0, MAX_ARCS);
  }

  private node(module: ParsedModule): void {
    const node: ParsedNode = { line: this.line(), name: copy(this.next()), module, arcs: [] };
    const macro = this.peek();
    let enterprise: string[] = [];
    if (macro === 'NOTIFICATION-TYPE' || macro === 'TRAP-TYPE') node.objects = [];
    if (macro !== '::=') this.at += macro === 'OBJECT' ? 2 : 1;
    while (!this.overran()) {
      const word = this.next();
      if (macro === 'OBJECT-TYPE') {
        if (word === 'SYNTAX') node.type ??= this.type();
        else if (word.endsWith('ACCESS') && this.peek() === 'not-accessible') node.inaccessible = true;
        else if (word === 'INDEX') node.index = this.index();
        else if (word === 'AUGMENTS') node.augments = this.names()[0];
      } else if (node.objects) {
        if (word === 'OBJECTS' || word === 'VARIABLES') node.objects = this.names();
        else if (word === 'ENTERPRISE') enterprise = this.peek() === '{' ? this.value() : [this.reference()];
      }
    }
    if (!this.take('::=')) node.fault = 'it has no "::=" with a value';
    else if (macro !== 'TRAP-TYPE') this.place(node, this.value());
    else if (enterprise.length === 0) node.fault = 'it has no ENTERPRISE';
    else this.place(node, [...enterprise, '0', this.next()]);
    if (node.fault) this.damage ??= `line ${node.line}: ${node.name}: ${node.fault}`;
    const earlier = module.nodes.get(node.name);
    if (!earlier || earlier.fault || earlier.line === 0) module.nodes.set(node.name, node);
  }

  /** The parts of an OID value, with `org(3)` as `org=3`. Empty where its braces are missing. */
  private value(): string[] {
    const parts: string[] = [];
    if (!this.take('{')) return [];
    while (!this.take('}')) {
      if (this.overran()) return [];
      const word = this.reference();
      if (this.peek() === '(' && this.peek(2) === ')') {
        parts.push(`${word}=${this.peek(1)}`);
        this.at += 3;
      } else if (word !== '.' && word !== ',') parts.push(word);
    }
    return parts;
  }

  private place(node: ParsedNode, parts: readonly string[]): void {
    const named: ParsedNode[] = [];
    if (parts.length === 0 || parts.length > MAX_ARCS) {
      node.fault = `its value is not an OID of 1 to ${MAX_ARCS} arcs in braces`;
      return;
    }
    for (const [at, part] of parts.entries()) {
      const equals = part.indexOf('=');
      const digits = part.slice(equals + 1);
      if (at === 0 && equals < 0 && isName(part)) node.parent = part;
      else if (/^\d+$/.test(digits) && Number(digits) <= MAX_ARC) {
        node.arcs.push(Number(digits));
        const name = part.slice(0, Math.max(equals, 0));
        // Line 0 marks a name given in passing, which yields to a definition of its own.
        if (at < parts.length - 1 && isName(name))
          named.push({ name, module: node.module, line: 0, parent: node.parent, arcs: [...node.arcs] });
      } else {
        node.fault = `its value has an arc that is not a number from 0 to ${MAX_ARC}`;
        return;
      }
    }
    for (const one of named) if (!node.module.nodes.has(one.name)) node.module.nodes.set(one.name, one);
  }
}

export const parseMib = (text: string, file: string): ParsedFile => new Parser(text, file).read();
