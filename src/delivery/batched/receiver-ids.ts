// Letters are stored under their receiver's id. A line has no name, so this finds which stored receiver each line is.
import { randomBytes, scryptSync } from 'node:crypto';
import type { Journal } from '../../store/journal.js';
import type { MailSettings, WebhookSettings } from '../receiver-settings.js';

export type BatchedSettings = WebhookSettings | MailSettings;

const KEY = 'receivers';

/** It holds no secret. */
interface Likeness {
  /** The kind, and for a webhook its host. */
  readonly service: string;
  /** A digest of the rest of the URL, or of the recipients. */
  readonly place: string;
  readonly selection: string;
}

interface Stored {
  readonly salt: string;
  readonly lastId: number;
  readonly known: readonly (Likeness & { readonly id: number; readonly name: string })[];
}

/** Slow, salted and too short to tell a right guess of the URL from many wrong ones. */
const digest = (text: string, salt: string): string => scryptSync(text, salt, 4, { N: 1024 }).toString('hex');

function likenessOf(settings: BatchedSettings, salt: string): Likeness {
  const [service, place] =
    settings.kind === 'mail'
      ? ['mail', settings.to.toSorted().join()]
      : [`webhook ${settings.address.host}`, settings.address.url.reveal().replace(/^https?/, '')];
  return {
    service,
    place: digest(place, salt),
    selection: `${settings.severity} ${settings.tag ?? ''}${settings.rules ? ` ${settings.rules}` : ''}`,
  };
}

/** The closest match comes first. The last is for a token that is part of the URL, as Slack's is. */
const MATCHES = [['place', 'selection'], ['place'], ['selection']] as const;

export class ReceiverIds {
  #stored: Stored = { salt: randomBytes(12).toString('base64'), lastId: 0, known: [] };
  #isSaved = true;

  constructor(private readonly journal: Journal) {}

  /** `stored` is the store's `outbox` space. */
  restore(stored: ReadonlyMap<string, string>): void {
    if (stored.has(KEY)) this.#stored = JSON.parse(stored.get(KEY) as string);
  }

  get names(): Map<number, string> {
    return new Map(this.#stored.known.map(({ id, name }) => [id, name]));
  }

  /** An id is never used for a second receiver. */
  assign(lines: readonly BatchedSettings[]): Map<number, BatchedSettings> {
    let { salt, lastId, known: before } = this.#stored;
    const entries = lines.map((settings) => ({ ...likenessOf(settings, salt), id: 0, name: settings.name }));
    for (const parts of MATCHES)
      for (const entry of entries.filter(({ id }) => id === 0)) {
        const isAlike = (other: Likeness): boolean =>
          other.service === entry.service && parts.every((part) => other[part] === entry[part]);
        const matches = before.filter(isAlike);
        const rivals = entries.filter((other) => other.id === 0 && isAlike(other));
        // Where several URLs of a host change at once, a guess could send alarms to the wrong people.
        if (parts[0] !== 'place' && (matches.length > 1 || rivals.length > 1)) continue;
        entry.id = matches[0]?.id ?? 0;
        before = before.filter(({ id }) => id !== entry.id);
      }
    for (const entry of entries) entry.id ||= ++lastId;
    this.#isSaved &&= JSON.stringify(entries) === JSON.stringify(this.#stored.known);
    this.#stored = { salt, lastId, known: entries };
    return new Map(entries.map(({ id }, at) => [id, lines[at] as BatchedSettings]));
  }

  /** Apart from `assign`, so that a start that fails on its config forgets nobody. */
  save(): void {
    if (!this.#isSaved) this.journal.write({ space: 'outbox', key: KEY, value: JSON.stringify(this.#stored) });
    this.#isSaved = true;
  }
}

/** From the ids in one state's `outbox` space to those in another's. A state that began from nothing gives them out anew. */
export function matchIds(from: ReadonlyMap<string, string>, to: ReadonlyMap<string, string>): Map<number, number> {
  const listed = (stored: ReadonlyMap<string, string>): Stored['known'] =>
    JSON.parse(stored.get(KEY) ?? '{"known":[]}').known;
  const left = [...listed(to)];
  const ids = new Map<number, number>();
  for (const { id, name } of listed(from)) {
    const at = left.findIndex((other) => other.name === name);
    for (const match of at < 0 ? [] : left.splice(at, 1)) ids.set(id, match.id);
  }
  return ids;
}
