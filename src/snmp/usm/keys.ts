import { createHash, createSecretKey, type KeyObject } from 'node:crypto';
import type { Octets } from '../value.js';
import { AUTH_PROTOCOLS, PRIV_PROTOCOLS, type PrivProtocol, type Secret, type UsmUser } from './user.js';

const MAX_CACHED = 50_000;

export interface AuthKey {
  readonly hash: string;
  readonly macLength: number;
  readonly key: KeyObject;
}

export interface PrivKey {
  readonly cipher: string;
  readonly key: KeyObject;
  /** DES only. */
  readonly preIv: Buffer | undefined;
}

/** One user's keys, localised for one engine. KeyObjects show nothing when they are logged. */
export interface Keys {
  readonly auth?: AuthKey;
  readonly priv?: PrivKey;
}

function cached<T>(cache: Map<string, T>, key: string, make: () => T): T {
  const known = cache.get(key);
  if (known !== undefined) return known;
  if (cache.size >= MAX_CACHED) cache.clear();
  const made = make();
  cache.set(key, made);
  return made;
}

const masterKeys = new Map<string, Buffer>();
const localKeys = new Map<string, Keys>();

/** RFC 3414 §A.2. It hashes a megabyte, so it is done once for each password. */
export const passwordToKey = (hash: string, password: Octets): Buffer =>
  cached(masterKeys, `${hash} ${password}`, () =>
    createHash(hash)
      .update(Buffer.alloc(1 << 20, password, 'latin1'))
      .digest(),
  );

export const localize = (hash: string, master: Buffer, engineId: Octets): Buffer =>
  createHash(hash).update(master).update(engineId, 'latin1').update(master).digest();

function localKey(hash: string, { kind, octets }: Secret, engineId: Octets): Buffer {
  if (kind === 'localizedKey') return Buffer.from(octets, 'latin1');
  return localize(hash, kind === 'password' ? passwordToKey(hash, octets) : Buffer.from(octets, 'latin1'), engineId);
}

function privKey(hash: string, protocol: PrivProtocol, secret: Secret, engineId: Octets): PrivKey {
  const { keyLength, cisco } = PRIV_PROTOCOLS[protocol];
  let key = localKey(hash, secret, engineId);
  while (key.length < keyLength) {
    const more = cisco
      ? localKey(hash, { kind: 'password', octets: key.toString('latin1') }, engineId)
      : createHash(hash).update(key).digest();
    key = Buffer.concat([key, more]);
  }
  if (protocol !== 'DES')
    return { cipher: `aes-${keyLength * 8}-cfb`, key: createSecretKey(key.subarray(0, keyLength)), preIv: undefined };
  // Node.js has no des-cbc, but triple DES with one key three times is the same cipher.
  return {
    cipher: 'des-ede3-cbc',
    key: createSecretKey(Buffer.alloc(24, key.subarray(0, 8))),
    preIv: key.subarray(8, 16),
  };
}

/** Not cached, so it serves for an engine ID that anyone may have made up. */
export function authKeyFor({ auth }: UsmUser, engineId: Octets): AuthKey | undefined {
  if (!auth) return undefined;
  const { hash, macLength } = AUTH_PROTOCOLS[auth.protocol];
  return { hash, macLength, key: createSecretKey(localKey(hash, auth.secret, engineId)) };
}

export function keysFor(user: UsmUser, engineId: Octets): Keys {
  const { auth, priv } = user;
  if (!auth) return {};
  return cached(localKeys, JSON.stringify([engineId, auth, priv]), () => {
    const { hash } = AUTH_PROTOCOLS[auth.protocol];
    return { auth: authKeyFor(user, engineId), priv: priv && privKey(hash, priv.protocol, priv.secret, engineId) };
  });
}
