// What waits for one receiver: its letters, and what it is owed for those that were dropped.
import type { AlarmJson } from '../../alarms/alarm-json.js';
import type { Outbox, Stamp } from '../outbox.js';
import type { ReceiverHealth } from '../receiver-health.js';
import { asRaise, isEnd, type Ledger } from './ledger.js';

export interface AlarmLetter extends Stamp {
  readonly alarm: AlarmJson;
}

/** One alarm of a batch. What is owed has no letter, and takes no room in the outbox. */
export interface Item {
  readonly alarm: AlarmJson;
  readonly letter?: AlarmLetter | undefined;
}

export class Mailbag {
  readonly #letters = new Set<AlarmLetter>();
  readonly #owed = new Set<string>();
  /** The alarms that the receiver had not taken before the try that is under way. */
  #untold = new Set<string>();

  constructor(
    private readonly to: number,
    private readonly ledger: Ledger,
    private readonly outbox: Outbox,
    private readonly health: ReceiverHealth,
  ) {}

  get size(): number {
    return this.#letters.size + this.#owed.size;
  }

  get letterCount(): number {
    return this.#letters.size;
  }

  has(id: string): boolean {
    return this.#owed.has(id) || this.ledger.hasLetters(this.to, id);
  }

  owes(id: string): boolean {
    return this.#owed.has(id);
  }

  holds({ alarm, letter }: Item): boolean {
    return letter ? this.#letters.has(letter) : this.#owed.has(alarm.id);
  }

  add(letter: AlarmLetter): void {
    this.#letters.add(letter);
    this.review(letter.alarm.id);
  }

  review(id: string): void {
    if (this.ledger.owed(this.to, id)) this.#owed.add(id);
    else this.#owed.delete(id);
  }

  /** Takes out the oldest letter. */
  evict(): AlarmLetter | undefined {
    const [oldest] = this.#letters;
    if (oldest) this.#remove(oldest);
    return oldest;
  }

  expire(): void {
    for (const letter of this.#letters) {
      if (!this.outbox.expires(letter, this.health)) return;
      this.#remove(letter);
    }
  }

  /** The oldest comes first. */
  *items(): Generator<Item> {
    for (const id of this.#owed) {
      const alarm = this.ledger.owed(this.to, id);
      if (alarm) yield { alarm };
    }
    for (const letter of this.#letters) yield { alarm: letter.alarm, letter };
  }

  /** The batch as it makes sense to the receiver, which may have missed a raise. */
  fitted(items: readonly Item[]): Item[] {
    const seen = new Set<string>();
    return items.flatMap((item) => {
      const { alarm, letter } = item;
      const told = seen.has(alarm.id) ? 'yes' : this.ledger.told(this.to, alarm.id);
      seen.add(alarm.id);
      if (alarm.state === 'reminder' && told !== 'yes') return [{ alarm: asRaise(alarm), letter }];
      if (!letter || !isEnd(alarm) || told !== 'no') return [item];
      this.#drop(letter, 'its alarm came and went untold');
      return [];
    });
  }

  sending(batch: readonly Item[]): void {
    this.#untold = new Set(batch.map(({ alarm }) => alarm.id).filter((id) => this.ledger.told(this.to, id) === 'no'));
    for (const id of this.#untold) this.ledger.mark(this.to, id, 'maybe');
  }

  /** The receiver has said that it took nothing of this try. */
  notTaken(): void {
    for (const id of this.#untold) {
      this.ledger.mark(this.to, id, 'no');
      if (isEnd(this.ledger.wordOn(id)) && !this.ledger.hasLetters(this.to, id)) this.ledger.close(this.to, id);
      this.review(id);
    }
  }

  taken(batch: readonly Item[]): void {
    const letters = batch.flatMap(({ letter }) => (letter && this.#letters.has(letter) ? [letter] : []));
    for (const { alarm } of batch) this.ledger.mark(this.to, alarm.id, isEnd(alarm) ? 'no' : 'yes');
    for (const letter of letters) this.#remove(letter);
    for (const { alarm } of batch) {
      if (isEnd(alarm) && !this.ledger.hasLetters(this.to, alarm.id)) this.ledger.close(this.to, alarm.id);
      this.review(alarm.id);
    }
    this.outbox.deliver(letters, this.health);
  }

  /** Drops a letter that was turned down, if it would only keep the alarm's end waiting, or has no more use. */
  giveUp({ alarm, letter }: Item, takesOthers: boolean, why: string): void {
    if (!letter || !this.#letters.has(letter) || isEnd(alarm)) return;
    const isOver = isEnd(this.ledger.wordOn(alarm.id));
    if (alarm.state === 'reminder' || (isOver && (takesOthers || this.ledger.told(this.to, alarm.id) !== 'no')))
      this.#drop(letter, why);
  }

  #drop(letter: AlarmLetter, why: string): void {
    this.#remove(letter);
    this.outbox.drop([letter], this.health, why);
  }

  #remove(letter: AlarmLetter): void {
    this.#letters.delete(letter);
    this.ledger.count(this.to, letter.alarm.id, -1);
    this.review(letter.alarm.id);
  }
}
