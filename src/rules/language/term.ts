// A formula, with what is known of its values before any is sampled.
import type { Formula } from '../../round/rule/formula.js';
import type { Syntax } from '../../smi/definition.js';
import { quoted } from '../../smi/spelling.js';
import { distinct } from './joins.js';
import { MAX_PARTS } from './limits.js';

/** An object that no MIB describes is `unknown`, and goes with anything. */
export type Kind = 'number' | 'condition' | 'text' | 'oid' | 'address' | 'unknown' | 'absent';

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
  /** Of its operations on one another's results. */
  readonly depth: number;
  /** A reading gives it, so its labels differ from block to block. */
  readonly isOfReading?: boolean | undefined;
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
  absent: 'without a value',
};

export const leaf = (formula: Formula, kind: Kind, word: string): Term => ({
  formula,
  kind,
  word,
  parts: 1,
  depth: 1,
  varies: 'never',
  columns: [],
});

export const constant = (value: number | string, kind: Kind, word: string): Term =>
  leaf({ op: 'constant', value }, kind, word);

const NEVER: Formula = { op: 'constant', value: 0 };
const NO_VALUE: Formula = { op: 'if', args: [NEVER, NEVER] };

/** What a reading's block does not give. It can stand wherever another block's might. */
export const absent = (word: string): Term => ({
  ...leaf(NO_VALUE, 'absent', word),
  varies: 'byInstance',
  isOfReading: true,
});

export const isVague = ({ kind }: Term): boolean => kind === 'unknown' || kind === 'absent';

export const TOO_LARGE = `a rule has ${MAX_PARTS} operands and operators at most, with value and each let counted at each use`;

export function combined(op: Formula['op'], kind: Kind, terms: readonly Term[], word?: string): Term {
  const parts = terms.reduce((sum, term) => sum + term.parts, 1);
  if (parts > MAX_PARTS) throw new Error(TOO_LARGE);
  const has = (varies: Term['varies']): boolean => terms.some((term) => term.varies === varies);
  return {
    formula: { op, args: terms.map(({ formula }) => formula) } as Formula,
    kind,
    word: (word ?? terms.map((term) => term.word).join(` ${op} `)).slice(0, 100),
    parts,
    depth: 1 + Math.max(...terms.map(({ depth }) => depth)),
    varies: has('byInstance') ? 'byInstance' : has('bySample') ? 'bySample' : 'never',
    columns: distinct(terms.flatMap(({ columns }) => columns)),
  };
}

export const isText = ({ kind }: Term): boolean => kind === 'text' || kind === 'oid' || kind === 'address';

export const whatItIs = ({ word, kind }: Term): string =>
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
  throw new Error(`${whatItIs(term)}, not a number; ${advice}`);
}

export function asCondition(term: Term): Term {
  if (term.kind === 'condition' || term.kind === 'absent') return term;
  const [label] = Object.keys(term.labels ?? {});
  const example = label ? `== ${label}` : isText(term) ? '== "text"' : '> 0';
  throw new Error(`${whatItIs(term)}, not a condition; compare it with something, as in … ${example}`);
}

/** Refuses two terms that can never be equal. */
export function checkAlike(left: Term, right: Term): void {
  if (isText(left) === isText(right) || isVague(left) || isVague(right)) return;
  asNumber(isText(left) ? left : right);
}
