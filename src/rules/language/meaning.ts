// From an expression's tree to its formula, with the kinds of its operands checked.
import {
  type Aggregate,
  type Formula,
  isAggregate,
  isLookback,
  type Lookback,
  type Operator,
} from '../../round/rule/formula.js';
import { isMeasure, keyOf, partsOf } from '../../round/rule/program.js';
import type { Names } from '../../smi/names.js';
import { quoted, unknown } from '../../smi/spelling.js';
import { dotted } from '../../snmp/oid.js';
import { distinct, doubtAbout } from './joins.js';
import { MAX_DEPTH, MAX_OBJECTS, MAX_PARTS, MAX_PATTERN_SIZE } from './limits.js';
import { numberOf, sizeOfPattern, textOf } from './literals.js';
import { labelled, namesObject, termOfName, unknownLabel } from './objects.js';
import { type Node, treeOf } from './syntax.js';
import { asCondition, asNumber, checkAlike, constant, described, isText, type Kind, leaf, type Term } from './term.js';

type Operation = Operator | Lookback | Aggregate;

/** How many operands each takes. `many` is two or more. */
const FUNCTIONS = {
  rate: 1,
  delta: 1,
  changed: 1,
  first: 'many',
  number: 1,
  unsigned: 1,
  abs: 1,
  pow: 2,
  min: 'many',
  max: 'many',
  sum: 1,
  avg: 1,
  count: 1,
  highest: 1,
  lowest: 1,
} as const;

const isFunction = (name: string): name is keyof typeof FUNCTIONS => Object.hasOwn(FUNCTIONS, name);

const OVER_INSTANCES: Partial<Record<string, string>> = { min: 'lowest', max: 'highest' };

const TOO_LARGE = `a rule has ${MAX_PARTS} operands and operators at most, with value counted at each use`;

/** Reads the expressions of one rule, which share its limits. A mistake is thrown. */
export class Reader {
  /** Doubts, for the caller to take away. */
  readonly warnings: string[] = [];
  /** The terms read so far that could be a rule's value, each after its operands. */
  readonly measured = new Map<Formula, Term>();
  readonly #objects = new Set<string>();
  #parts = 0;
  #patternSize = 0;
  #depth = 0;

  /** `value` gives what that word stands for, or throws. */
  constructor(
    private readonly names: Names,
    private readonly value: () => Term,
  ) {}

