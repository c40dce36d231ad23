// Which of one receiver's letters can be spared. The last word on an alarm cannot: with it, a receiver that comes back
// hears of each alarm that stands, and of the end of each that it took.
import { Line } from './line.js';

/** What a letter says of an alarm. */
export interface Word {
  readonly id: string;
  readonly isEnd: boolean;
  /** The raise, not a reminder. */
  readonly isFirst: boolean;
}

export class LastWords<L extends { readonly word?: Word | undefined }> {
  readonly spare = new Line<L>();
  /** Both by the alarm's id. */
  readonly #last = new Map<string, L>();
  /** Their raise was dropped, and nothing else of them has arrived. */
  readonly #unheard = new Set<string>();

  added(letter: L): void {
    if (!letter.word) {
      this.spare.push(letter);
      return;
    }
    const { id } = letter.word;
    const before = this.#last.get(id);
    if (before) this.spare.push(before);
    this.#last.set(id, letter);
    this.#review(id);
  }

  removed(letter: L, isTaken: boolean): void {
    this.spare.delete(letter);
    if (!letter.word) return;
    const { id, isFirst } = letter.word;
    if (this.#last.get(id) === letter) this.#last.delete(id);
    if (isTaken || !this.#last.has(id)) this.#unheard.delete(id);
    else if (isFirst) this.#unheard.add(id);
    this.#review(id);
  }

  #review(id: string): void {
    const last = this.#last.get(id);
    if (!last?.word?.isEnd) return;
    if (this.#unheard.has(id)) this.spare.push(last);
    else this.spare.delete(last);
  }
}
