import { randomBytes } from 'node:crypto';
import { MAX_BOOTS } from '../../agent/security/usm.js';
import type { Octets } from '../../snmp/value.js';
import type { Archive } from '../../store/archive.js';
import type { Sides } from '../../store/state.js';
import type { Store, Write } from '../../store/store.js';

/** RFC 3411's form, under Net-SNMP's enterprise number: with text, so that `engineID` gives what it does in snmpd, or with octets. */
export const TEXT_ENGINE_ID = '\x80\0\x1f\x88\x04';
const OCTETS_ENGINE_ID = '\x80\0\x1f\x88\x05';

/** What makes this installation itself. */
interface Identity {
  /** For the security names of communities. */
  readonly salt: string;
  readonly engineId: Octets;
  readonly boots: number;
}

export const IDENTITY_KEY = 'identity';

const identityIn = (meta: ReadonlyMap<string, string>): Partial<Identity> => JSON.parse(meta.get(IDENTITY_KEY) ?? '{}');

const writeOf = (identity: Partial<Identity>): Write => ({
  space: 'meta',
  key: IDENTITY_KEY,
  value: JSON.stringify(identity),
});

/** snmpEngineBoots must not fall, or old messages could be replayed. */
const mostBoots = (a: Partial<Identity>, b: Partial<Identity>): number => Math.max(a.boots ?? 0, b.boots ?? 0);

/** Counts this start, durably, before anything is sent under the new snmpEngineBoots. */
export async function bootIdentity(store: Store, configuredEngineId: Octets | undefined): Promise<Identity> {
  const stored = identityIn(await store.read('meta'));
  const identity = {
    salt: stored.salt ?? randomBytes(32).toString('hex'),
    engineId: stored.engineId ?? OCTETS_ENGINE_ID + randomBytes(12).toString('latin1'),
    boots: Math.min((stored.boots ?? 0) + 1, MAX_BOOTS),
  };
  await store.commit([writeOf(identity)]);
  return { ...identity, engineId: configuredEngineId ?? identity.engineId };
}

/** Of two states that have diverged, the elder's identity goes on. */
export function mergeIdentity({ winner, loser, elder }: Sides): Write[] {
  const [won, lost] = [identityIn(winner.meta), identityIn(loser.meta)];
  const boots = mostBoots(won, lost);
  return boots > 0 ? [writeOf({ ...lost, ...won, ...identityIn(elder.meta), boots })] : [];
}

/** The archive's identity, as it goes into this store. */
export async function importedIdentity(store: Store, { spaces }: Archive): Promise<Write> {
  const identity = (spaces.meta?.[IDENTITY_KEY] ?? {}) as Partial<Identity>;
  return writeOf({ ...identity, boots: mostBoots(identity, identityIn(await store.read('meta'))) });
}
