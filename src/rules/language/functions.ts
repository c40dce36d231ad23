// Functions and links, with their operands checked.
import { type Formula, isAggregate, isCondition, isLookback, type Lookback } from '../../round/rule/formula.js';
import { objectsIn, partsOf } from '../../round/rule/program.js';
import type { Names } from '../../smi/names.js';
import { quoted, unknown } from '../../smi/spelling.js';
import { doubtAbout } from './joins.js';
import { textOf, windowMsOf } from './literals.js';
import { labelled, typeOf } from './objects.js';
import type { Node } from './syntax.js';
import {
  absent,
  asCondition,
  asNumber,
  checkAlike,
  combined,
  constant,
  isText,
  isVague,
  leaf,
  type Term,
  whatItIs,
} from './term.js';

export interface Caller {
  readonly names: Names;
  readonly warnings: string[];
  readonly vocabulary: { value(): { readonly term: Term } };
  /** Whether what is being read is only shown, and never compared or calculated with. */
  readonly isShown: boolean;
  /** `beside` is what it is compared with. */
  term(node: Node, beside?: Term): Term;
  takesMeaningFrom(left: Node, right: Node): boolean;
  /** Checks a pattern, and counts it towards the rule's limit. */
  pattern(node: Node, user: string): string;
}

type Arity = readonly [least: number, most: number, words: string];

const ONE: Arity = [1, 1, 'one operand'];
const MANY: Arity = [2, Number.POSITIVE_INFINITY, 'two operands or more'];

const FUNCTIONS = {
  rate: [1, 2, 'one operand, and perhaps a window, as in rate(x, 1h)'],
  delta: [1, 2, 'one operand, and perhaps a window, as in delta(x, 1h)'],
  changed: [1, 1, 'one operand; to count the changes in a window, write changes(x, 10m)'],
  changes: [2, 2, 'an operand and a window, as in changes(x, 10m)'],
  rebooted: [0, 0, 'no operand; write rebooted()'],
  first: MANY,
  if: [2, 3, 'a condition and one or two values: if(c, a) or if(c, a, b)'],
  number: ONE,
  unsigned: ONE,
  before: [2, 2, 'a text and a pattern: before(x, "PATTERN")'],
  concat: MANY,
  abs: ONE,
  log10: ONE,
  pow: [2, 2, 'two operands'],
  min: [2, MANY[1], `${MANY[2]}; over a device's instances, write lowest(…)`],
  max: [2, MANY[1], `${MANY[2]}; over a device's instances, write highest(…)`],
  sum: ONE,
  avg: ONE,
  count: ONE,
  highest: ONE,
  lowest: ONE,
} as const satisfies Record<string, Arity>;

export const isFunction = (name: string): name is keyof typeof FUNCTIONS => Object.hasOwn(FUNCTIONS, name);

/** What can stand for a rule's value. A raw counter tells nobody anything, and a first choice may be missing. */
export function isMeasurement(formula: Formula): boolean {
  if (formula.op === 'if') return formula.args.slice(1).some((one) => !isCondition(one) && objectsIn(one).length > 0);
  if (formula.op === 'link' || formula.op === 'changes') return true;
  const measures = ['object', 'rate', 'delta', 'first'].includes(formula.op) || isAggregate(formula.op);
  return measures && objectsIn(formula).length > 0;
}

export function called({ word, operands }: Node, beside: Term | undefined, caller: Caller): Term {
  const name = word.toLowerCase();
  // Net-SNMP prints a label as down(2).
  const label = labelled(word, beside);
  if (label && operands.length === 1 && operands[0]?.word === String(beside?.labels?.[word])) return label;
  if (!isFunction(name)) {
    if (caller.names.get(word)?.index?.length)
      throw new Error(`${quoted(word)} is no function; for one of its rows, write ${word}[…]`);
    throw unknown('function', word, Object.keys(FUNCTIONS));
  }
  const [least, most, wanted] = FUNCTIONS[name];
  if (operands.length < least || operands.length > most) throw new Error(`${name}(…) takes ${wanted}`);
  if (name === 'rebooted') return { ...leaf({ op: name }, 'condition', 'rebooted()'), varies: 'bySample' };
  if (name === 'first') return choice(name, [], operands, beside, caller);
  if (name === 'if')
    return choice(name, [asCondition(caller.term(operands[0] as Node))], operands.slice(1), beside, caller);
  if (isLookback(name)) return lookback(name, operands, caller);
  if (name === 'before') return beginning(operands, caller);
  const terms = operands.map((one) => caller.term(one));
  const [inner] = terms as [Term];
  if (name === 'concat') return combined(name, 'text', terms, `concat(${inner.word}, …)`);
  if (name === 'number' && !isText(inner) && !isVague(inner)) return { ...inner, labels: undefined };
  if (name !== 'number' && name !== 'count') terms.forEach(asNumber);
  const term = combined(name, 'number', terms, `${name}(${inner.word})`);
  if (!isAggregate(name)) return term;
  if (inner.varies !== 'byInstance')
    throw new Error(`${name}(…) needs a column, and ${quoted(inner.word)} has only one value`);
  const doubt = doubtAbout(inner.columns);
  if (doubt) caller.warnings.push(doubt);
  return { ...term, varies: 'bySample', columns: [] };
}

