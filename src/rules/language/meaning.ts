// From an expression's tree to its formula, with the kinds of its operands checked.
import type { Formula, Operator } from '../../round/rule/formula.js';
import { keyOf } from '../../round/rule/program.js';
import type { Syntax } from '../../smi/definition.js';
import type { Names } from '../../smi/names.js';
import { quoted } from '../../smi/spelling.js';
import { dotted, SYS_UP_TIME_INSTANCE } from '../../snmp/oid.js';
import { objectBehind } from '../wording.js';
import { type Caller, called, isFunction, isMeasurement, linked } from './functions.js';
import { MAX_DEPTH, MAX_OBJECTS, MAX_PARTS, MAX_PATTERN_SIZE } from './limits.js';
import { asShown, numberOf, sizeOfPattern, textOf } from './literals.js';
import { labelled, namesObject, termOfName, unknownLabel } from './objects.js';
import { type Node, treeOf } from './syntax.js';
import { asCondition, asNumber, checkAlike, combined, constant, leaf, type Term, TOO_LARGE, whatItIs } from './term.js';

/** The names that a rule or a reading gives. */
export interface Vocabulary {
  /** Whether the clause being read is `say`. */
  isSaying?(): boolean;
  /** What `value` stands for, and whether to write that out. It may throw. */
  value(): { readonly term: Term; readonly isWrittenOut: boolean };
  /** Of `let`, wherever they stand. */
  readonly lets: ReadonlySet<string>;
  /** Undefined leaves the word to the MIBs. */
  named(word: string): Term | undefined;
  /** With `of`, a word that nothing here gives may have a meaning in another block. */
  foreign?(word: string, beside: Term | undefined, isOrdered: boolean): Term | undefined;
}

const TOO_DEEP = `operations chain or nest ${MAX_DEPTH} deep at most; for many choices, write x in (a, b, …)`;

/** Reads the expressions of one rule, which share its limits. A mistake is thrown. */
export class Reader implements Caller {
  /** Doubts, for the caller to take away. */
  readonly warnings: string[] = [];
  /** The terms read so far that could be a rule's value, each after its operands. */
  readonly measured = new Map<Formula, Term>();
  readonly #objects = new Set<string>();
  #parts = 0;
  #patternSize = 0;
  #depth = 0;

  constructor(
    readonly names: Names,
    readonly vocabulary: Vocabulary,
  ) {}

  get isShown(): boolean {
    return this.#depth === 1 && this.vocabulary.isSaying?.() === true;
  }

