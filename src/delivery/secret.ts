import { inspect } from 'node:util';

const REDACTED = '[secret]';

/** Text that shows in no log, JSON or template unless it is asked for by name. */
export class Secret {
  readonly #text: string;

  constructor(text: string) {
    this.#text = text;
  }

  reveal(): string {
    return this.#text;
  }

  toString(): string {
    return REDACTED;
  }

  toJSON(): string {
    return REDACTED;
  }

  [inspect.custom](): string {
    return REDACTED;
  }
}

const MAX_REASON_LENGTH = 200;

const literal = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');

/** What a receiver said, as one short line. It may have echoed the request, so the secrets are taken out. */
export function scrubbed(said: string, secrets: readonly Secret[]): string {
  const patterns = secrets
    .map((secret) => secret.reveal())
    .filter(Boolean)
    .flatMap((text) => [text, encodeURIComponent(text), JSON.stringify(text).slice(1, -1)])
    .sort((a, b) => b.length - a.length)
    // A short one would match inside ordinary words.
    .map((text) => (text.length < 6 ? `(?<![a-z\\d])${literal(text)}(?![a-z\\d])` : literal(text)));
  const safe = patterns.length > 0 ? said.replace(new RegExp(patterns.join('|'), 'gi'), REDACTED) : said;
  const line = [...safe.replace(/[\s\p{C}]+/gu, ' ').trim()];
  return line.length > MAX_REASON_LENGTH ? `${line.slice(0, MAX_REASON_LENGTH - 1).join('')}…` : line.join('');
}
