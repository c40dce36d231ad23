// From dismandRuleText to a rule's clauses.

import { SEVERITIES } from '../../alarms/alarm.js';
import type { Formula } from '../../round/rule/formula.js';
import { isMeasure, partsOf } from '../../round/rule/program.js';
import type { HoldDown } from '../../round/rule/work.js';
import type { Names } from '../../smi/names.js';
import { nearest, quoted } from '../../smi/spelling.js';
import type { Parsed, Remark } from '../clauses.js';
import type { ReadingBlock, Readings } from '../readings.js';
import { distinct, doubtAbout } from './joins.js';
import { MAX_MISTAKES, MAX_RULE_BYTES } from './limits.js';
import { Reader } from './meaning.js';
import { AT_ONCE, bare, choiceOf, eventNameOf, holdDownOf, isYes, secondsOf } from './settings.js';
import { templateOf } from './template.js';
import { asCondition, type Indexed, type Term } from './term.js';

export const CLAUSE_WORDS: readonly string[] =
  'on every where value when until for settle startup severity label say remind event clear'.split(' ');

const DEFAULT_PERIOD_MS = 60_000;

interface ParsedFormula {
  /** Undefined if there is any mistake. */
  readonly formula: Formula | undefined;
  readonly mistakes: readonly Remark[];
  readonly warnings: readonly Remark[];
}

/** A clause cannot be read because of a mistake in another, which is reported there. */
class Consequence extends Error {}

function tooLong(text: string): Remark[] {
  const bytes = Buffer.byteLength(text);
  return bytes > MAX_RULE_BYTES
    ? [{ line: 0, message: `a rule has ${MAX_RULE_BYTES} bytes at most, not ${bytes}` }]
    : [];
}

/** A rule's text, by clause, and what has been found wrong with it. */
class Lines {
  readonly mistakes: Remark[] = [];
  readonly given = new Map<string, { readonly line: number; readonly text: string }>();
  /** Clauses that an unknown word was probably meant to be. */
  readonly misspelt = new Set<string | undefined>();