  read(text: string): Term {
    const term = this.define(text);
    if (this.#parts + term.parts > MAX_PARTS) throw new Error(TOO_LARGE);
    this.#parts += term.parts;
    return term;
  }

  /** For a `let`, whose parts count where it is used. */
  define(text: string): Term {
    return this.term(treeOf(text, this.names, (word) => this.vocabulary.lets.has(word)));
  }

  term(node: Node, beside?: Term, isOrdered = false): Term {
    try {
      if (++this.#depth > MAX_DEPTH) throw new Error(TOO_DEEP);
      return this.#meaning(node, beside, isOrdered);
    } finally {
      this.#depth--;
    }
  }

  #meaning(node: Node, beside: Term | undefined, isOrdered: boolean): Term {
    const { kind, word, operands } = node;
    const each = (check: (term: Term) => Term, other?: Term): Term[] =>
      operands.map((one) => check(this.term(one, other)));
    switch (kind) {
      case 'number':
        return beside?.kind === 'oid' && /^[0-2]\.\d+$/.test(word)
          ? constant(word, 'oid', word)
          : constant(numberOf(word), 'number', word);
      case 'text':
        return this.#text(word, beside);
      case 'name':
      case 'oid':
        return this.#name(word, beside, isOrdered);
      case 'group':
        return this.term(operands[0] as Node, beside, isOrdered);
      case 'call':
        return this.#measure(called(node, beside, this));
      case 'link':
        return this.#measure(linked(this.#name(word, undefined, false), operands, this));
      case 'sign': {
        const [term] = each(asNumber) as [Term];
        if (word === '+') return term;
        return term.formula.op === 'constant'
          ? constant(0 - Number(term.formula.value), 'number', `-${term.word}`)
          : combined('neg', 'number', [term], `-${term.word}`);
      }
      case 'arithmetic':
        if (word === '+' && operands.some((one) => one.kind === 'text' && !/\d/.test(one.word)))
          throw new Error('"+" adds numbers; to join texts, write concat(a, b)');
        // An unquoted Gi0/1 reads as a division.
        return combined(word as Operator, 'number', each(asNumber, beside?.kind === 'text' ? beside : undefined));
      case 'not':
        return combined('!', 'condition', each(asCondition));
      case 'and':
      case 'or':
        return combined(kind === 'and' ? '&&' : '||', 'condition', each(asCondition));
      default:
        return this.#test(node);
    }
  }

  #test({ kind, word, operands }: Node): Term {
    const [left, right] = operands as [Node, Node];
    if (['comparison', 'match', 'in'].includes(left.kind))
      throw new Error(
        `${quoted(word)} cannot follow ${quoted(left.word)}; write two comparisons, as in a < x && x < b`,
      );
    if (kind === 'match') return this.#match(word, this.term(left), right);
    if (kind === 'in') {
      const subject = this.term(left);
      const tests = operands.slice(1).map((one) => compared('==', subject, this.term(one, subject)));
      return tests.length === 1 ? (tests[0] as Term) : combined('||', 'condition', tests);
    }
    const isOrdered = word !== '==' && word !== '!=';
    if (this.takesMeaningFrom(left, right)) {
      const other = this.term(right);
      return compared(word as Operator, this.term(left, other, isOrdered), other);
    }
    const subject = this.term(left);
    const other = this.term(right, subject, isOrdered);
    if (word === '<' && isStepOfUpTime(subject.formula) && other.formula.op === 'constant' && other.formula.value === 0)
      this.warnings.push(`${subject.word} < 0 also holds when sysUpTime wraps, after 497 days; write rebooted()`);
    return compared(word as Operator, subject, other);
  }

  /** As in `down == ifOperStatus`, where the right side must be read first. */
  takesMeaningFrom(left: Node, right: Node): boolean {
    const looseness = ({ kind, word }: Node): number => {
      if (kind === 'name')
        return ['value', 'label'].includes(word) || this.vocabulary.lets.has(word) || namesObject(word, this.names)
          ? 0
          : 2;
      return kind === 'oid' ? 1 : kind === 'text' || kind === 'number' ? 3 : 0;
    };
    const labels = this.names.get(right.word)?.syntax?.labels ?? {};
    return Object.hasOwn(labels, left.word) || looseness(left) > looseness(right);
  }

  pattern({ kind, word }: Node, user: string): string {
    if (kind !== 'text') throw new Error(`${quoted(user)} needs a pattern in quotes, as in ${user} "^uplink"`);
    const pattern = word.slice(1, -1);
    const size = this.#patternSize + sizeOfPattern(pattern);
    if (size > MAX_PATTERN_SIZE)
      throw new Error(
        `the pattern ${quoted(pattern)} is too large: a rule's patterns compile to ${MAX_PATTERN_SIZE} instructions at most`,
      );
    this.#patternSize = size;
    const [, doubled] = /(?<!\\)\\\\([dsw.])(?![a-z]{2})/.exec(pattern) ?? [];
    if (doubled) this.warnings.push(`\\\\${doubled} in a pattern looks for a backslash; did you mean \\${doubled}?`);
    return pattern;
  }

