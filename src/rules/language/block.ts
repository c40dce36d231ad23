// What rules and readings have in common: clauses that use one another's names, and the remarks on them.
import type { Formula } from '../../round/rule/formula.js';
import { allOf, columnsIn, partsOf } from '../../round/rule/program.js';
import type { Names } from '../../smi/names.js';
import { quoted } from '../../smi/spelling.js';
import type { Remark } from '../clauses.js';
import { withValue } from '../rewrite.js';
import { checkIndexObjects, distinct, doubtAbout } from './joins.js';
import { MAX_MISTAKES } from './limits.js';
import type { Line, Lines } from './lines.js';
import { Reader, type Vocabulary } from './meaning.js';
import { asCondition, type Indexed, type Term } from './term.js';

/** A clause cannot be read because of a mistake in another, which is reported there. */
export class Consequence extends Error {}

/** What a block sees beside its own clauses. */
export interface Outer {
  /** What `value` means without a value clause, or within it. */
  value(): ReturnType<Vocabulary['value']>;
  /** The names that a reading gives. */
  readonly lets?: ReadonlyMap<string, Term>;
  readonly columns?: readonly Indexed[];
  readonly foreign?: Vocabulary['foreign'] | undefined;
  /** Added to the mistake of an unknown name. */
  readonly hint?: string;
  /** A rule's value may take the place of a reading's, so the clauses of a reading cannot refer to it. */
  readonly isValueWrittenOut?: boolean;
}

/** An exception that has no value leaves nothing out. */
const unless = (condition: Formula): Formula => ({
  op: '!',
  args: [{ op: 'first', args: [condition, { op: 'constant', value: 0 }] }],
});

export class Block {
  readonly reader: Reader;
  /** Of the rows, as far as the clauses have been read. */
  columns: readonly Indexed[];
  readonly #warnings: Remark[] = [];
  /** The clauses being read, each for the one before. */
  readonly #open: Line[] = [];
  readonly #defined = new Map<Line, Term | undefined>();
  readonly #formulas: [Line, Formula][] = [];

  constructor(
    readonly lines: Lines,
    private readonly names: Names,
    private readonly outer: Outer,
  ) {
    this.columns = outer.columns ?? [];
    this.reader = new Reader(names, {
      value: () => this.#value(),
      isSaying: () => this.isReading('say'),
      lets: new Set([...lines.lets.keys(), ...(outer.lets?.keys() ?? [])]),
      named: (word) => this.#named(word),
      foreign: (word, beside, isOrdered) => outer.foreign?.(word, beside, isOrdered),
    });
  }

  isReading(word: string): boolean {
    return this.#open.some((line) => line.word === word);
  }

  clause<Result>(word: string, read: (text: string) => Result): Result | undefined {
    const line = this.lines.given.get(word);
    return line && this.#read(line, read);
  }

  /** All clauses are about the same instances. Only the first column that does not fit is worth a warning. */
  readonly expression = (text: string): Term => {
    const term = this.reader.read(text);
    const doubt = this.columns.length < 2 && doubtAbout([...this.columns, ...term.columns]);
    if (doubt) this.reader.warnings.push(doubt);
    this.columns = distinct([...this.columns, ...term.columns]);
    this.#formulas.push([this.#open.at(-1) as Line, term.formula]);
    return term;
  };

  readonly condition = (text: string): Formula => asCondition(this.expression(text)).formula;

  /** The value clause. */
  value(): Term | undefined {
    const line = this.lines.given.get('value');
    return line && this.#define(line);
  }