  constructor(text: string) {
    for (const [at, written] of text.split(/\r\n?|\n/).entries()) {
      const [, word, rest = ''] = /^([^\s#]\S*)\s*(.*)$/s.exec(written.trim()) ?? [];
      const message = word && this.#add(word, rest, at + 1);
      if (message && this.mistakes.push({ line: at + 1, message }) >= MAX_MISTAKES) break;
    }
  }

  /** Gives the mistake, if there is one. */
  #add(word: string, text: string, line: number): string | undefined {
    const clause = word.toLowerCase();
    if (clause === 'on') return '"on" is not part of a rule\'s text; the tag goes in dismandRuleTargetTag';
    if (!CLAUSE_WORDS.includes(clause)) {
      const guess = nearest(word, CLAUSE_WORDS);
      this.misspelt.add(guess);
      const advice = /^(and|or|&&|\|\|)$/.test(clause)
        ? 'a clause must stay on one line'
        : guess
          ? `did you mean ${guess}?`
          : `a line begins with one of ${CLAUSE_WORDS.slice(1).join(', ')}`;
      return `unknown clause ${quoted(word)}; ${advice}`;
    }
    if (this.given.has(clause))
      return `"${clause}" is given twice; ${/^(when|where|until)$/.test(clause) ? 'join the conditions with && or ||' : 'keep one'}`;
    this.given.set(clause, { line, text });
    return undefined;
  }
}

/** The first object of a condition, or the function around it that makes it a measurement. */
const measureIn = (formula: Formula): Formula | undefined => partsOf(formula, isMeasure).find(isMeasure);

/** A rule with `of`, as it reads for one block: the two make one set of clauses. */
export const parseRuleOf = (text: string, _block: ReadingBlock, names: Names): Parsed => parseRule(text, names);

export function parseRule(text: string, names: Names, _readings?: Readings): Parsed {
  const excess = tooLong(text);
  if (excess.length > 0) return { clauses: undefined, mistakes: excess, warnings: [] };
  const { given, mistakes, misspelt } = new Lines(text);
  const warnings: Remark[] = [];
  let [current, columns] = ['', [] as Indexed[]];
  let value: Term | undefined;

  const reader: Reader = new Reader(names, () => {
    if (value) return value;
    if (current === 'value') throw new Error('"value" cannot be used in the value clause; name an object');
    if (given.has('value') || misspelt.has('value') || current !== 'when') throw new Consequence();
    const [first] = reader.measured.values();
    if (!first) throw new Error('"value" has no meaning yet; add a value clause, or name an object here');
    return [...reader.measured.values()].findLast(({ formula }) => partsOf(formula).includes(first.formula)) ?? first;
  });

  function clause<Result>(word: string, read: (text: string) => Result): Result | undefined {
    const { line, text } = given.get(word) ?? {};
    if (line === undefined) return undefined;
    current = word;
    try {
      if (!text) throw new Error(`something must follow "${word}", on the same line`);
      return read(text);
    } catch (error) {
      if (!(error instanceof Consequence)) mistakes.push({ line, message: (error as Error).message });
      return undefined;
    } finally {
      for (const message of new Set(reader.warnings.splice(0))) warnings.push({ line, message });
    }
  }

  const setting = <Result>(word: string, read: (word: string, text: string) => Result): Result | undefined =>
    clause(word, (text) => read(word, bare(text)));

  /** All clauses are about the same instances. Only the first column that does not fit is worth a warning. */
  function expression(text: string): Term {
    const term = reader.read(text);
    const doubt = columns.length < 2 && doubtAbout([...columns, ...term.columns]);
    if (doubt) reader.warnings.push(doubt);
    columns = distinct([...columns, ...term.columns]);
    return term;
  }

  const condition = (text: string): Formula => asCondition(expression(text)).formula;

  value = clause('value', expression);
  const when = clause('when', (text) => {
    const formula = condition(text);
    const measure = measureIn(formula);
    if (!given.has('value')) value = measure && reader.measured.get(measure);
    if (!given.has('value') && !measure) throw new Error('"when" names no object, so there is nothing to watch');
    return formula;
  });
  const periodMs = (setting('every', secondsOf) ?? DEFAULT_PERIOD_MS / 1000) * 1000;
  const holdDown = (word: string, text: string): HoldDown => holdDownOf(word, text, periodMs);
  const rest = {
    periodMs,
    until: clause('until', condition),
    where: clause('where', condition),
    holdDown: setting('for', holdDown) ?? AT_ONCE,
    settle: setting('settle', holdDown) ?? AT_ONCE,
    startup: setting('startup', isYes) ?? true,
    severity: setting('severity', (word, text) => choiceOf(word, text, SEVERITIES)) ?? 'major',
    label: clause('label', expression)?.formula,
    say: clause('say', (text) => templateOf(text, (inner) => expression(inner).formula)),
    remindMs:
      (setting('remind', (word, text) => (/^(0|no|never)$/i.test(text) ? 0 : secondsOf(word, text))) ?? 0) * 1000,
    event: setting('event', eventNameOf) ?? '',
    clear: setting('clear', eventNameOf) ?? '',
  };
  const byLine = (a: Remark, b: Remark): number => a.line - b.line;
  mistakes.sort(byLine);
  if (!given.has('when') && !misspelt.has('when'))
    mistakes.push({ line: 0, message: 'the rule has no "when"; add one, such as: when ifOperStatus != up' });
  return {
    clauses: when && value && mistakes.length === 0 ? { ...rest, value: value.formula, when } : undefined,
    mistakes: mistakes.slice(0, MAX_MISTAKES),
    warnings: warnings.sort(byLine),
  };
}

/** One expression, outside any rule. */
export function parseFormula(text: string, names: Names): ParsedFormula {
  const excess = tooLong(text);
  if (excess.length > 0) return { formula: undefined, mistakes: excess, warnings: [] };
  const reader = new Reader(names, () => {
    throw new Error('"value" has a meaning only in a rule');
  });
  try {
    const { formula, columns } = reader.read(text);
    const doubts = new Set([...reader.warnings, doubtAbout(columns) ?? []].flat());
    return { formula, mistakes: [], warnings: [...doubts].map((message) => ({ line: 1, message })) };
  } catch (error) {
    return { formula: undefined, mistakes: [{ line: 1, message: (error as Error).message }], warnings: [] };
  }
}
