// The names of receivers and managers, which are few. Those of targets go through the Resolver.
import type { LookupAddress } from 'node:dns';
import { lookup } from 'node:dns/promises';
import type { LookupFunction } from 'node:net';
import { within } from './within.js';

/** How long a lookup holds up work that could go on without it. */
export const LOOKUP_PATIENCE_MS = 2000;

const known = new Map<string, LookupAddress[]>();
const running = new Map<string, Promise<LookupAddress[]>>();

function refresh(host: string): Promise<LookupAddress[]> {
  const answer =
    running.get(host) ??
    lookup(host, { all: true })
      .then((found) => {
        known.set(host, found);
        return found;
      })
      .finally(() => running.delete(host));
  running.set(host, answer);
  return answer;
}

/** Those of today, or the last known while DNS fails or hangs. */
export async function knownAddresses(host: string): Promise<LookupAddress[]> {
  await within(LOOKUP_PATIENCE_MS, refresh(host));
  return known.get(host) ?? [];
}

/** For `connect`. Only a name that has never resolved fails. */
export const lookupKnown: LookupFunction = (host, { all }, done) => {
  (known.has(host) ? knownAddresses(host) : refresh(host)).then(
    (found) => (all ? done(null, found) : done(null, found[0]?.address ?? '', found[0]?.family)),
    (error: NodeJS.ErrnoException) => done(error, ''),
  );
};
