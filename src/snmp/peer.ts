import type { Octets } from './value.js';

export interface Endpoint {
  readonly transport: 'udp';
  /** An IP address, or a name to resolve. */
  readonly host: string;
  readonly port: number;
  /** The family that a name must resolve to, where the address said so (`udp6:`). */
  readonly family?: 4 | 6;
}

export interface CommunityCredentials {
  readonly version: '1' | '2c';
  readonly community: Octets;
}

export type Credentials = CommunityCredentials;

/** All that it takes to talk to a device or a receiver. It holds secrets: log its `name` only. */
export interface Peer {
  readonly name: Octets;
  readonly endpoint: Endpoint;
  readonly credentials: Credentials;
  readonly timeoutMs: number;
  readonly retries: number;
}
