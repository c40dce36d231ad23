import { randomBytes } from 'node:crypto';
import { MAX_BOOTS } from '../../agent/security/usm.js';
import type { Octets } from '../../snmp/value.js';
import type { Store } from '../../store/store.js';

/** RFC 3411's form, under Net-SNMP's enterprise number: with text, so that `engineID` gives what it does in snmpd, or with octets. */
export const TEXT_ENGINE_ID = '\x80\0\x1f\x88\x04';
const OCTETS_ENGINE_ID = '\x80\0\x1f\x88\x05';

/** What makes this installation itself. */
export interface Identity {
  /** For the security names of communities. */
  readonly salt: string;
  readonly engineId: Octets;
  readonly boots: number;
}

/** Counts this start, durably, before anything is sent under the new snmpEngineBoots. */
export async function bootIdentity(store: Store, configuredEngineId: Octets | undefined): Promise<Identity> {
  const stored: Partial<Identity> = JSON.parse((await store.read('meta')).get('identity') ?? '{}');
  const identity = {
    salt: stored.salt ?? randomBytes(32).toString('hex'),
    engineId: stored.engineId ?? OCTETS_ENGINE_ID + randomBytes(12).toString('latin1'),
    boots: Math.min((stored.boots ?? 0) + 1, MAX_BOOTS),
  };
  await store.commit([{ space: 'meta', key: 'identity', value: JSON.stringify(identity) }]);
  return { ...identity, engineId: configuredEngineId ?? identity.engineId };
}
