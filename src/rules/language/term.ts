// A formula, with what is known of its values before any is sampled.
import type { Formula } from '../../round/rule/formula.js';
import type { Syntax } from '../../smi/definition.js';
import { quoted } from '../../smi/spelling.js';

/** An object that no MIB describes is `unknown`, and goes with anything. */
export type Kind = 'number' | 'condition' | 'text' | 'oid' | 'address' | 'unknown';

/** A column whose index is known. */
export interface Indexed {
  readonly name: string;
  readonly index: readonly string[];
}

export interface Term {
  readonly formula: Formula;
  readonly kind: Kind;
  /** How a message names it. */
  readonly word: string;
  /** Of an enumeration. */
  readonly labels?: Syntax['labels'];
  /** Its operands and operators, with `value` written out. */
  readonly parts: number;
  /** Whether it differs from instance to instance, from sample to sample, or not at all. */
  readonly varies: 'byInstance' | 'bySample' | 'never';
  /** Those outside aggregates. */
  readonly columns: readonly Indexed[];
}

const KIND_WORDS: Readonly<Record<Kind, string>> = {
  number: 'a number',
  condition: 'a condition',
  text: 'text',
  oid: 'an OID',
  address: 'an IP address',
  unknown: 'an object',
};

export const leaf = (formula: Formula, kind: Kind, word: string): Term => ({
  formula,
  kind,
  word,
  parts: 1,
  varies: 'never',
  columns: [],
});

export const constant = (value: number | string, kind: Kind, word: string): Term =>
  leaf({ op: 'constant', value }, kind, word);

export const isText = ({ kind }: Term): boolean => kind === 'text' || kind === 'oid' || kind === 'address';

export const described = ({ word, kind }: Term): string =>
  `${quoted(word.replace(/^"(.*)"$/, '$1'))} is ${KIND_WORDS[kind]}`;

export function asNumber(term: Term): Term {
  if (!isText(term)) return term;
  const { formula, kind, word } = term;
  const advice =
    kind !== 'text'
      ? 'compare it with == or =~'
      : formula.op === 'constant'
        ? 'a number is written without quotes'
        : `write number(${/^[\w.:-]{1,64}$/.test(word) ? word : '…'}) for the number in it`;
  throw new Error(`${described(term)}, not a number; ${advice}`);
}

export function asCondition(term: Term): Term {
  if (term.kind === 'condition') return term;
  const [label] = Object.keys(term.labels ?? {});
  const example = label ? `== ${label}` : isText(term) ? '== "text"' : '> 0';
  throw new Error(`${described(term)}, not a condition; compare it with something, as in … ${example}`);
}

/** Refuses two terms that can never be equal. */
export function checkAlike(left: Term, right: Term): void {
  if (isText(left) === isText(right) || left.kind === 'unknown' || right.kind === 'unknown') return;
  asNumber(isText(left) ? left : right);
}
