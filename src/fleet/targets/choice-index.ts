import type { Octets } from '../../snmp/value.js';
import { type ChoiceTerm, type Labels, termsOf } from './choice.js';
import { LabelIndex } from './label-index.js';
import { rowNameOf } from './row-name.js';
import { TagIndex } from './tag-index.js';

const MAX_KNOWN_CHOICES = 10_000;

/** Which targets a choice takes. They go by the names of their rows. */
export class ChoiceIndex {
  readonly #byTag = new TagIndex();
  readonly #terms = new Map<Octets, ChoiceTerm[]>();
  #labelIndex: LabelIndex | undefined;

  constructor(
    private readonly labels: () => ReadonlyMap<Octets, Labels>,
    private readonly isActive: (name: Octets) => boolean,
  ) {}

  /** As RFC 3413 has it: one tag, and no label. */
  withTag(tag: Octets): ReadonlySet<Octets> {
    const [asTag, rowName] = [this.#byTag.get(tag), rowNameOf(tag)];
    if (rowName === tag) return asTag;
    // A long name is in its row's tag list in the short form.
    const asName = this.#byTag.get(rowName);
    return asName.size === 0 ? asTag : new Set([...asTag, ...asName]);
  }

  tagged(choice: Octets): ReadonlySet<Octets> {
    if (!/[=,]/.test(choice)) return this.withTag(choice);
    return new Set(this.#termsOf(choice).flatMap((term) => this.#namesOf(term).filter(this.isActive)));
  }

  takes(choice: Octets, name: Octets): boolean {
    return this.#termsOf(choice).some(
      (term) => this.withTag(term.tag).has(name) || (this.#labels.get(term).has(name) && this.isActive(name)),
    );
  }

  /** For a target that may have no row, and so no tags here. */
  fits(choice: Octets, name: Octets, tags: readonly Octets[]): boolean {
    return this.#termsOf(choice).some((term) => tags.includes(term.tag) || this.#labels.get(term).has(name));
  }

  /** Returns the other targets that may have moved between choices. */
  retag(name: Octets, from: readonly Octets[], to: readonly Octets[]): Octets[] {
    this.#byTag.move(name, from, to);
    return [...from, ...to].some((tag) => tag.includes(',')) ? this.#reread() : [];
  }

  /** For when the labels have changed. Returns the targets that may have moved between choices. */
  relabel(): Octets[] {
    const before = this.#labelIndex;
    this.#labelIndex = undefined;
    return before ? [...this.#labels.differences(before), ...this.#reread()] : [];
  }

  get #labels(): LabelIndex {
    this.#labelIndex ??= new LabelIndex(this.labels());
    return this.#labelIndex;
  }

  #namesOf(term: ChoiceTerm): Octets[] {
    return [...this.withTag(term.tag), ...this.#labels.get(term)];
  }

  /** The tags and labels that a choice stands for now. */
  #termsOf(choice: Octets): ChoiceTerm[] {
    const known = this.#terms.get(choice);
    if (known) return known;
    if (this.#terms.size >= MAX_KNOWN_CHOICES) this.#terms.clear();
    const terms = termsOf(choice, (whole) => this.#namesOf(whole).length > 0);
    this.#terms.set(choice, terms);
    return terms;
  }

  /** A tag or label with a comma that comes or goes changes how a choice is read, and so moves other targets too. */
  #reread(): Octets[] {
    const before = [...this.#terms].filter(([choice]) => choice.includes(','));
    this.#terms.clear();
    return before.flatMap(([choice, terms]) => {
      const now = this.#termsOf(choice);
      return now[0]?.tag === terms[0]?.tag ? [] : [...terms, ...now].flatMap((term) => this.#namesOf(term));
    });
  }
}