  #match(operator: string, subject: Term, node: Node): Term {
    const pattern = this.pattern(node, operator);
    if (subject.labels || subject.kind === 'condition')
      throw new Error(`${whatItIs(subject)}, not text; compare it with == or in (…)`);
    const { type, labels = {} } = this.#syntaxOf(subject) ?? {};
    if (type === 'bits' && /^[a-z]\w*$/i.test(pattern) && !Object.keys(labels).some((bit) => bit.includes(pattern)))
      this.warnings.push(unknownLabel(pattern, { ...subject, labels }).message);
    const found: Term = {
      ...combined('==', 'condition', [subject], `${subject.word} ${operator} …`),
      formula: { op: 'match', pattern, args: [subject.formula] },
    };
    return operator === '=~' ? found : combined('!', 'condition', [found], found.word);
  }

  #text(word: string, beside: Term | undefined): Term {
    const text = textOf(word);
    if (beside?.labels && !/^-?\d+$/.test(text)) {
      const label =
        labelled(text, beside) ?? (beside.isOfReading ? this.vocabulary.foreign?.(text, beside, false) : undefined);
      if (!label) throw unknownLabel(text, beside);
      return label;
    }
    if (beside?.kind === 'oid') return constant(dotted(this.names.resolve(text).oid), 'oid', word);
    return constant(asShown(text, beside && this.#syntaxOf(beside)), 'text', word);
  }

  /** Of the object that gives a term its values. */
  #syntaxOf({ formula }: Term): Syntax | undefined {
    if (formula.op === 'index') return this.names.get(formula.name)?.syntax;
    const object = objectBehind(formula);
    return object && this.names.holding(object.oid)?.syntax;
  }

  #name(word: string, beside: Term | undefined, isOrdered: boolean): Term {
    const label = labelled(word, beside);
    if (label) return label;
    const lower = word.toLowerCase();
    if (lower === 'value') {
      const { term, isWrittenOut } = this.vocabulary.value();
      return { ...term, formula: isWrittenOut ? term.formula : { op: 'value' }, word };
    }
    const named = this.vocabulary.named(word);
    if (named && this.#depth + named.depth > MAX_DEPTH) throw new Error(TOO_DEEP);
    if (named) return { ...named, word };
    if (lower === 'label' && !this.names.get(word))
      return { ...leaf({ op: 'label' }, 'text', word), varies: 'byInstance' };
    if ((lower === 'true' || lower === 'false') && !beside?.labels) {
      // A TruthValue is 1 or 2, so 0 would never be equal to its false.
      if (beside?.kind === 'unknown')
        throw new Error(`${quoted(word)}: no MIB gives labels to ${quoted(beside.word)}; write the number`);
      return constant(Number(lower === 'true'), 'condition', word);
    }
    if (lower === 'target') throw new Error('"target" needs a key: target.name, target.address or target.LABEL');
    if (lower.startsWith('target.')) {
      const key = lower.slice('target.'.length).replace(/^(["'])(.*)\1$/, '$2');
      return leaf({ op: 'target', key }, 'text', word);
    }
    const isFree =
      /^[a-z_][\w-]*$/i.test(word) && !(beside?.labels ? namesObject(word, this.names) : this.names.get(word));
    const foreign = isFree ? this.vocabulary.foreign?.(word, beside, isOrdered) : undefined;
    if (foreign) return foreign;
    if (isFunction(word) && !beside?.labels && !this.names.get(word))
      throw new Error(`${quoted(word)} is a function; write ${word}(${word === 'rebooted' ? '' : '…'})`);
    const term = termOfName(word, beside, this.names, ['value', 'label', ...this.vocabulary.lets]);
    if (term.formula.op !== 'object') return term;
    const key = keyOf(term.formula);
    if (!this.#objects.has(key) && this.#objects.size >= MAX_OBJECTS)
      throw new Error(`${quoted(word)} is one too many: a rule reads ${MAX_OBJECTS} objects at most`);
    this.#objects.add(key);
    return this.#measure(term);
  }

  #measure(term: Term): Term {
    if (isMeasurement(term.formula)) this.measured.set(term.formula, term);
    return term;
  }
}

function isStepOfUpTime(formula: Formula): boolean {
  const [inner] = formula.op === 'delta' ? formula.args : [];
  return inner?.op === 'object' && inner.oid === SYS_UP_TIME_INSTANCE;
}

function compared(op: Operator, left: Term, right: Term): Term {
  if (op === '==' || op === '!=') checkAlike(left, right);
  else [left, right].forEach(asNumber);
  return combined(op, 'condition', [left, right]);
}