  /** With the exceptions. */
  where(): Formula | undefined {
    const where = this.clause('where', this.condition);
    return allOf([
      where,
      ...this.lines.excepts.map((line) => this.#read(line, (text) => unless(this.condition(text)))),
    ]);
  }

  label(value: Formula | undefined): Formula | undefined {
    return this.clause('label', (text) => {
      const { formula } = this.expression(text);
      if (partsOf(value ? withValue(formula, value) : formula).some(({ op }) => op === 'label'))
        throw new Error('"label" cannot be used in the label clause, which gives it; name an object');
      return formula;
    });
  }

  /** They may be of any table, and unused: an edit of the rule may use them. */
  descriptions(): Formula[] | undefined {
    return this.clause('descriptions', (text) => {
      if (/^none$/i.test(text)) return undefined;
      return text.match(/[^\s,]+/g)?.map((word) => {
        const { formula } = this.reader.read(word);
        if (formula.op === 'object' || formula.op === 'index') return formula;
        throw new Error(
          `${quoted(word)} is no object; list objects that hardly change, as in: descriptions ifDescr, ifSpeed`,
        );
      });
    });
  }

  /** Those that no clause uses are read too, for their mistakes. */
  lets(): Map<string, Term> {
    const terms = new Map<string, Term>();
    for (const [name, line] of this.lines.lets) {
      const term = this.#define(line);
      if (term) terms.set(name, term);
    }
    return terms;
  }

  /** `rows` are the formulas that give the block its rows. */
  checkIndexObjects(rows: readonly (Formula | undefined)[]): void {
    if (this.lines.mistakes.length > 0) return;
    const columns = rows.flatMap((formula) => (formula ? columnsIn(formula) : []));
    for (const [line, formula] of this.#formulas)
      if (this.lines.mistakes.length === 0) this.#read(line, () => checkIndexObjects(formula, columns, this.names));
  }

  /** `last` are mistakes of the whole. */
  remarks(last: readonly string[] = []): { mistakes: Remark[]; warnings: Remark[] } {
    const byLine = (a: Remark, b: Remark): number => a.line - b.line;
    const mistakes = [...this.lines.mistakes.toSorted(byLine), ...last.map((message) => ({ line: 0, message }))];
    return { mistakes: mistakes.slice(0, MAX_MISTAKES), warnings: this.#warnings.toSorted(byLine) };
  }

  #read<Result>(clause: Line, read: (text: string) => Result): Result | undefined {
    const { word, line, text } = clause;
    const earlier = this.reader.warnings.length;
    this.#open.push(clause);
    try {
      if (!text) throw new Error(`something must follow "${word}", on the same line`);
      return read(text);
    } catch (error) {
      const { message } = error as Error;
      const hint = /^unknown (name|object)/.test(message) && !message.endsWith('?') && this.outer.hint;
      if (!(error instanceof Consequence))
        this.lines.mistakes.push({ line, message: hint ? `${message}; ${hint}` : message });
      return undefined;
    } finally {
      this.#open.pop();
      for (const message of new Set(this.reader.warnings.splice(earlier))) this.#warnings.push({ line, message });
    }
  }

  /** A value or a let is read once, when it is first wanted. */
  #define(line: Line): Term | undefined {
    if (!this.#defined.has(line))
      this.#defined.set(
        line,
        this.#read(line, line.word === 'value' ? this.expression : (text) => this.reader.define(text)),
      );
    return this.#defined.get(line);
  }

  #value(): ReturnType<Vocabulary['value']> {
    if (this.isReading('value') && !this.outer.lets)
      throw new Error(
        this.#open.at(-1)?.word === 'value'
          ? '"value" cannot be used in the value clause; name an object'
          : '"value" cannot be used here, since the value clause uses this let; name an object',
      );
    if (this.lines.misspelt.has('value')) throw new Consequence();
    if (this.isReading('value') || !this.lines.given.has('value')) return this.outer.value();
    const term = this.value();
    if (!term) throw new Consequence();
    return { term, isWrittenOut: this.outer.isValueWrittenOut ?? false };
  }

  #named(word: string): Term | undefined {
    const [line, user] = [this.lines.lets.get(word), this.#open.at(-1) as Line];
    if (line && line.line < user.line) {
      const term = this.#define(line);
      if (!term) throw new Consequence();
      return term;
    }
    const outer = this.outer.lets?.get(word);
    if (outer || !line || this.names.get(word)?.syntax) return outer;
    const foreign = this.outer.foreign?.(word, undefined, false);
    if (foreign) return foreign;
    throw new Error(
      line === user
        ? `${quoted(word)} cannot be used in its own let; name an object`
        : `${quoted(word)} is named only further down; move "let ${word}" above this line`,
    );
  }
}