/** Its value is that of one of the operands, which must be alike. */
function choice(
  op: 'first' | 'if',
  tests: readonly Term[],
  operands: readonly Node[],
  beside: Term | undefined,
  caller: Caller,
): Term {
  const terms: Term[] = [];
  const model = (): Term | undefined => terms.find((term) => !isVague(term));
  // In if(c, down, ifOperStatus), the label has its meaning from what follows.
  const isBackwards = op === 'if' && caller.takesMeaningFrom(operands[0] as Node, operands.at(-1) as Node);
  for (const operand of isBackwards ? operands.toReversed() : operands) {
    const term = caller.term(operand, model() ?? (beside?.labels ? beside : undefined));
    // {first(minutes, "some")} keeps a gap out of a text.
    if (!(caller.isShown && operand.kind === 'text' && terms.length > 0)) checkAlike(model() ?? term, term);
    terms.push(term);
  }
  if (isBackwards) terms.reverse();
  const [{ word }] = terms as [Term];
  const kinds = terms.map(({ kind }) => kind).filter((kind) => kind !== 'absent');
  const isMixed = model()?.kind === 'condition' && kinds.some((kind) => kind !== 'condition');
  const kind = isMixed ? 'number' : (model()?.kind ?? kinds[0] ?? 'absent');
  return {
    ...combined(op, kind, [...tests, ...terms], op === 'if' ? `if(…, ${word})` : `first(${word}, …)`),
    labels: terms.find((one) => one.labels)?.labels,
    isOfReading: terms.some((one) => one.isOfReading),
  };
}

function beginning([text, pattern]: readonly Node[], caller: Caller): Term {
  const inner = caller.term(text as Node);
  if (!isText(inner) && !isVague(inner)) throw new Error(`before(…) needs text, and ${whatItIs(inner)}`);
  if (pattern?.kind !== 'text') throw new Error('before(…) needs a pattern in quotes, as in before(x, ",")');
  const cut = constant(caller.pattern(pattern, 'before'), 'text', '…');
  return combined('before', 'text', [inner, cut], `before(${inner.word}, …)`);
}

function lookback(op: Lookback, [operand, window]: readonly Node[], caller: Caller): Term {
  const inner = caller.term(operand as Node);
  const isStep = op === 'rate' || op === 'delta';
  if (isStep) asNumber(inner);
  if (inner.varies === 'never') throw new Error(`${op}(…) needs an object, and ${quoted(inner.word)} has none`);
  const formula = inner.formula.op === 'value' ? caller.vocabulary.value().term.formula : inner.formula;
  if (isStep && partsOf(formula).some((part) => part.op === 'sum'))
    caller.warnings.push(`${op}(sum(…)) jumps when a counter wraps or an instance goes; write sum(${op}(…))`);
  const term = combined(op, op === 'changed' ? 'condition' : 'number', [inner], `${op}(${inner.word})`);
  if (!window) return term;
  if (window.operands.length > 0) throw new Error(`the window of ${op}(…) must be a plain duration, such as 10m or 1h`);
  const windowMs = windowMsOf(window.kind === 'text' ? textOf(window.word) : window.word);
  return { ...term, formula: { op, args: [inner.formula], windowMs } };
}

/** COLUMN[…]. Its rows are those of the operands. */
export function linked(column: Term, operands: readonly Node[], caller: Caller): Term {
  const { formula, word } = column;
  if (column.kind === 'absent') return absent(word);
  if (formula.op === 'index')
    throw new Error(
      `${quoted(word)} is not-accessible: it is only an index, so no link leads to it; name another column`,
    );
  if (formula.op !== 'object' || !formula.wildcard)
    throw new Error(`${quoted(word)} is not a column, so it has no rows to choose from; leave out the […]`);
  const wanted = column.columns[0]?.index ?? [];
  if (wanted.length > 0 && wanted.length !== operands.length)
    throw new Error(
      `the index of ${quoted(word)} has ${wanted.length === 1 ? 'one part' : `${wanted.length} parts`}, not ${operands.length}; write ${word}[${wanted.join(', ')}]`,
    );
  const index = caller.names.holding(formula.oid)?.index ?? [];
  const parts = operands.map((operand, at) => {
    const { name = word, syntax } = index.find((one) => one.name === wanted[at]) ?? {};
    const model = { ...leaf(formula, 'unknown', name), ...typeOf(syntax) };
    const part = caller.term(operand, syntax && model);
    return model.kind === 'number' ? asNumber(part) : part;
  });
  const one: Term = { ...column, varies: 'bySample', columns: [] };
  return { ...combined('link', column.kind, [one, ...parts], `${word}[…]`), labels: column.labels };
}
