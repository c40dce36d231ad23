// Who may read, and who may write.
import { createHash, timingSafeEqual } from 'node:crypto';

const MAX_WRONG_TOKENS = 10;
const MAX_ADDRESSES = 1000;
const WINDOW_MS = 60_000;

/** A request's refusal, with its HTTP status. */
export class Refusal extends Error {
  constructor(
    readonly statusCode: number,
    message: string,
    readonly headers: Readonly<Record<string, string>> = {},
  ) {
    super(message);
  }
}

const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
const isSame = (given: string, token: string): boolean => timingSafeEqual(digest(given), digest(token));

function credentialsOf(authorization: string | undefined): { scheme: string; given: string } {
  const [, scheme = '', given = ''] = /^(\w+) +(.*)$/.exec(authorization ?? '') ?? [];
  return { scheme: scheme.toLowerCase(), given };
}

/** As a bearer token, or for a browser as the password of any user. */
export function mayRead(authorization: string | undefined, token: string): boolean {
  const { scheme, given } = credentialsOf(authorization);
  if (scheme !== 'basic') return isSame(given, token);
  const pair = Buffer.from(given, 'base64').toString();
  return isSame(pair.replace(/^[^:]*:/, ''), token);
}

/** Takes a bearer token alone: a browser adds a password to another site's requests, but never that. */
export class WriteGuard {
  /** By address, in this window. Those that find no room share one count. */
  readonly #wrong = new Map<string, number>();
  #windowEnds = 0;

  constructor(
    private readonly token: () => string | undefined,
    private readonly now: () => number = () => performance.now(),
  ) {}

  check(authorization: string | undefined, address: string): void {
    const token = this.token();
    if (token === undefined) throw new Refusal(403, 'The page only reads: there is no httpWriteToken.');
    const ask = (why: string): Refusal => new Refusal(401, why, { 'www-authenticate': 'Bearer realm="dismand"' });
    const { scheme, given } = credentialsOf(authorization);
    if (scheme !== 'bearer') throw ask('Give the token for writing, as a bearer token.');
    const now = this.now();
    if (now >= this.#windowEnds) this.#wrong.clear();
    if (this.#wrong.size === 0) this.#windowEnds = now + WINDOW_MS;
    const key = this.#wrong.has(address) || this.#wrong.size < MAX_ADDRESSES ? address : '';
    const wrong = this.#wrong.get(key) ?? 0;
    // The right one waits too, or the answer would still tell a guess that hits.
    if (wrong >= MAX_WRONG_TOKENS) {
      const wait = Math.ceil((this.#windowEnds - now) / 1000);
      throw new Refusal(429, `Too many wrong tokens. Try again in ${wait} s.`, { 'retry-after': `${wait}` });
    }
    if (isSame(given, token)) return;
    this.#wrong.set(key, wrong + 1);
    throw ask('That is not the token for writing.');
  }
}
