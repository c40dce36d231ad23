// From dismandRuleText to a rule's clauses.

import { SEVERITIES } from '../../alarms/alarm.js';
import type { Formula } from '../../round/rule/formula.js';
import { allOf, columnsIn, partsOf } from '../../round/rule/program.js';
import type { HoldDown } from '../../round/rule/work.js';
import type { Names } from '../../smi/names.js';
import { nearest, quoted } from '../../smi/spelling.js';
import type { Clauses, Parsed, Remark } from '../clauses.js';
import type { ReadingBlock, Readings } from '../readings.js';
import { Block, Consequence, type Outer } from './block.js';
import { isMeasurement } from './functions.js';
import { checkIndexObjects, doubtAbout } from './joins.js';
import { CLAUSE_WORDS, Lines, tooLong } from './lines.js';
import { Reader } from './meaning.js';
import { anyBlock, oneBlock } from './of.js';
import { asDeviceCondition, parseReading, type ReadingClauses } from './parse-reading.js';
import { AT_ONCE, bare, choiceOf, eventNameOf, holdDownOf, isYes, secondsOf } from './settings.js';
import { templateOf } from './template.js';
import { absent, leaf, type Term } from './term.js';

export { CLAUSE_WORDS, READING_WORDS } from './lines.js';
export { parseReading };

const DEFAULT_PERIOD_MS = 60_000;

interface ParsedFormula {
  /** Undefined if there is any mistake. */
  readonly formula: Formula | undefined;
  readonly mistakes: readonly Remark[];
  readonly warnings: readonly Remark[];
}

const refused = (mistakes: readonly Remark[]): Parsed => ({ clauses: undefined, mistakes, warnings: [] });

/** The first object of a condition, or the function around it that makes it a measurement. */
const measureIn = (formula: Formula): Formula | undefined =>
  partsOf(formula, isMeasurement).find(isMeasurement) ?? partsOf(formula).find(({ op }) => op === 'rebooted');

/** With `of`, the rule is only checked: its formulas have a meaning for one block, by parseRuleOf. */
export function parseRule(text: string, names: Names, readings?: Readings): Parsed {
  const excess = tooLong(text);
  if (excess.length > 0) return refused(excess);
  const lines = new Lines(text, CLAUSE_WORDS);
  const of = lines.given.get('of');
  if (!of) return new Rule(lines, names).parse();
  const name = bare(of.text);
  if (name && readings && !readings.names.includes(name)) {
    const guess = nearest(name, readings.names);
    const advice = guess
      ? `did you mean ${guess}?`
      : `add a block "reading NAME", or write one of ${readings.names.join(', ')}`;
    lines.mistakes.push({ line: of.line, message: `unknown reading ${quoted(name)}; ${advice}` });
  }
  const rule: Rule = new Rule(
    lines,
    names,
    anyBlock(name, names, readings, (doubt) => rule.block.reader.warnings.push(doubt)),
  );
  return rule.parse();
}

/** A rule with `of`, as it reads for one block: the two make one set of clauses. */
export function parseRuleOf(text: string, block: ReadingBlock, names: Names, readings?: Readings): Parsed {
  const excess = tooLong(text);
  if (excess.length > 0) return refused(excess);
  const { reading, mistakes } = parseReading(block.text, names);
  if (!reading)
    return refused(mistakes.map(({ message }) => ({ line: 0, message: `reading ${quoted(block.name)}: ${message}` })));
  return new Rule(new Lines(text, CLAUSE_WORDS), names, oneBlock(reading, block.name, readings), reading).parse();
}

class Rule {
  readonly block: Block;
  /** Without a value clause, what `when` has made the value. */
  #implied: Term | undefined;

