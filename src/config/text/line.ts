import { plainDashes } from '../../smi/spelling.js';
import { type Octets, toOctets } from '../../snmp/value.js';
import { expandSecret } from './secrets.js';
import { hiddenCause } from './typography.js';

export const MAX_LINE_LENGTH = 8192;

/** Word processors and web pages turn straight quotes into these. */
const CLOSERS: Partial<Record<string, string>> = { '"': '"', "'": "'", '“': '”', '‘': '’' };

/** A choice of targets with a label's value in quotes, such as `core,site="New York"`. */
const QUOTED_LABELS =
  /^(?:-T=?)?(?:[^\s"'“‘\\=-][^\s"'“‘\\]*=(?:"[^"\\]*"|'[^'\\]*'|“[^”\\]*”|‘[^’\\]*’)(?=[,\s]|$))+\S*/;

const YES = ['yes', 'true', 'on', '1'];
const NO = ['no', 'false', 'off', '0'];

/** The arguments of one directive, taken from left to right. No error quotes a word that may be a secret. */
export class Line {
  /** The first word that looks like an option, and was taken for something else than an option or its value. */
  strayOption: string | undefined;
  #at = 0;
  #optionEnd = -1;

  constructor(
    private readonly text: string,
    readonly file: string,
    readonly number: number,
  ) {}

  get where(): string {
    return `${this.file}:${this.number}`;
  }

  get hiddenCause(): string | undefined {
    return hiddenCause(this.text);
  }

  /** Whether a word is left. A `#` that begins a word begins a comment. */
  get hasMore(): boolean {
    while (/\s/.test(this.text[this.#at] ?? '')) this.#at++;
    return this.#at < this.text.length && this.text[this.#at] !== '#';
  }

  /** Whether the next word is an option such as `-r`, and not a negative number or a quoted name. */
  get atOption(): boolean {
    return this.hasMore && /^(--?[A-Za-z]|-3[mMkK])/.test(plainDashes(this.text.slice(this.#at, this.#at + 3)));
  }

  /** The word that `atOption` has seen, with its leading dashes made plain. */
  option(): string {
    this.#optionEnd = this.#at;
    const word = this.oidWord('the option').replace(/^\W+/, plainDashes);
    if (this.hasMore) this.#optionEnd = this.#at;
    return word;
  }

  #noteStrayOption(): void {
    if (this.atOption && this.#at !== this.#optionEnd)
      this.strayOption ??= plainDashes(this.text.slice(this.#at)).split(/\s/, 1)[0];
  }

  /** `KEY="a b"` stays one word, with its quotes. */
  word(what: string): string {
    this.#noteStrayOption();
    const [labels] = (this.hasMore && QUOTED_LABELS.exec(this.text.slice(this.#at))) || [];
    if (labels === undefined || !/\s/.test(labels)) return this.#plainWord(what);
    this.#at += labels.length;
    return labels;
  }

  /** As in snmpd.conf, quotes count at the start of a word, and a backslash takes the next character as it is. */
  #plainWord(what: string): string {
    if (!this.hasMore) throw new Error(`${what} is missing`);
    const { text } = this;
    const closer = CLOSERS[text[this.#at] as string];
    let word = '';
    for (this.#at += closer ? 1 : 0; this.#at < text.length; this.#at++) {
      const char = text[this.#at] as string;
      if (closer ? char === closer : /\s/.test(char)) break;
      word += char === '\\' && this.#at + 1 < text.length ? text[++this.#at] : char;
    }
    if (closer && text[this.#at++] !== closer) throw new Error(`the quote around ${what} is not closed`);
    return word;
  }

  /** Takes the next word if it is this one. */
  takes(word: string): boolean {
    const matches = this.hasMore && plainDashes(this.text.slice(this.#at)).split(/\s/, 1)[0] === word;
    if (matches) this.#at += word.length;
    return matches;
  }

  /** Like `word`, but a string in an OID's index stays whole, with its quotes. */
  oidWord(what = 'the OID'): string {
    this.#noteStrayOption();
    const [indexed] =
      (this.hasMore && /^(?:[^\s"'\\]*\.(?:"[^"]*"|'[^']*'))+\S*/.exec(this.text.slice(this.#at))) || [];
    this.#at += indexed?.length ?? 0;
    return indexed ?? this.word(what);
  }

  secret(what: string): string {
    return expandSecret(this.#plainWord(what), this.file);
  }

  community(): Octets {
    return limited(this.secret('the community'), 'the community', 255);
  }

  optional(what: string): string | undefined {
    return this.hasMore ? this.word(what) : undefined;
  }

  octets(what: string, max: number): Octets {
    return limited(this.word(what), what, max);
  }

  choice<const W extends string>(what: string, choices: readonly W[]): W {
    return chosen(this.word(what), what, choices);
  }

  flag(): boolean {
    return YES.includes(this.choice('the value', [...YES, ...NO]));
  }

  /** Free text to the end of the line. Only a `#` with blanks on both sides begins a comment, so "Rack #4" stays. */
  rest(): string {
    const text = this.verbatim();
    const [, inQuotes] = /^["“]([^"”]*)["”]\s*(#.*)?$/.exec(text) ?? [];
    if (inQuotes !== undefined) return inQuotes;
    const free = text.slice(0, /(^|\s)#(\s|$)/.exec(text)?.index).trimEnd();
    this.strayOption ??= /(?<=^|\s)--?[A-Za-z]\S*/.exec(plainDashes(free))?.[0];
    return free;
  }

  /** The rest of the line as it was typed. */
  verbatim(): string {
    const text = this.text.slice(this.#at).trim();
    this.#at = this.text.length;
    return text;
  }

  /** Takes `FLAG KEY=VALUE` if it comes next. Quotes may be around the pair, or around the value. */
  pairAfter(flag: string): [key: string, value: string] | undefined {
    if (!this.atOption) return undefined;
    // Word processors make one dash of two.
    const [typed, name] = /^--?(\w+)(?:=|\s+|$)/.exec(plainDashes(this.text.slice(this.#at))) ?? [];
    if (typed === undefined || `--${name}` !== flag) return undefined;
    this.#at += typed.length;
    const [beforeQuote = ''] = /^[^\s="'“‘]+=(?=["'“‘])/.exec(this.text.slice(this.#at)) ?? [];
    this.#at += beforeQuote.length;
    const [, key, value = ''] = /^([^=]+)=(.*)$/s.exec(beforeQuote + this.word(`the value of ${flag}`)) ?? [];
    if (key === undefined) throw new Error(`${flag} takes KEY=VALUE`);
    return [key, value];
  }

  end(): void {
    if (this.hasMore) throw new Error('there are more words than this directive takes');
  }
}

export function limited(text: string, what: string, max: number): Octets {
  const octets = toOctets(text);
  if (octets.length > max) throw new Error(`${what} is longer than ${max} bytes`);
  return octets;
}

export function chosen<const W extends string>(word: string, what: string, choices: readonly W[]): W {
  const choice = choices.find((one) => one.toLowerCase() === word.toLowerCase());
  if (choice === undefined) throw new Error(`${what} must be one of ${choices.join(', ')}`);
  return choice;
}
