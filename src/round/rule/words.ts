// A row's name and an alarm's words, as people read them.

import { plainLine } from '../../smi/plain-line.js';
import { labelIn, valueText } from '../../smi/values.js';
import type { Oid } from '../../snmp/oid.js';
import { dotted } from '../../snmp/oid.js';
import { NONE, PENDING } from '../../snmp/sampling/cells.js';
import type { Value } from '../../snmp/value.js';
import { Tag } from '../../snmp/value.js';
import type { Joined } from '../join.js';
import type { Formula } from './formula.js';
import type { Frame } from './frame.js';
import { hashOf } from './hash.js';
import type { ObjectFormula } from './program.js';
import { NAMELESS, UNREAD } from './record.js';
import { valueAt } from './vectors.js';
import type { Phrase, Words } from './work.js';

/** Longer than any alarm's text. */
const MAX_PHRASE_LENGTH = 2048;

const DECIMAL = new Intl.NumberFormat('en', { useGrouping: false, maximumFractionDigits: 20 });

/** At most two decimals, or more if that would show 0, and no trailing zeros. */
export const numberText = (number: number): string =>
  DECIMAL.format(Number(number.toFixed(2)) || Number(number.toPrecision(2)));

/** Reads formulas for single rows. */
export class Speaker {
  readonly #joined = new Map<ObjectFormula, Joined>();

  constructor(private readonly frame: Frame) {
    frame.scope.isOccasional = true;
  }

  /** The hash of each row's name. */
  names(): number[] {
    const { frame } = this;
    return Array.from({ length: frame.sheet.count }, (_, row) => {
      for (const formula of frame.scope.layout.names) {
        const vector = frame.evaluate(formula);
        if (valueAt(vector, row) === undefined && vector.pending?.[row]) return UNREAD;
        const name = String(this.#phrase(formula, row) ?? '').trim();
        if (name !== '') return hashOf(name);
      }
      return NAMELESS;
    });
  }

  label(row: number): Pick<Words, 'label' | 'labelFrom'> {
    for (const [labelFrom, formula] of this.frame.scope.layout.labels.entries()) {
      const phrase = this.#phrase(formula, row);
      const label = typeof phrase === 'string' ? phrase.trim() : phrase;
      if (label) return { label, labelFrom };
      if (this.#isAwaited(formula, row)) break;
    }
    return { label: undefined, labelFrom: -1 };
  }

  words(row: number): Words {
    const { value, said } = this.frame.scope.layout;
    const number = this.frame.evaluate(value).numbers[row] as number;
    const exact = this.#raw(value, row)?.value;
    return {
      ...this.label(row),
      value: this.#phrase(value, row),
      integer: typeof exact === 'bigint' ? String(exact) : Number.isSafeInteger(number) ? String(number) : '',
      said: said.map((formula) => this.#phrase(formula, row)),
      rounded: Math.round(number) || 0,
    };
  }

  #isAwaited(formula: Formula, row: number): boolean {
    const vector = this.frame.evaluate(formula);
    return this.frame.scope.isWaiting && valueAt(vector, row) === undefined && vector.pending?.[row] === 1;
  }

  #raw(formula: Formula, row: number): Value | undefined {
    if (formula.op !== 'object') return undefined;
    const joined = this.#joined.get(formula) ?? this.frame.joined(formula);
    this.#joined.set(formula, joined);
    const type = joined.type(row);
    return type === NONE || type === PENDING ? undefined : { type, value: joined.value(row) };
  }

  /** An alarm does not wait for its words, so a choice that could not be read is passed over. */
  #phrase(formula: Formula, row: number): Phrase | undefined {
    const { scope } = this.frame;
    if (formula.op === 'first') {
      for (const choice of formula.args) {
        const phrase = this.#phrase(choice, row);
        if (phrase !== undefined || this.#isAwaited(choice, row)) return phrase;
      }
      return undefined;
    }
    const value = valueAt(this.frame.evaluate(formula), row);
    if (value === undefined) return undefined;
    const raw = this.#raw(formula, row);
    const syntax = formula.op === 'object' ? scope.syntaxOf(formula) : undefined;
    if (raw?.type === Tag.objectId) return [raw.value as Oid];
    if (typeof raw?.value === 'bigint') return String(raw.value);
    if (typeof value === 'number') return (syntax?.type !== 'bits' && labelIn(syntax, value)) || numberText(value);
    const text = plainLine(raw ? valueText(raw, syntax, dotted, scope.circumstances.facts?.charset) : value);
    // A copy, since a slice would keep all of a long text in memory.
    return text.length > MAX_PHRASE_LENGTH ? Buffer.from(text.slice(0, MAX_PHRASE_LENGTH)).toString() : text;
  }
}
