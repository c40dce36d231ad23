// A row's name and an alarm's words, as people read them.

import { indexLabel } from '../../smi/indexes.js';
import { plainLine } from '../../smi/plain-line.js';
import { labelIn, valueText } from '../../smi/values.js';
import { concat, dotted, type Oid } from '../../snmp/oid.js';
import { NONE, PENDING } from '../../snmp/sampling/cells.js';
import { splitInstances } from '../../snmp/sampling/instances.js';
import { Tag, type Value } from '../../snmp/value.js';
import type { Joined } from '../join.js';
import type { Sheet } from '../sheet.js';
import type { Formula, LabelFormula } from './formula.js';
import { hashOf } from './hash.js';
import { isAggregated, type ObjectFormula, objectsIn, partsOf } from './program.js';
import { NAMELESS, UNREAD } from './record.js';
import type { Scope } from './scope.js';
import { AWAITED, cellAt, isTrue, type Vector, valueAt, vectorOf } from './vectors.js';
import type { Phrase, Words } from './work.js';

interface Spoken {
  readonly scope: Scope;
  readonly sheet: Sheet;
  evaluate(formula: Formula): Vector;
  sourceOf(formula: Formula): Joined | undefined;
  linkedAt(link: Formula, row: number): Oid | undefined;
}

/** Longer than any alarm's text. */
const MAX_PHRASE_LENGTH = 2048;

/** A copy, since a slice would keep all of a long text in memory. */
const shortened = (text: string): string =>
  text.length > MAX_PHRASE_LENGTH ? Buffer.from(text.slice(0, MAX_PHRASE_LENGTH)).toString() : text;

const DECIMAL = new Intl.NumberFormat('en', { useGrouping: false, maximumFractionDigits: 20 });

/** At most two decimals, or more if that would show 0, and no trailing zeros. */
export const numberText = (number: number): string =>
  Number.isSafeInteger(number)
    ? String(number)
    : DECIMAL.format(Number(number.toFixed(2)) || Number(number.toPrecision(2)));

export function labelsOf(frame: Spoken, formula: LabelFormula): Vector {
  const speaker = new Speaker(frame);
  return vectorOf(frame.sheet.count, (row) => speaker.labelCell(formula, row));
}

/** The parts as an alarm would show them, one after another. It has no value if one of them has none. */
export function concatenated(frame: Spoken, parts: readonly Formula[]): Vector {
  const vectors = parts.map((part) => frame.evaluate(part));
  const speaker = new Speaker(frame);
  return vectorOf(frame.sheet.count, (row) => {
    const cells = vectors.map((vector) => cellAt(vector, row));
    if (cells.includes(undefined)) return undefined;
    if (cells.includes(AWAITED)) return AWAITED;
    const phrases = parts.map((part) => speaker.phrase(part, row));
    return shortened(phrases.map((phrase) => (typeof phrase === 'object' ? dotted(phrase[0]) : phrase)).join(''));
  });
}

/** Reads formulas for single rows. */
export class Speaker {
  readonly #joined = new Map<Formula, Joined | undefined>();

  constructor(private readonly frame: Spoken) {}

  /** The hash of each row's name. */
  names(): number[] {
    const { frame } = this;
    return Array.from({ length: frame.sheet.count }, (_, row) => {
      for (const formula of frame.scope.layout.names) {
        if (cellAt(frame.evaluate(formula), row) === AWAITED) return UNREAD;
        const name = String(this.phrase(formula, row) ?? '').trim();
        if (name !== '') return hashOf(name);
      }
      return NAMELESS;
    });
  }

