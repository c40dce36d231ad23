// Where devices keep a measurement: the `reading` blocks that are shipped, and those of the config file.

export interface ReadingBlock {
  readonly name: string;
  /** Tells it from the other blocks of its name and family. Empty if it has none. */
  readonly title: string;
  /** Its clauses, one a line. */
  readonly text: string;
}

/** The blocks of one maker, of the standard MIBs, or of the config file. */
export interface Family {
  readonly id: string;
  /** A condition on standard objects that a device must meet before any of the blocks is looked at. */
  readonly device: string | undefined;
  readonly blocks: readonly ReadingBlock[];
}

export const STANDARD = 'standard';

export class Readings {
  readonly #load: () => readonly Family[];
  #families: readonly Family[] | undefined;

  /** A site that has no rule with `of` reads none of them. */
  constructor(load: () => readonly Family[] = () => []) {
    this.#load = load;
  }

  get names(): string[] {
    return [...new Set(this.#all.flatMap(({ blocks }) => blocks.map(({ name }) => name)))];
  }

  /** Each with only its blocks of that name. */
  familiesOf(name: string): Family[] {
    return this.#all
      .map((family) => ({ ...family, blocks: family.blocks.filter((block) => block.name === name) }))
      .filter(({ blocks }) => blocks.length > 0);
  }

  get #all(): readonly Family[] {
    this.#families ??= this.#load();
    return this.#families;
  }
}
