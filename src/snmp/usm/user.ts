import type { Octets } from '../value.js';

/** RFC 3414 and RFC 7860, under Net-SNMP's names. */
export const AUTH_PROTOCOLS = {
  MD5: { hash: 'md5', macLength: 12 },
  SHA: { hash: 'sha1', macLength: 12 },
  'SHA-224': { hash: 'sha224', macLength: 16 },
  'SHA-256': { hash: 'sha256', macLength: 24 },
  'SHA-384': { hash: 'sha384', macLength: 32 },
  'SHA-512': { hash: 'sha512', macLength: 48 },
} as const;

/** RFC 3414 and RFC 3826. A key that is too short is extended as Blumenthal proposed, or for -C as Cisco does. */
export const PRIV_PROTOCOLS = {
  DES: { keyLength: 16, cisco: false },
  AES: { keyLength: 16, cisco: false },
  'AES-192': { keyLength: 24, cisco: false },
  'AES-256': { keyLength: 32, cisco: false },
  'AES-192-C': { keyLength: 24, cisco: true },
  'AES-256-C': { keyLength: 32, cisco: true },
} as const;

export type AuthProtocol = keyof typeof AUTH_PROTOCOLS;
export type PrivProtocol = keyof typeof PRIV_PROTOCOLS;

export const SecurityLevel = { noAuthNoPriv: 1, authNoPriv: 2, authPriv: 3 } as const;

export interface Secret {
  readonly kind: 'password' | 'masterKey' | 'localizedKey';
  readonly octets: Octets;
}

export interface UsmUser {
  readonly name: Octets;
  readonly auth?: { readonly protocol: AuthProtocol; readonly secret: Secret };
  /** Only beside `auth`. */
  readonly priv?: { readonly protocol: PrivProtocol; readonly secret: Secret };
}

export const highestLevel = ({ auth, priv }: UsmUser): number => 1 + (auth ? (priv ? 2 : 1) : 0);

/** An SNMP engine's identity and clock. */
export interface EngineClock {
  readonly id: Octets;
  readonly boots: number;
  readonly time: number;
}