  label(row: number): Pick<Words, 'label' | 'labelFrom'> {
    for (const [labelFrom, formula] of this.frame.scope.layout.labels.entries()) {
      const phrase = this.phrase(formula, row);
      const label = typeof phrase === 'string' ? phrase.trim() : phrase;
      if (label) return { label, labelFrom };
      if (this.#isAwaited(formula, row)) break;
    }
    return { label: undefined, labelFrom: -1 };
  }

  /** The value of `label`. One that could not be read is awaited, and no index stands in for it. */
  labelCell({ args = [], row: naming }: LabelFormula, row: number): string | typeof AWAITED {
    const { frame } = this;
    for (const formula of args) {
      const phrase = this.phrase(formula, row);
      const label = typeof phrase === 'object' ? dotted(phrase[0]) : phrase?.trim();
      if (label) return label;
      if (cellAt(frame.evaluate(formula), row) === AWAITED) return AWAITED;
    }
    if (!naming) return '';
    const instance = splitInstances(frame.sheet.instances)[row] as Oid;
    return indexLabel(naming.index, concat(naming.given, instance), frame.scope.circumstances.facts?.charset);
  }

  words(row: number): Words {
    const { value, said, labels, hasLinks } = this.frame.scope.layout;
    const number = this.frame.evaluate(value).numbers[row] as number;
    const exact = this.#raw(value, row)?.value;
    const words = {
      ...this.label(row),
      value: this.phrase(value, row),
      integer: typeof exact === 'bigint' ? String(exact) : Number.isSafeInteger(number) ? String(number) : '',
      said: said.map((formula) => this.phrase(formula, row)),
      rounded: Math.round(number) || 0,
    };
    if (!hasLinks) return words;
    const label = labels.slice(words.labelFrom, words.labelFrom + 1);
    return { ...words, linked: [this.#linked(label, row), this.#linked([value, ...said], row)] };
  }

  #linked(formulas: readonly Formula[], row: number): Oid[] {
    return formulas
      .flatMap((formula) => partsOf(formula, isAggregated))
      .flatMap((part) => {
        const instance = this.frame.linkedAt(part, row);
        return instance === undefined ? [] : concat((objectsIn(part)[0] as ObjectFormula).oid, instance);
      });
  }

  #isAwaited(formula: Formula, row: number): boolean {
    return cellAt(this.frame.evaluate(formula), row) === AWAITED && this.frame.scope.isWaiting;
  }

  #raw(formula: Formula, row: number): Value | undefined {
    if (!this.#joined.has(formula)) this.#joined.set(formula, this.frame.sourceOf(formula));
    const joined = this.#joined.get(formula);
    if (!joined) return undefined;
    const type = joined.type(row);
    return type === NONE || type === PENDING ? undefined : { type, value: joined.value(row) };
  }

  /** An alarm does not wait for its words, so a choice that could not be read is passed over. */
  phrase(formula: Formula, row: number): Phrase | undefined {
    const { scope } = this.frame;
    if (formula.op === 'first') {
      for (const choice of formula.args) {
        const phrase = this.phrase(choice, row);
        if (phrase !== undefined || this.#isAwaited(choice, row)) return phrase;
      }
      return undefined;
    }
    if (formula.op === 'if') {
      const holds = this.frame.evaluate(formula.args[0] as Formula).numbers[row] as number;
      const branch = isTrue(holds) ? formula.args[1] : holds === 0 ? formula.args[2] : undefined;
      return branch && this.phrase(branch, row);
    }
    // For this row alone, since all of a large table's labels would be one long stretch of work in a storm.
    if (formula.op === 'label') {
      const label = this.labelCell(formula, row);
      return label === AWAITED ? undefined : label;
    }
    const value = valueAt(this.frame.evaluate(formula), row);
    if (value === undefined) return undefined;
    const raw = this.#raw(formula, row);
    const source = formula.op === 'link' ? (formula.args[0] as Formula) : formula;
    const place = source.op === 'index' ? source.inIndex : undefined;
    const syntax = source.op === 'object' ? scope.syntaxOf(source) : place?.index[place.at]?.syntax;
    if (raw?.type === Tag.objectId) return [raw.value as Oid];
    if (typeof raw?.value === 'bigint') return String(raw.value);
    if (typeof value === 'number') return (syntax?.type !== 'bits' && labelIn(syntax, value)) || numberText(value);
    return shortened(plainLine(raw ? valueText(raw, syntax, dotted, scope.circumstances.facts?.charset) : value));
  }
}
