// The tasks of RFC 4560's three MIBs. One task is one packet or one lookup: the agent strings them into tests.
import type { Octets } from '../src/snmp/value.js';

/** OperationResponseStatus, in the order of its codes. */
export const RESPONSE_STATUSES = [
  'responseReceived',
  'unknown',
  'internalError',
  'requestTimedOut',
  'unknownDestinationAddress',
  'noRouteToTarget',
  'interfaceInactiveToTarget',
  'arpFailure',
  'maxConcurrentLimitReached',
  'unableToResolveDnsName',
  'invalidHostAddress',
] as const;
export type ResponseStatus = (typeof RESPONSE_STATUSES)[number];

/** How a packet leaves. Addresses are 4 or 16 bytes, and an empty source or an ifIndex of 0 is the kernel's choice. */
export interface Egress {
  readonly source: Octets;
  readonly ifIndex: number;
  readonly dsField: number;
  readonly bypassRouteTable: boolean;
}

interface Packet {
  readonly address: Octets;
  readonly port: number;
  readonly size: number;
  readonly egress: Egress;
  readonly timeoutMs: number;
}

export interface ProbeTask extends Packet {
  readonly method: 'icmp' | 'udp' | 'tcp';
  /** Repeated to `size`. It may hold a community. */
  readonly fill: Octets;
}

export interface TracerouteTask extends Packet {
  readonly ttl: number;
  readonly dontFragment: boolean;
}

export interface ProbeResult {
  readonly status: ResponseStatus;
  /** Until the answer or the timeout; 0 where nothing was sent. */
  readonly microseconds: number;
  /** The type of the ICMP message that answered, or else an errno. */
  readonly code: number;
  /** Who sent that ICMP message. */
  readonly from?: Octets;
  /** What it said, where it was not a plain error. */
  readonly signal?: 'timeExceeded' | 'portUnreachable';
  /** For the log, where the operator must act. */
  readonly advice?: string;
}

export interface LookupTask {
  /** A name for a forward lookup, an IP address as text for a reverse one. */
  readonly query: string;
  readonly reverse: boolean;
}

export interface LookupResult {
  /** 0, or getaddrinfo's error code. */
  readonly rc: number;
  readonly answers: readonly string[];
  readonly milliseconds: number;
}