  read(text: string): Term {
    this.#depth = 0;
    const term = this.#term(treeOf(text, this.names));
    if (this.#parts + term.parts > MAX_PARTS) throw new Error(TOO_LARGE);
    this.#parts += term.parts;
    return term;
  }

  #term(node: Node, beside?: Term): Term {
    if (++this.#depth > MAX_DEPTH)
      throw new Error(`operations chain or nest ${MAX_DEPTH} deep at most; for many choices, write x in (a, b, …)`);
    const term = this.#meaning(node, beside);
    this.#depth--;
    return term;
  }

  #meaning(node: Node, beside: Term | undefined): Term {
    const { kind, word, operands } = node;
    const each = (check: (term: Term) => Term): Term[] => operands.map((one) => check(this.#term(one)));
    switch (kind) {
      case 'number':
        return beside?.kind === 'oid' && /^[0-2]\.\d+$/.test(word)
          ? constant(word, 'oid', word)
          : constant(numberOf(word), 'number', word);
      case 'text':
        return this.#text(word, beside);
      case 'name':
      case 'oid':
        return this.#name(word, beside);
      case 'group':
        return this.#term(operands[0] as Node, beside);
      case 'call':
        return this.#call(node, beside);
      case 'sign': {
        const [term] = each(asNumber) as [Term];
        if (word === '+') return term;
        return term.formula.op === 'constant'
          ? constant(0 - Number(term.formula.value), 'number', `-${term.word}`)
          : combined('neg', 'number', [term], `-${term.word}`);
      }
      case 'arithmetic':
        return combined(word as Operator, 'number', each(asNumber));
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
    if (kind === 'match') return this.#match(word, this.#term(left), right);
    if (kind === 'in') {
      const subject = this.#term(left);
      const tests = operands.slice(1).map((one) => compared('==', subject, this.#term(one, subject)));
      return tests.length === 1 ? (tests[0] as Term) : combined('||', 'condition', tests);
    }
    if (this.#takesMeaningFrom(left, right)) {
      const other = this.#term(right);
      return compared(word as Operator, this.#term(left, other), other);
    }
    const subject = this.#term(left);
    return compared(word as Operator, subject, this.#term(right, subject));
  }

  /** As in `down == ifOperStatus`, where the right side must be read first. */
  #takesMeaningFrom(left: Node, right: Node): boolean {
    const looseness = ({ kind, word }: Node): number => {
      if (kind === 'name') return word === 'value' || namesObject(word, this.names) ? 0 : 2;
      return kind === 'oid' ? 1 : kind === 'text' || kind === 'number' ? 3 : 0;
    };
    const labels = this.names.get(right.word)?.syntax?.labels ?? {};
    return Object.hasOwn(labels, left.word) || looseness(left) > looseness(right);
  }

  #match(operator: string, subject: Term, { kind, word }: Node): Term {
    if (kind !== 'text') throw new Error(`${quoted(operator)} needs a pattern in quotes, as in ${operator} "^uplink"`);
    if (subject.labels || subject.kind === 'condition')
      throw new Error(`${described(subject)}, not text; compare it with == or in (…)`);
    const pattern = word.slice(1, -1);
    const size = this.#patternSize + sizeOfPattern(pattern);
    if (size > MAX_PATTERN_SIZE)
      throw new Error(
        `the pattern ${quoted(pattern)} is too large: a rule's patterns compile to ${MAX_PATTERN_SIZE} instructions at most`,
      );
    this.#patternSize = size;
    const [, doubled] = /(?<!\\)\\\\([dsw.])(?![a-z]{2})/.exec(pattern) ?? [];
    if (doubled) this.warnings.push(`\\\\${doubled} in a pattern looks for a backslash; did you mean \\${doubled}?`);
    const found: Term = {
      ...combined('==', 'condition', [subject], `${subject.word} ${operator} …`),
      formula: { op: 'match', pattern, args: [subject.formula] },
    };
    return operator === '=~' ? found : combined('!', 'condition', [found], found.word);
  }

  #text(word: string, beside: Term | undefined): Term {
    const text = textOf(word);
    if (beside?.labels && !/^-?\d+$/.test(text)) {
      const label = labelled(text, beside);
      if (!label) throw unknownLabel(text, beside);
      return label;
    }
    if (beside?.kind === 'oid') return constant(dotted(this.names.resolve(text).oid), 'oid', word);
    return constant(text, 'text', word);
  }

  #name(word: string, beside: Term | undefined): Term {
    const label = labelled(word, beside);
    if (label) return label;
    const lower = word.toLowerCase();
    if (lower === 'value') return { ...this.value(), formula: { op: 'value' }, word };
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
    if (isFunction(word) && !beside?.labels && !this.names.get(word))
      throw new Error(`${quoted(word)} is a function; write ${word}(…)`);
    const term = termOfName(word, beside, this.names);
    if (term.formula.op !== 'object') return term;
    const key = keyOf(term.formula);
    if (!this.#objects.has(key) && this.#objects.size >= MAX_OBJECTS)
      throw new Error(`${quoted(word)} is one too many: a rule reads ${MAX_OBJECTS} objects at most`);
    this.#objects.add(key);
    return this.#measure(term);
  }

  #call({ word, operands }: Node, beside: Term | undefined): Term {
    const name = word.toLowerCase();
    // Net-SNMP prints a label as down(2).
    const label = labelled(word, beside);
    if (label && operands.length === 1 && operands[0]?.word === String(beside?.labels?.[word])) return label;
    if (!isFunction(name)) throw unknown('function', word, Object.keys(FUNCTIONS));
    const arity = FUNCTIONS[name];
    if (arity === 'many' ? operands.length < 2 : operands.length !== arity) {
      const wanted = { 1: 'one operand', 2: 'two operands', many: 'two operands or more' }[arity];
      const other = OVER_INSTANCES[name];
      throw new Error(`${name}(…) takes ${wanted}${other ? `; over a device's instances, write ${other}(…)` : ''}`);
    }
    if (name === 'first') return this.#measure(this.#first(operands, beside));
    const terms = operands.map((one) => this.#term(one));
    const [inner] = terms as [Term];
    if (name === 'number' && !isText(inner) && inner.kind !== 'unknown') return { ...inner, labels: undefined };
    if (name !== 'number' && name !== 'changed' && name !== 'count') terms.forEach(asNumber);
    const term = combined(name, name === 'changed' ? 'condition' : 'number', terms, `${name}(${inner.word})`);
    if (isLookback(name)) this.#checkChange(name, inner);
    return this.#measure(isAggregate(name) ? this.#aggregate(term, inner) : term);
  }

  #measure(term: Term): Term {
    if (isMeasure(term.formula)) this.measured.set(term.formula, term);
    return term;
  }

  #first(operands: readonly Node[], beside: Term | undefined): Term {
    const terms: Term[] = [];
    const model = (): Term | undefined => terms.find(({ kind }) => kind !== 'unknown');
    for (const operand of operands) {
      const term = this.#term(operand, model() ?? (beside?.labels ? beside : undefined));
      checkAlike(model() ?? term, term);
      terms.push(term);
    }
    const [{ word }] = terms as [Term];
    const isMixed = model()?.kind === 'condition' && terms.some(({ kind }) => kind !== 'condition');
    const kind = isMixed ? 'number' : (model()?.kind ?? 'unknown');
    return { ...combined('first', kind, terms, `first(${word}, …)`), labels: terms.find((one) => one.labels)?.labels };
  }

  #checkChange(name: Lookback, inner: Term): void {
    if (inner.varies === 'never') throw new Error(`${name}(…) needs an object, and ${quoted(inner.word)} has none`);
    const formula = inner.formula.op === 'value' ? this.value().formula : inner.formula;
    if (name !== 'changed' && partsOf(formula).some(({ op }) => op === 'sum'))
      this.warnings.push(`${name}(sum(…)) jumps when a counter wraps or an instance goes; write sum(${name}(…))`);
  }

  #aggregate(whole: Term, inner: Term): Term {
    if (inner.varies !== 'byInstance')
      throw new Error(`${whole.formula.op}(…) needs a column, and ${quoted(inner.word)} has only one value`);
    const doubt = doubtAbout(inner.columns);
    if (doubt) this.warnings.push(doubt);
    return { ...whole, varies: 'bySample', columns: [] };
  }
}

function combined(op: Operation, kind: Kind, terms: readonly Term[], word?: string): Term {
  const parts = terms.reduce((sum, term) => sum + term.parts, 1);
  if (parts > MAX_PARTS) throw new Error(TOO_LARGE);
  const has = (varies: Term['varies']): boolean => terms.some((term) => term.varies === varies);
  return {
    formula: { op, args: terms.map(({ formula }) => formula) } as Formula,
    kind,
    word: (word ?? terms.map((term) => term.word).join(` ${op} `)).slice(0, 100),
    parts,
    varies: has('byInstance') ? 'byInstance' : has('bySample') ? 'bySample' : 'never',
    columns: distinct(terms.flatMap(({ columns }) => columns)),
  };
}

function compared(op: Operator, left: Term, right: Term): Term {
  if (op === '==' || op === '!=') checkAlike(left, right);
  else [left, right].forEach(asNumber);
  return combined(op, 'condition', [left, right]);
}
