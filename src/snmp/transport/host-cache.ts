import { ExpiringCache } from '../../base/expiring-cache.js';
import { LOOKUP_PATIENCE_MS } from '../../base/known-hosts.js';
import { within } from '../../base/within.js';
import type { Endpoint } from '../peer.js';
import type { Resolver } from './resolver.js';

const LITERAL = /^[\d.]+$|:/;
const FRESH_MS = 60_000;
const RETRY_MS = 5000;
/** A lookup gets this long even past a deadline, which the pool's grace allows for. */
const LEAST_WAIT_MS = 150;
const KEEP_IDLE_MS = 2 * 86_400_000;

interface Entry {
  address: string | undefined;
  expires: number;
  askedAt: number;
  lookup: Promise<string | undefined> | undefined;
}

/** Targets' names. An address is used while it is looked up again, and kept if that fails: DNS trouble must not blind us. */
export class HostCache {
  readonly #entries = new ExpiringCache<Entry>();

  constructor(private readonly resolver: Resolver) {}

  resolve({ host, family }: Endpoint): string | undefined | Promise<string | undefined> {
    if (LITERAL.test(host)) return host;
    const key = `${family} ${host}`;
    const entry = this.#entries.get(key) ?? { address: undefined, expires: 0, askedAt: 0, lookup: undefined };
    this.#entries.keep(key, entry, KEEP_IDLE_MS);
    if (performance.now() >= entry.expires) entry.lookup ??= this.#refresh(entry, host, family);
    return entry.address ?? entry.lookup;
  }

  /** For when `silent` does not answer: the name's new address, if it has one. */
  async movedFrom(
    silent: string,
    { host, family }: Endpoint,
    notAfter = Number.POSITIVE_INFINITY,
  ): Promise<string | undefined> {
    const entry = this.#entries.get(`${family} ${host}`);
    if (entry?.address === silent) {
      entry.lookup ??= this.#refresh(entry, host, family);
      const now = performance.now();
      await within(
        Math.min(entry.askedAt + LOOKUP_PATIENCE_MS - now, Math.max(LEAST_WAIT_MS, notAfter - now)),
        entry.lookup,
      );
    }
    return entry?.address === silent ? undefined : entry?.address;
  }

  async #refresh(entry: Entry, host: string, family: number | undefined): Promise<string | undefined> {
    entry.askedAt = performance.now();
    const { answers } = await this.resolver.resolve(host);
    const found = answers.filter((address) => family !== 6 || address.includes(':'));
    // Net-SNMP takes a plain name for IPv4, and so agents often listen there only.
    entry.address = found.find((address) => !address.includes(':')) ?? found[0] ?? entry.address;
    entry.expires = performance.now() + (found.length > 0 ? FRESH_MS : RETRY_MS);
    entry.lookup = undefined;
    return entry.address;
  }
}
