import type { UsmUser } from './usm/user.js';
import type { Octets } from './value.js';

export interface Endpoint {
  readonly transport: 'udp' | 'tcp' | 'unix';
  /** An IP address, a name to resolve, or the path of a Unix socket. */
  readonly host: string;
  readonly port: number;
  /** The family that a name must resolve to, where the address said so (`udp6:`). */
  readonly family?: 4 | 6;
}

export interface CommunityCredentials {
  readonly version: '1' | '2c';
  readonly community: Octets;
}

export interface UsmCredentials {
  readonly version: '3';
  readonly user: UsmUser;
  readonly level: number;
  /** The authoritative engine's, where it is not to be discovered or our own. */
  readonly engineId?: Octets;
}

export type Credentials = CommunityCredentials | UsmCredentials;

/** All that it takes to talk to a device or a receiver. It holds secrets: log its `name` only. */
export interface Peer {
  readonly name: Octets;
  readonly endpoint: Endpoint;
  readonly credentials: Credentials;
  readonly timeoutMs: number;
  readonly retries: number;
}
