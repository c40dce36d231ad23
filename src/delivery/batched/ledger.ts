// What each receiver has been told of each alarm. What it is owed follows from that, so any letter may be dropped.
import type { AlarmJson } from '../../alarms/alarm-json.js';
import type { Journal } from '../../store/journal.js';

/** Format 2 named the records so. */
export const LEDGER_PREFIX = 'audience ';

/** Whether a receiver has taken an alarm. `maybe` is for a try that went unanswered. */
export type Told = 'no' | 'maybe' | 'yes';

export interface StoredEntry {
  /** The ids of the receivers that are to hear of the alarm, and have not taken its end. */
  readonly receivers: readonly number[];
  /** Those of them that are not known to have taken it. */
  readonly unsure?: readonly number[];
  /** The target's, which may be gone by the end. */
  readonly labels: AlarmJson['labels'];
  /** The raise, and later the end. Format 2 has none. */
  readonly word?: AlarmJson | undefined;
}

interface Entry {
  readonly labels: AlarmJson['labels'];
  word: AlarmJson | undefined;
  /** By receiver, with the count of its letters on this alarm. */
  readonly accounts: Map<number, { told: Told; letters: number }>;
}

export const isEnd = (word: Pick<AlarmJson, 'state'> | undefined): boolean =>
  word?.state === 'recovered' || word?.state === 'withdrawn';

/** The same for successive alarms about one thing. */
export const subjectOf = ({ rule, target, label }: AlarmJson): string => `${rule}\n${target}\n${label}`;

export const asRaise = ({ ack: _, ...word }: AlarmJson): AlarmJson =>
  word.state === 'raised' ? word : { ...word, state: 'raised', at: word.since };

export class Ledger {
  readonly #entries = new Map<string, Entry>();

  constructor(private readonly journal: Journal) {}

  /** `stored` is the store's `outbox` space. A try may have been under way, so no receiver is sure not to know. */
  restore(stored: ReadonlyMap<string, string>): void {
    for (const [key, text] of stored) {
      if (!key.startsWith(LEDGER_PREFIX)) continue;
      const { receivers, unsure = [], labels, word }: StoredEntry = JSON.parse(text);
      const accounts: Entry['accounts'] = new Map();
      for (const to of receivers) accounts.set(to, { told: unsure.includes(to) ? 'maybe' : 'yes', letters: 0 });
      this.#entries.set(key.slice(LEDGER_PREFIX.length), { labels, word, accounts });
    }
  }

  get ids(): string[] {
    return [...this.#entries.keys()];
  }

  labelsOf(id: string): AlarmJson['labels'] | undefined {
    return this.#entries.get(id)?.labels;
  }

  wordOn(id: string): AlarmJson | undefined {
    return this.#entries.get(id)?.word;
  }

  receiversOf(id: string): number[] {
    return [...(this.#entries.get(id)?.accounts.keys() ?? [])];
  }

  told(to: number, id: string): Told {
    return this.#entries.get(id)?.accounts.get(to)?.told ?? 'no';
  }

  hasLetters(to: number, id: string): boolean {
    return (this.#entries.get(id)?.accounts.get(to)?.letters ?? 0) > 0;
  }

  /** What would bring the receiver up to date, unless a letter will. */
  owed(to: number, id: string): AlarmJson | undefined {
    const { word, accounts } = this.#entries.get(id) ?? {};
    const account = accounts?.get(to);
    if (!account || account.letters > 0) return undefined;
    return account.told === (isEnd(word) ? 'no' : 'yes') ? undefined : word;
  }

  /** The alarm's latest word, and receivers that are to hear of it. Those that are new to it count as `told`. */
  record(word: AlarmJson, receivers: readonly number[], told: Told = 'no'): void {
    const entry: Entry = this.#entries.get(word.id) ?? { labels: word.labels, word: undefined, accounts: new Map() };
    const added = receivers.filter((to) => !entry.accounts.has(to));
    const isNews = added.length > 0 || !entry.word || isEnd(word);
    for (const to of added) entry.accounts.set(to, { told, letters: 0 });
    if (isEnd(word) || !isEnd(entry.word)) entry.word = isEnd(word) ? word : asRaise(word);
    this.#entries.set(word.id, entry);
    if (isNews) this.#store(word.id);
  }

  /** A letter is written (1), or has left the outbox (-1). */
  count(to: number, id: string, change: 1 | -1): void {
    const entry = this.#entries.get(id);
    const account = entry?.accounts.get(to);
    if (!account) return;
    account.letters += change;
    if (account.letters === 0 && account.told === 'no' && isEnd(entry?.word)) this.close(to, id);
  }

  mark(to: number, id: string, told: Told): void {
    const account = this.#entries.get(id)?.accounts.get(to);
    if (!account) return;
    const isNews = (account.told === 'yes') !== (told === 'yes');
    account.told = told;
    if (isNews) this.#store(id);
  }

  /** The receiver is owed nothing more of this alarm. */
  close(to: number, id: string): void {
    if (this.#entries.get(id)?.accounts.delete(to)) this.#store(id);
  }

  #store(id: string): void {
    const { labels, word, accounts } = this.#entries.get(id) as Entry;
    const receivers = [...accounts.keys()];
    const unsure = receivers.filter((to) => accounts.get(to)?.told !== 'yes');
    const stored: StoredEntry = { receivers, unsure, labels, word };
    const value = receivers.length > 0 ? JSON.stringify(stored) : undefined;
    if (!value) this.#entries.delete(id);
    this.journal.write({ space: 'outbox', key: LEDGER_PREFIX + id, value });
  }
}