  constructor(
    lines: Lines,
    names: Names,
    private readonly of?: Outer,
    private readonly reading?: ReadingClauses,
  ) {
    this.block = new Block(lines, names, of ?? { value: () => ({ term: this.#impliedValue(), isWrittenOut: false }) });
  }

  parse(): Parsed {
    const { block, reading } = this;
    const own = block.value() ?? reading?.value;
    const when = block.clause('when', (text) => this.#when(text, own));
    const value = (own ?? this.#implied ?? (this.of && absent('value')))?.formula;
    const listed = block.descriptions();
    const rest = {
      ...this.#settings(),
      device: reading?.device,
      until: block.clause('until', block.condition),
      where: allOf([reading?.where, block.where()]),
      descriptions: reading?.descriptions ? [...reading.descriptions, ...(listed ?? [])] : listed,
      label: block.label(value) ?? reading?.label,
      say: block.clause('say', (text) => templateOf(text, (inner) => block.expression(inner).formula)),
      ...block.clause('startup', (text) => this.#startup(text)),
    };
    block.lets();
    // With `of`, the rows differ from block to block, and an index object has a value in those that have it.
    if (!this.of) block.checkIndexObjects([value, when, rest.until, rest.where]);
    const hasWhen = block.lines.given.has('when') || block.lines.misspelt.has('when');
    const example = this.of ? 'value > 90' : 'ifOperStatus != up';
    const remarks = block.remarks(hasWhen ? [] : [`the rule has no "when"; add one, such as: when ${example}`]);
    return {
      clauses: when && value && remarks.mistakes.length === 0 ? { ...rest, value, when } : undefined,
      ...remarks,
    };
  }

  #when(text: string, value: Term | undefined): Formula {
    const { block } = this;
    const formula = block.condition(text);
    if (value || block.lines.given.has('value')) return formula;
    const measure = measureIn(formula);
    if (!measure && !this.of) {
      checkIndexObjects(formula, [], block.reader.names);
      throw new Error('"when" names no object, so there is nothing to watch');
    }
    this.#implied =
      measure && (block.reader.measured.get(measure) ?? { ...leaf(measure, 'condition', 'value'), varies: 'bySample' });
    return formula;
  }

  #impliedValue(): Term {
    if (this.#implied) return this.#implied;
    if (!this.block.isReading('when')) throw new Consequence();
    const measured = [...this.block.reader.measured.values()];
    const [first] = measured;
    if (!first) throw new Error('"value" has no meaning yet; add a value clause, or name an object here');
    return measured.findLast(({ formula }) => partsOf(formula).includes(first.formula)) ?? first;
  }

  #startup(text: string): Pick<Clauses, 'startup' | 'startupIf'> {
    const word = bare(text);
    const isCondition = this.block.reader.vocabulary.lets.has(word) || !/^[\w-]*$/.test(word);
    // Without the other blocks' names, any word may be one of them.
    const isAbsent = this.reading && !/^(yes|no|true|false|on|off)$/i.test(word);
    return isCondition || isAbsent
      ? { startup: false, startupIf: this.block.condition(text) }
      : { startup: isYes('startup', word) };
  }

  #settings() {
    const setting = <Result>(word: string, read: (word: string, text: string) => Result): Result | undefined =>
      this.block.clause(word, (text) => read(word, bare(text)));
    const periodMs = (setting('every', secondsOf) ?? DEFAULT_PERIOD_MS / 1000) * 1000;
    const holdDown = (word: string, text: string): HoldDown => holdDownOf(word, text, periodMs);
    return {
      periodMs,
      of: setting('of', (_, name) => name),
      holdDown: setting('for', holdDown) ?? AT_ONCE,
      settle: setting('settle', holdDown) ?? AT_ONCE,
      startup: true,
      prompt: setting('prompt', isYes),
      severity: setting('severity', (word, text) => choiceOf(word, text, SEVERITIES)) ?? 'major',
      remindMs:
        (setting('remind', (word, text) => (/^(0|no|never)$/i.test(text) ? 0 : secondsOf(word, text))) ?? 0) * 1000,
      event: setting('event', eventNameOf) ?? '',
      clear: setting('clear', eventNameOf) ?? '',
    };
  }
}

function parseAlone(text: string, names: Names, check: (term: Term, warnings: string[]) => Term): ParsedFormula {
  const excess = tooLong(text);
  if (excess.length > 0) return { formula: undefined, mistakes: excess, warnings: [] };
  const reader = new Reader(names, {
    lets: new Set(),
    named: () => undefined,
    value: () => {
      throw new Error('"value" has a meaning only in a rule');
    },
  });
  try {
    const { formula, columns } = check(reader.read(text), reader.warnings);
    checkIndexObjects(formula, columnsIn(formula), names);
    const doubts = new Set([...reader.warnings, doubtAbout(columns) ?? []].flat());
    return { formula, mistakes: [], warnings: [...doubts].map((message) => ({ line: 1, message })) };
  } catch (error) {
    return { formula: undefined, mistakes: [{ line: 1, message: (error as Error).message }], warnings: [] };
  }
}

/** One expression, outside any rule. */
export const parseFormula = (text: string, names: Names): ParsedFormula => parseAlone(text, names, (term) => term);

/** The `device` of a family of readings. */
export const parseCondition = (text: string, names: Names): ParsedFormula => parseAlone(text, names, asDeviceCondition);
